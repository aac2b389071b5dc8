package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Page;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;

/** The model's main metrics against the θ of one stress, and its calibration at the θ that the control is on. */
record MetricCharts(ReportView report, StressView view) {
    private static final int MOST_OF_A_KIND = 8;

    /** The user's own come first. */
    List<String> metrics() {
        Results.Outcome baseline = report.results().baseline();
        Task type = report.task().type();
        Set<String> metrics = new LinkedHashSet<>(
                Lists.map(report.first(MOST_OF_A_KIND, report.data().own()), OwnMetric::name));
        metrics.addAll(Lists.filter(List.of("mean", "positiveRate", "flipRate"), report.data()::tells));
        metrics.addAll(report.first(
                MOST_OF_A_KIND,
                Lists.filter(baseline.metrics().keySet(), name -> name.startsWith(Metrics.CLASS_RATES + "."))));
        metrics.addAll(type == Task.REGRESSION ? List.of("meanAbsChange", "rmse") : List.of("accuracy"));
        if (view.reweighted()) {
            metrics.removeAll(Metrics.OF_CHANGES);
            metrics.add("auc");
        }
        return Lists.filter(metrics, baseline.metrics()::containsKey);
    }

    void write(Page page) {
        List<Chart> charts = new ArrayList<>();
        if (view.hasCurve()) {
            metrics().forEach(metric -> charts.add(chart(metric)));
            if (report.task().type() == Task.REGRESSION) {
                charts.add(spread());
            }
        }
        if (!report.results()
                .baseline()
                .metrics()
                .getOrDefault("brier", Double.NaN)
                .isNaN()) {
            charts.add(calibration());
        }
        page.charts(charts);
        if (view.hasCurve()) {
            page.note("The upright line is the θ of the table. A shaded interval is that of "
                    + (view.reweighted()
                            ? "the figure itself, widened by the uneven weights."
                            : scoresTheSameRows()
                                    ? "the change from the untouched rows."
                                    : "the figure itself, since the stress changes which rows have a score."));
        }
    }

    /** A paired change is over the rows that both versions score, so only then is it the change of the figure that is drawn. */
    private boolean scoresTheSameRows() {
        return Arrays.stream(view.curve("unscored"))
                .allMatch(rows -> rows == report.results().baseline().metric("unscored"));
    }

    private Chart chart(String metric) {
        double baseline = report.results().baseline().metric(metric);
        Chart chart = view.overTheta(report.data().title(metric, !view.reweighted()))
                .percent(Metrics.isRate(metric))
                .add("Model", Chart.Kind.LINE, Chart.FIRST, view.curve(metric))
                .baseline(Chart.FIRST, baseline);
        // The change is known far better than the level, since the same rows are scored twice.
        String change = Figures.change(metric);
        boolean paired =
                scoresTheSameRows() && view.scenario(0).outcome().intervals().containsKey(change);
        Function<Results.Scenario, Results.Interval> interval = s -> s.outcome()
                .intervals()
                .getOrDefault(paired ? change : metric, new Results.Interval(Double.NaN, Double.NaN));
        double from = paired ? baseline : 0;
        if (!Double.isNaN(interval.apply(view.scenario(0)).low())) {
            double[] low = view.curve(s -> from + interval.apply(s).low());
            double[] high = view.curve(s -> from + interval.apply(s).high());
            chart.add("95% interval", Chart.Kind.BAND, Chart.FIRST, List.of(new Chart.Frame(null, low, high)));
        }
        Results.Outcome second = report.results().baseline().challenger();
        if (second != null && second.metrics().containsKey(metric)) {
            chart.baseline(Chart.SECOND, second.metric(metric))
                    .add(
                            "Challenger",
                            Chart.Kind.LINE,
                            Chart.SECOND,
                            view.curve(ResultRecords.CHALLENGER + "." + metric));
        }
        return Metrics.isZeroAtBaseline(metric)
                ? chart.fromZero()
                : chart.add("Model, untouched", Chart.Kind.LEVEL, Chart.UNTOUCHED, view.curve(unused -> baseline));
    }

    private Chart spread() {
        Chart.Frame middle = new Chart.Frame(null, view.curve("q025"), view.curve("q975"));
        return view.overTheta("Range of the score")
                .baseline(Chart.FIRST, report.results().baseline().metric("median"))
                .add("Median", Chart.Kind.LINE, Chart.FIRST, view.curve("median"))
                .add("Middle 95% of rows", Chart.Kind.BAND, Chart.FIRST, List.of(middle))
                .add("Minimum", Chart.Kind.LINE, Chart.COLOURS.get(2), view.curve("min"))
                .add("Maximum", Chart.Kind.LINE, Chart.SECOND, view.curve("max"));
    }

    private Chart calibration() {
        List<Evaluation.OfModel> models = report.data().evaluation().models();
        BiFunction<Integer, Integer, Chart.Frame> curve = (model, variant) -> {
            List<double[]> points = models.get(model).sums().calibration(variant);
            return new Chart.Frame(Numbers.array(points, point -> point[0]), Numbers.array(points, point -> point[1]));
        };
        int first = view.variant(0);
        List<Chart.Frame> stressed = view.frames(t -> curve.apply(0, first + t));
        Chart.Frame untouched = curve.apply(0, 0);
        double highest = Lists.concat(stressed, List.of(untouched)).stream()
                .flatMapToDouble(own -> Arrays.stream(requireNonNull(own.x())))
                .max()
                .orElse(1);
        double[] ends = {0, Math.ceil(10 * highest) / 10};
        Chart chart = Chart.over(
                        "Calibration" + (view.reweighted() ? "" : "*") + ", by tenths of the rows",
                        view.atTheta(),
                        "Mean score",
                        ends,
                        "Observed rate")
                .percent(true)
                .percentAcross()
                .fromZero()
                .add("Model", Chart.Kind.LINE, Chart.FIRST, stressed);
        Results.Outcome second = report.results().baseline().challenger();
        if (second != null
                && !second.metrics().getOrDefault("brier", Double.NaN).isNaN()) {
            chart.add("Challenger", Chart.Kind.LINE, Chart.SECOND, view.frames(t -> curve.apply(1, first + t)));
        }
        return chart.add("Model, untouched", Chart.Kind.LINE, Chart.UNTOUCHED, List.of(untouched))
                .add("Perfect", Chart.Kind.DASHED, Chart.UNTOUCHED, ends);
    }
}
