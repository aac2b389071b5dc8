package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.page.Page;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * As much of a run as fits the report.
 *
 * @param stresses those that the control offers: the job's, and then the leading inputs of a scan
 * @param chosen the place of the one that is shown first, and so is printed: where a gate fails worst, or else the effect is largest
 * @param halvings how often the report has been found too large
 */
record ReportView(ReportData data, Provenance provenance, List<StressView> stresses, int chosen, int halvings) {
    private static final int MOST_THETAS = 41;
    private static final int MOST_SCANNED = 8;

    /** Lists are halved only after the θ have been halved so often, and stresses after twice that. */
    private static final int PATIENCE = 2;

    static ReportView of(ReportData data, Provenance provenance, int halvings) {
        List<ResultRecords.Series> all = ResultRecords.series(data.results());
        int stated = ResultRecords.stresses(data.results()).size();
        int thetas = Math.max(2, MOST_THETAS >> halvings);
        Comparator<StressView> order = Comparator.comparingDouble((StressView view) -> -view.severity())
                .thenComparing(view -> view.series().scanned() || view.isAudits())
                .thenComparing(view -> view.series().scanned())
                .thenComparingDouble(view -> view.series().scanned() ? view.order() : -view.effect());
        List<StressView> every = Lists.indexed(all.size(), s -> StressView.of(data, all.get(s), s, thetas));
        List<StressView> gravest = Stream.concat(
                        every.stream().limit(stated),
                        every.stream().skip(stated).sorted(order).limit(MOST_SCANNED))
                .sorted(order)
                .limit(Math.max(1, (stated + MOST_SCANNED) >> Math.max(0, halvings - 2 * PATIENCE)))
                .toList();
        List<StressView> views = gravest.stream()
                .sorted(Comparator.comparingInt(StressView::order))
                .toList();
        int chosen = Lists.map(views, StressView::order)
                .indexOf(gravest.isEmpty() ? 0 : gravest.get(0).order());
        return new ReportView(data, provenance, views, chosen, halvings);
    }

    Results results() {
        return data.results();
    }

    /** How many of a list's items are shown, where a report with room to spare shows {@code usual}. */
    int most(int usual) {
        return Math.max(1, usual >> Math.max(0, halvings - PATIENCE));
    }

    /** The first items of a list. */
    <T> List<T> first(int usual, List<T> items) {
        return items.subList(0, Math.min(items.size(), most(usual)));
    }

    /** Says that only the first of some things are shown, if so. */
    static void noteRest(Page page, int shown, int all, String things) {
        if (shown < all) {
            page.note("The first " + Numbers.count(shown) + " of " + Numbers.count(all) + " " + things
                    + " are shown. results.json has them all.");
        }
    }

    /** Writes a part for each stress. The control shows one of them. */
    void forEachStress(Page page, Consumer<StressView> part) {
        for (int s = 0; s < stresses.size(); s++) {
            StressView view = stresses.get(s);
            page.forStress(s, () -> part.accept(view));
        }
    }

    /** How the first model's scores are taken, in a section that applies only where there is a model. */
    ModelTask task() {
        return requireNonNull(data.task());
    }

    boolean hasModel() {
        return data.task() != null;
    }
}
