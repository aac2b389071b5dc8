package io.qstress.endtoend;

import static io.qstress.testing.PlainMetrics.is;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.PlainMetrics.quantile;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.endtoend.Combination.Move;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** What each move of a {@link Combination} must do to a table: its closed form where it has one, and else its target. */
record PlainMove(double[][] table, double[] weights, double theta) {
    static double[] column(double[][] rows, int feature) {
        return Arrays.stream(rows).mapToDouble(row -> row[feature]).toArray();
    }

    void assertMade(Move move, double[][] moved, double[] newWeights) {
        double[] x = column(table, 0);
        double[] y = column(moved, 0);
        double median = quantile(x, weights, 0.5);
        double mean = mean(weights, i -> x[i]);
        double by = 0.4 * theta;
        double share = mean(weights, i -> is(table[i][1], 2)) + 0.2 * theta;
        switch (move) {
            case PROJECTION ->
                assertMaps(
                        y,
                        v -> v <= median
                                ? (v == median ? v + by : Math.min(v, median + by))
                                : Math.max(v, median + by));
            case STRETCH -> assertMaps(y, stretch(median + by));
            case POLYNOMIAL -> assertThat(quantile(y, weights, 0.5)).isCloseTo(median + by, within(1e-12));
            case TIMES -> assertMaps(y, v -> Math.min(2, v * (1 + by)));
            case SNAPPED ->
                assertMaps(
                        y,
                        v -> Arrays.stream(x)
                                .boxed()
                                .min(Comparator.comparingDouble(own -> Math.abs(own - v - by)))
                                .orElseThrow());
            case NOISE -> assertThat(size(x, y)).isCloseTo(Math.abs(by), withinPercentage(20));
            case WORST_MOVE -> {
                assertThat(size(x, y)).isLessThanOrEqualTo(0.3 + 1e-9);
                assertThat(Arrays.stream(x).boxed().toList())
                        .containsAll(Arrays.stream(y).boxed().toList());
                assertThat(IntStream.range(0, x.length)
                                .boxed()
                                .sorted(Comparator.comparingDouble(i -> x[i]))
                                .map(i -> y[i])
                                .toList())
                        .isSorted();
            }
            case WORST_MIX ->
                assertThat(mean(newWeights, i -> Math.log(newWeights[i] / weights[i])))
                        .isStrictlyBetween(0.01, 0.1 + 1e-9);
            case MEAN -> assertMaps(y, v -> v + by);
            case SD -> assertMaps(y, v -> mean + (1 + by) * (v - mean));
            case SHARE -> assertThat(mean(weights, i -> is(moved[i][1], 2))).isCloseTo(share, within(0.09));
            case MISSING ->
                assertThat(mean(weights, i -> Double.isNaN(y[i]) ? 1 : 0))
                        .isCloseTo(Math.max(0, 0.3 * theta), within(0.09));
            case WEIGHTED_MEAN -> assertThat(mean(newWeights, i -> x[i])).isCloseTo(mean + by, within(1e-8));
            case WEIGHTED_SHARE ->
                assertThat(mean(newWeights, i -> is(table[i][1], 2))).isCloseTo(share, within(1e-8));
            case CORRELATION ->
                assertThat(spearman(newWeights)).isCloseTo(spearman(weights) + 0.2 * theta, within(1e-6));
        }
        if (!move.reweights()) {
            assertThat(newWeights).isEqualTo(weights);
        }
        int changed = move.reweights() ? -1 : move == Move.SHARE ? 1 : 0;
        IntStream.range(0, table[0].length)
                .filter(feature -> feature != changed && feature != 3)
                .forEach(feature -> assertThat(column(moved, feature)).isEqualTo(column(table, feature)));
    }

    /** The root mean square of the moves, in standard deviations. */
    private double size(double[] x, double[] y) {
        double mean = mean(weights, i -> x[i]);
        return Math.sqrt(mean(weights, i -> Math.pow(y[i] - x[i], 2)) / mean(weights, i -> Math.pow(x[i] - mean, 2)));
    }

    /** Sends the median of x0 to a target, and keeps the ends. */
    DoubleUnaryOperator stretch(double target) {
        double[] x = column(table, 0);
        double median = quantile(x, weights, 0.5);
        double least = Arrays.stream(x).min().orElseThrow();
        double most = Arrays.stream(x).max().orElseThrow();
        return v ->
                v + (target - median) * (v <= median ? (v - least) / (median - least) : (most - v) / (most - median));
    }

    private void assertMaps(double[] found, DoubleUnaryOperator map) {
        assertThat(found)
                .containsExactly(Arrays.stream(column(table, 0)).map(map).toArray(), within(1e-8));
    }

    /** Of x0 and x2, with the ranks that they have under the input's weights. */
    private double spearman(double[] under) {
        double[] a = centredRanks(column(table, 0), under);
        double[] b = centredRanks(column(table, 2), under);
        return mean(under, i -> a[i] * b[i]) / Math.sqrt(mean(under, i -> a[i] * a[i]) * mean(under, i -> b[i] * b[i]));
    }

    private double[] centredRanks(double[] values, double[] under) {
        double[] ranks = Arrays.stream(values)
                .map(v -> mean(weights, i -> Math.signum(v - values[i])))
                .toArray();
        double centre = mean(under, i -> ranks[i]);
        return Arrays.stream(ranks).map(rank -> rank - centre).toArray();
    }
}
