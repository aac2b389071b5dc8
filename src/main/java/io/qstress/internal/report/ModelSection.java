package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The model's metrics against θ. */
record ModelSection(View view, Page page, ModelTask task) {
    private static final int MOST_CLASSES = 8;

    private static final List<String> SPREAD = List.of("q025", "q975", "median", "min", "max");

    void write() {
        if (!view.stressed().name().isEmpty() && view.thetas().length == 1) {
            view.section(page, "model", "The model", this::table);
            return;
        }
        Results.Outcome baseline = view.results().baseline();
        Set<String> metrics = new LinkedHashSet<>();
        // A model that gives a class's name alone has no score to speak of.
        boolean scores = task.type() != Task.MULTICLASS || baseline.metric("sd") > 0;
        metrics.addAll(scores ? List.of("positiveRate", "flipRate", "mean") : List.of("flipRate"));
        baseline.metrics().keySet().stream()
                .filter(name -> name.startsWith("classRates."))
                .limit(MOST_CLASSES)
                .forEach(metrics::add);
        metrics.addAll(task.type() == Task.REGRESSION ? List.of("sd", "meanAbsChange", "rmse") : List.of("accuracy"));
        view.data().own().stream().map(OwnMetric::name).limit(MOST_CLASSES).forEach(metrics::add);
        metrics.add("gradeChangeRate");
        baseline.metrics().keySet().stream()
                .filter(name -> !SPREAD.contains(name) && gated(name))
                .limit(MOST_CLASSES)
                .forEach(metrics::add);
        if (view.reweighted()) {
            metrics.removeAll(Metrics.OF_CHANGES);
            metrics.removeAll(List.of(Metrics.KL, Metrics.EFFECTIVE_ROWS));
            metrics.addAll(List.of("auc", "brier"));
        }
        List<Chart> charts = new ArrayList<>(metrics.stream()
                .filter(baseline.metrics()::containsKey)
                .map(this::chart)
                .toList());
        if (task.type() == Task.REGRESSION || SPREAD.stream().anyMatch(this::gated)) {
            charts.add(Math.min(charts.size(), task.twoSided() ? 3 : 1), spread());
        }
        view.section(page, "model", "The model", () -> {
            page.paragraph("The dashed line is the baseline: the model on the untouched rows."
                    + (task.twoSided()
                            ? (Double.isNaN(task.threshold())
                                            ? " A decision is the model's own"
                                            : " A decision is positive where the score is above "
                                                    + Numbers.exact(task.threshold()))
                                    + ", and flips where it differs from the same row's at the baseline."
                            : ""));
            page.charts(charts);
            page.note(
                    "Shaded intervals are those of "
                            + (view.reweighted()
                                    ? "the figure itself, widened by the uneven weights,"
                                    : scoresTheSameRows()
                                            ? "the change from the baseline,"
                                            : "the figure itself, since the move changes which rows have a score,")
                            + " and cover the sampling of independent rows. They leave out the error of the model itself, and of the targets, which were taken from these rows."
                            + (view.data().fit().table().weight() == null
                                    ? ""
                                    : view.data().fit().table().weighsAmounts()
                                            ? " The weights are amounts, so they count the effective rows: the weights' sum, squared, over the sum of their squares."
                                            : " They take a weight as a count of rows. For money, exposure or survey weights, set input.weightIs = amount."));
        });
    }

    /** The metrics as a table, for a stress whose one θ would make no curve. */
    private void table() {
        Results.Outcome moved = view.scenarios().get(0).outcome();
        Results.Outcome baseline = view.results().baseline();
        List<Results.Outcome> outcomes = Stream.of(baseline, moved, baseline.challenger(), moved.challenger())
                .filter(Objects::nonNull)
                .toList();
        List<List<String>> rows = new ArrayList<>();
        for (String metric : view.data().chosenMetrics()) {
            if (moved.metrics().containsKey(metric)) {
                List<String> row = new ArrayList<>(List.of(Metrics.title(metric)));
                outcomes.forEach(own ->
                        row.add(Sentences.value(metric, own.metrics().getOrDefault(metric, Double.NaN))));
                rows.add(row);
            }
        }
        List<String> header = List.of("Metric", "Baseline", "Moved", "Challenger's baseline", "Challenger, moved");
        page.table(header.subList(0, 1 + outcomes.size()), rows);
    }

