package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.Sentences;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The Shapley effects, on the untouched rows and under each stress. */
record ShapleySection(ReportView report) implements Section {
    private static final int MOST_BARS = 30;

    @Override
    public Heading heading() {
        return new Heading("shapley", "Which inputs drive the model?");
    }

    @Override
    public boolean applies() {
        return !report.results().baseline().shapley().isEmpty();
    }

    @Override
    public void write(Page page) {

        Results.Outcome baseline = report.results().baseline();
        List<String> all = baseline.shapley().entrySet().stream()
                .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .toList();
        List<String> names = report.first(MOST_BARS, all);
        page.paragraph(
                "An input's Shapley effect is its share of the variation in the model's output. The shares add up to 100%, and inputs that go together split the credit. "
                        + Sentences.importance(report.results()).orElseThrow());
        if (report.stresses().isEmpty()) {
            page.charts(List.of(bars(names, Scope.UNTOUCHED)));
        }
        report.forEachStress(page, view -> page.charts(charts(view, names)));
        page.note("Estimated by " + report.data().evaluation().shapleyMethod()
                + ". The largest standard error on the untouched rows is "
                + Numbers.rounded(100 * Collections.max(baseline.shapleyErrors().values()), 2) + " percentage points.");
        ReportView.noteRest(page, names.size(), all.size(), "inputs");
    }

    private static Chart.Frame effects(List<String> names, Results.Outcome outcome) {
        Function<Map<String, Double>, double[]> values =
                known -> Numbers.array(names, name -> known.getOrDefault(name, Double.NaN));
        return new Chart.Frame(null, values.apply(outcome.shapley()), values.apply(outcome.shapleyErrors()));
    }

    private Chart bars(List<String> names, Scope scope) {
        return Chart.of("Shapley effects", scope, "Input", names, "Share of the variance")
                .percent(true)
                .add(
                        Scope.UNTOUCHED.text(),
                        Chart.Kind.BAR,
                        Chart.UNTOUCHED,
                        List.of(effects(names, report.results().baseline())));
    }

    private List<Chart> charts(StressView view, List<String> names) {
        if (view.series().scanned()) {
            return List.of(bars(names, Scope.UNTOUCHED));
        }
        Chart bars = bars(names, view.atTheta())
                .add(
                        StressSection.STRESSED,
                        Chart.Kind.BAR,
                        Chart.FIRST,
                        view.frames(t -> effects(names, view.scenario(t).outcome())));
        if (!view.hasCurve()) {
            return List.of(bars);
        }
        Chart curves = view.overTheta("Shapley effects, as the stress grows")
                .percent(true)
                .fromZero();
        for (int i = 0; i < Math.min(names.size(), Chart.COLOURS.size()); i++) {
            String name = names.get(i);
            curves.add(name, Chart.Kind.LINE, Chart.COLOURS.get(i), view.curve("shapley." + name))
                    .baseline(
                            Chart.COLOURS.get(i),
                            report.results().baseline().shapley().getOrDefault(name, Double.NaN));
        }
        return List.of(
                bars,
                names.size() > Chart.COLOURS.size()
                        ? curves.note("The " + Chart.COLOURS.size() + " largest are drawn.")
                        : curves);
    }
}
