package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.TiltSums;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The moves that are not of quantiles, each in its own terms: shares as bars, weights by their spread, and dependence before and after. */
record TargetCharts(View view, Page page) {
    private static final int MOST_SHOWN = 25;
    private static final int MOST_CURVES = 4;

    /** This share of the rows at each end is left off the chart of the factors. */
    private static final double TAIL = 1e-4;

    /** Draws the spread of the factors on the rows' weights, and the effective rows that the new weights leave. */
    void weights() {
        SolvedMove solved = view.weights().orElseThrow();
        List<Chart> charts = new ArrayList<>();
        Chart factors = Chart.over(
                "Spread of the weights", "Factor on a row's weight", new double[] {1}, "Share of rows at or below");
        charts.add(factors.percent(true)
                .fromZero()
                .add(
                        "Rows",
                        Chart.Kind.LINE,
                        Chart.MOVED,
                        view.frames(t -> spread(solved.weights(t).orElseThrow().sums())))
                .note("The factors are counted in bins that are 13% wide."));
        Results.Outcome baseline = view.results().baseline();
        if (view.thetas().length > 1) {
            for (String metric : List.of(Metrics.EFFECTIVE_ROWS, Metrics.KL)) {
                Chart chart = Chart.overTheta(Metrics.title(metric), view.thetas(), metric)
                        .fromZero()
                        .baseline(Chart.OBSERVED, baseline.metric(metric))
                        .add("Reweighted", Chart.Kind.LINE, Chart.MOVED, view.overTheta(metric));
                view.drawGates(chart, metric, baseline.metric(metric));
                charts.add(chart);
            }
        } else {
            Results.Outcome only = view.scenarios().get(0).outcome();
            page.note(Sentences.roughly("", only.metric(Metrics.EFFECTIVE_ROWS)) + " effective rows are left of "
                    + Sentences.roughly("", baseline.metric(Metrics.EFFECTIVE_ROWS)) + ", and the relative entropy is "
                    + Numbers.rounded(only.metric(Metrics.KL), 4) + ".");
        }
        page.charts(charts);
    }

    private static Chart.Frame spread(TiltSums sums) {
        double[] through = sums.spread();
        double[] factors = sums.factors();
        Arrays.parallelPrefix(through, Double::sum);
        int[] shown = Lists.indexes(
                through.length,
                bin -> bin + 1 < through.length
                        && through[bin + 1] > TAIL
                        && (bin == 0 || through[bin - 1] < 1 - TAIL));
        return new Chart.Frame(
                IntStream.of(shown).mapToDouble(bin -> factors[bin]).toArray(),
                IntStream.of(shown).mapToDouble(bin -> through[bin]).toArray());
    }

    /** Draws the given charts and then those of one column's statistics, and lists the statistics in a table. */
    void statistics(IntFunction<Results.Moved> moved, List<Chart> others) {
        List<Results.StatisticTarget> first = moved.apply(0).statistics();
        List<Chart> charts = new ArrayList<>(others);
        List<Integer> bars = IntStream.range(0, first.size())
                .filter(k -> Sentences.isShare(first.get(k)))
                .limit(MOST_SHOWN)
                .boxed()
                .toList();
        if (!bars.isEmpty()) {
            charts.add(shares(moved, bars));
        }
        IntStream.range(0, first.size())
                .filter(k -> first.get(k).with() != null)
                .limit(MOST_CURVES)
                .forEach(k -> charts.add(correlation(moved, k)));
        if (!charts.isEmpty()) {
            page.charts(charts);
        }
        if (!first.isEmpty()) {
            List<List<List<String>>> frames = view.frames(t -> moved.apply(t).statistics().stream()
                    .limit(MOST_SHOWN)
                    .map(TargetCharts::row)
                    .toList());
            page.slidingTable(List.of("Statistic", "Observed", "Target", "Achieved"), frames);
        }
        if (first.size() > MOST_SHOWN) {
            page.note("The first " + MOST_SHOWN + " statistics are shown. results.json has them all.");
        }
    }

    private static List<String> row(Results.StatisticTarget own) {
        String target = Double.isNaN(own.target()) ? "" : Sentences.value(own, own.target());
        return List.of(
                Goal.title(own), Sentences.value(own, own.observed()), target, Sentences.value(own, own.achieved()));
    }

    private Chart shares(IntFunction<Results.Moved> moved, List<Integer> places) {
        List<Results.StatisticTarget> first = Lists.map(places, moved.apply(0).statistics()::get);
        List<String> names = Lists.map(
                first,
                share -> Objects.requireNonNullElse(
                        share.category(),
                        share.statistic().equals(Goal.Kind.MISSING_RATE.key) ? "(missing)" : "(shocked)"));
        List<Chart.Frame> achieved =
                view.frames(t -> new Chart.Frame(Numbers.array(places, k -> achieved(moved.apply(t), k))));
        return Chart.of("Shares", "", names, "Share of rows")
                .percent(true)
                .add("Observed", Chart.Kind.BAR, Chart.OBSERVED, Numbers.array(first, share -> share.observed()))
                .add("Achieved", Chart.Kind.BAR, Chart.MOVED, achieved);
    }

    private Chart correlation(IntFunction<Results.Moved> moved, int place) {
        Results.StatisticTarget first = moved.apply(0).statistics().get(place);
        List<Chart.Frame> frames =
                view.frames(t -> new Chart.Frame(new double[] {first.observed(), achieved(moved.apply(t), place)}));
        return Chart.of("Dependence on " + first.with(), "", List.of("Before", "After"), "Spearman's correlation")
                .colours(List.of(Chart.OBSERVED, Chart.MOVED))
                .add("Correlation", Chart.Kind.BAR, Chart.MOVED, frames);
    }

    private static double achieved(Results.Moved moved, int place) {
        return moved.statistics().get(place).achieved();
    }
}