    private boolean gated(String metric) {
        return view.data().gates().stream()
                .anyMatch(condition -> !condition.limitsOn(metric).isEmpty());
    }

    /** A paired change is over the rows that both versions score, so only then is it the change of the figure that is drawn. */
    private boolean scoresTheSameRows() {
        return Arrays.stream(view.overTheta("unscored"))
                .allMatch(rows -> rows == view.results().baseline().metric("unscored"));
    }

    private Chart chart(String metric) {
        double baseline = view.results().baseline().metric(metric);
        Chart chart =
                Chart.overTheta(Metrics.title(metric), view.thetas(), metric).percent(Metrics.isRate(metric));
        // The change is known far better than the level, since the same rows are scored twice.
        String change = Figures.change(metric);
        boolean paired = scoresTheSameRows()
                && view.scenarios().get(0).outcome().intervals().containsKey(change);
        Function<Results.Scenario, Results.Interval> interval = s -> s.outcome()
                .intervals()
                .getOrDefault(paired ? change : metric, new Results.Interval(Double.NaN, Double.NaN));
        double from = paired ? baseline : 0;
        if (!Double.isNaN(interval.apply(view.scenarios().get(0)).low())) {
            double[] low = view.overTheta(s -> from + interval.apply(s).low());
            double[] high = view.overTheta(s -> from + interval.apply(s).high());
            chart.add("95% interval", Chart.Kind.BAND, Chart.MOVED, List.of(new Chart.Frame(null, low, high)));
        }
        chart.baseline(Chart.OBSERVED, baseline)
                .add("Baseline", Chart.Kind.LEVEL, Chart.OBSERVED, view.overTheta(unused -> baseline))
                .add("Moved", Chart.Kind.LINE, Chart.MOVED, view.overTheta(metric));
        Results.Outcome second = view.results().baseline().challenger();
        if (second != null && second.metrics().containsKey(metric)) {
            double[] moved =
                    view.overTheta(s -> requireNonNull(s.outcome().challenger()).metric(metric));
            chart.baseline(Chart.SECOND, second.metric(metric)).add("Challenger", Chart.Kind.LINE, Chart.SECOND, moved);
        }
        view.drawGates(chart, metric, baseline);
        return Metrics.needsTruth(metric, view.results()) && !view.reweighted()
                ? chart.note("On moved rows this assumes that the true outcomes did not move.")
                : chart;
    }

    private Chart spread() {
        Results.Outcome baseline = view.results().baseline();
        double median = baseline.metric("median");
        Chart.Frame middle = new Chart.Frame(null, view.overTheta("q025"), view.overTheta("q975"));
        Chart chart = Chart.overTheta("Range of the score", view.thetas(), "Score")
                .add("Middle 95% of rows", Chart.Kind.BAND, Chart.MOVED, List.of(middle))
                .baseline(Chart.OBSERVED, median)
                .add("Baseline median", Chart.Kind.LEVEL, Chart.OBSERVED, view.overTheta(unused -> median))
                .add("Median", Chart.Kind.LINE, Chart.MOVED, view.overTheta("median"))
                .add("Minimum", Chart.Kind.LINE, Chart.COLOURS.get(2), view.overTheta("min"))
                .add("Maximum", Chart.Kind.LINE, Chart.SECOND, view.overTheta("max"));
        SPREAD.forEach(metric -> view.drawGates(chart, metric, baseline.metric(metric)));
        return chart;
    }
}
