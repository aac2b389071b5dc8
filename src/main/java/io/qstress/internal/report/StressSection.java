package io.qstress.internal.report;

import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** The model's figures under the stress that the control is on, and against its θ. */
record StressSection(ReportView report) implements Section {
    /** What a chart or a table calls the stressed rows, beside the untouched ones. */
    static final String STRESSED = "Under the stress";

    private static final int MOST_METRICS = 20;

    @Override
    public Heading heading() {
        return new Heading("model", "What does a stress do to the model?");
    }

    @Override
    public boolean applies() {
        return report.hasModel() && !report.stresses().isEmpty();
    }

    @Override
    public void write(Page page) {

        ModelTask task = report.task();
        if (report.stresses().size() > 1 || report.stresses().get(0).hasCurve()) {
            page.text("p class=\"note on-screen\"", "The bar at the bottom picks what is shown from here on.");
            page.text(
                    "p class=\"note in-print\"",
                    "From here on, one scenario is shown in detail. The report's HTML file shows any other.");
        }
        int stated = ResultRecords.stresses(report.results()).size();
        ReportView.noteRest(
                page,
                Lists.filter(report.stresses(), view -> !view.series().scanned())
                        .size(),
                stated,
                "stresses, by their effect,");
        report.forEachStress(page, view -> {
            page.following(view.frames(t -> view.name(t).label() + ": " + view.words(t) + "."));
            if (view.hasCurve() && view.positions().size() < view.thetas().length) {
                page.text(
                        "p class=\"note on-screen\"",
                        "To keep the report small, the bar offers "
                                + view.positions().size() + " of the " + view.thetas().length + " θ that were run.");
            }
            table(page, view);
            new MetricCharts(report, view).write(page);
            if (!task.grades().isEmpty() && !view.reweighted()) {
                new MigrationTable(view).write(page);
            }
        });
    }

    private void table(Page page, StressView view) {
        Map<String, Double> before = ResultRecords.figures(report.results().baseline());
        List<String> metrics = Stream.concat(
                        report.data().chosenMetrics().stream().limit(MOST_METRICS),
                        new MetricCharts(report, view).metrics().stream())
                .filter(metric -> !(view.reweighted() ? Metrics.OF_CHANGES : Set.of(Metrics.KL, Metrics.EFFECTIVE_ROWS))
                        .contains(Metrics.ofFirstModel(metric)))
                .distinct()
                .toList();
        page.table(Grid.following(
                "The model's figures",
                view.atTheta(),
                List.of("Metric", Scope.UNTOUCHED.text(), STRESSED, "Change"),
                view.frames(t -> {
                    Map<String, Double> now =
                            ResultRecords.figures(view.scenario(t).outcome());
                    return Lists.map(metrics, metric -> {
                        Cell was = Cell.metric(metric, before);
                        Cell is = Cell.metric(metric, now);
                        Cell name = Cell.text(report.data().title(metric, !view.reweighted()));
                        return Metrics.isZeroAtBaseline(metric)
                                ? List.of(name, Cell.BLANK, is, Cell.BLANK)
                                : List.of(
                                        name,
                                        was,
                                        is,
                                        Cell.metric(metric, is.value() - was.value())
                                                .signed());
                    });
                })));
        StringJoiner notes = new StringJoiner(" ");
        if (metrics.stream().anyMatch(Metrics::isRate)) {
            notes.add("A rate's change is in percentage points.");
        }
        if (!view.reweighted() && metrics.stream().anyMatch(metric -> Metrics.needsTruth(metric, report.results()))) {
            notes.add(ReportData.LABELS_STAY);
        }
        if (notes.length() > 0) {
            page.note(notes.toString());
        }
    }
}
