package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.stream.Stream;

/** The two models on the same rows, untouched and under the stress that the control is on. */
record ChallengerSection(ReportView report) implements Section {
    private static final String TITLE = "The challenger less the model";
    private static final List<String> HEADER =
            List.of("Rows", "Metric", "Model", "Challenger", "Difference", Cell.FROM, Cell.TO);
    private static final int MOST_METRICS = 5;

    @Override
    public Heading heading() {
        return new Heading("challenger", "Would the challenger do better?");
    }

    @Override
    public boolean applies() {
        return report.results().challenger() != null;
    }

    @Override
    public void write(Page page) {

        Results.Outcome baseline = report.results().baseline();
        if (report.stresses().isEmpty()) {
            page.table(Grid.of(TITLE, Scope.UNTOUCHED, HEADER, rows(baseline, 0, false)));
        }
        report.forEachStress(page, view -> {
            int first = view.variant(0);
            page.table(Grid.following(
                    TITLE,
                    view.atTheta(),
                    HEADER,
                    view.frames(t -> Lists.concat(
                            rows(view.scenario(t).outcome(), first + t, !view.reweighted()),
                            rows(baseline, 0, false)))));
        });
        page.note(
                "Each difference is paired: it is taken over the rows that both models score, as is its interval. That of a rate is in percentage points. Where one model leaves rows unscored, it is not the gap between the two figures.");
    }

    private List<List<Cell>> rows(Results.Outcome first, int variant, boolean valuesChange) {
        Results.Outcome second = requireNonNull(first.challenger());
        return Stream.concat(report.data().chosenMetrics().stream(), Stream.of("accuracy", "brier", "mae"))
                .distinct()
                .filter(metric -> first.metrics().containsKey(metric)
                        && !metric.equals("auc")
                        && second.intervals().containsKey(Figures.difference(metric)))
                .filter(metric -> valuesChange || !Metrics.OF_CHANGES.contains(metric))
                .limit(MOST_METRICS)
                .map(metric -> Lists.concat(
                        List.of(
                                Cell.text(variant == 0 ? Scope.UNTOUCHED.text() : StressSection.STRESSED),
                                Cell.text(report.data().title(metric, valuesChange)),
                                Cell.metric(metric, first.metrics()),
                                Cell.metric(metric, second.metrics()),
                                Cell.metric(
                                                metric,
                                                report.data()
                                                        .evaluation()
                                                        .models()
                                                        .get(1)
                                                        .sums()
                                                        .difference(metric, variant))
                                        .signed()),
                        Cell.ends(metric, second.intervals().get(Figures.difference(metric)))))
                .toList();
    }
}
