package io.qstress.internal.report;

import io.qstress.internal.metric.Metrics;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.page.Chart;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.TiltSums;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A stress's new weights: the spread of their factors, and the effective rows that they leave. */
record WeightCharts(StressView view) {
    /** This share of the rows at each end is left off the chart of the factors. */
    private static final double TAIL = 1e-4;

    List<Chart> all() {
        SolvedMove solved = view.weights().orElseThrow();
        List<Chart> charts = new ArrayList<>(List.of(Chart.over(
                        "Spread of the weights",
                        view.atTheta(),
                        "Factor on a row's weight",
                        new double[] {1},
                        "Share of rows at or below")
                .percent(true)
                .fromZero()
                .add(
                        "Rows",
                        Chart.Kind.LINE,
                        Chart.FIRST,
                        view.frames(t -> spread(solved.weights(t).orElseThrow().sums())))
                .note("The factors are counted in bins that are 13% wide.")));
        for (String metric : view.hasCurve() ? List.of(Metrics.EFFECTIVE_ROWS, Metrics.KL) : List.<String>of()) {
            charts.add(view.overTheta(Metrics.title(metric))
                    .fromZero()
                    .baseline(Chart.FIRST, view.results().baseline().metric(metric))
                    .add(StressSection.STRESSED, Chart.Kind.LINE, Chart.FIRST, view.curve(metric)));
        }
        return charts;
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
}
