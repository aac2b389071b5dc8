package io.qstress.testing;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Metrics as a textbook has them, row by row. NaN is no score, or no label. */
public final class PlainMetrics {
    private PlainMetrics() {}

    public static double[] ones(int count) {
        return DoubleStream.generate(() -> 1).limit(count).toArray();
    }

    public static double sum(double[] weights, IntToDoubleFunction term) {
        return IntStream.range(0, weights.length)
                .mapToDouble(i -> weights[i] * term.applyAsDouble(i))
                .filter(value -> !Double.isNaN(value))
                .sum();
    }

    public static double mean(double[] weights, IntToDoubleFunction term) {
        return sum(weights, term) / sum(weights, i -> 1 + 0 * term.applyAsDouble(i));
    }

    /** The share of the values up to and including one. */
    public static double cdf(double[] values, double[] weights, double at) {
        return mean(weights, i -> Double.isNaN(values[i]) ? Double.NaN : values[i] <= at ? 1 : 0);
    }

    public static double ks(double[] scores, double[] labels, double[] weights) {
        double[] positives = IntStream.range(0, scores.length)
                .mapToDouble(i -> labels[i] * weights[i])
                .toArray();
        double[] negatives = IntStream.range(0, scores.length)
                .mapToDouble(i -> (1 - labels[i]) * weights[i])
                .toArray();
        return Arrays.stream(scores)
                .distinct()
                .map(at -> Math.abs(cdf(scores, positives, at) - cdf(scores, negatives, at)))
                .max()
                .orElseThrow();
    }

    public static double quantile(double[] values, double[] weights, double level) {
        double[] sorted =
                Arrays.stream(values).filter(Double::isFinite).sorted().toArray();
        int low = 0;
        for (int high = sorted.length - 1; low < high; ) {
            int middle = (low + high) / 2;
            if (cdf(values, weights, sorted[middle]) >= level - 1e-13) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return sorted[low];
    }

    /** The edges of psi's bins. A decile that holds a tenth has one just below it too. */
    public static double[] deciles(double[] scores, double[] weights) {
        return IntStream.range(1, 10)
                .mapToDouble(k -> quantile(scores, weights, k / 10.0))
                .flatMap(edge -> mean(weights, i -> is(scores[i], edge)) >= 0.1 - 1e-13
                        ? DoubleStream.of(Math.nextDown(edge), edge)
                        : DoubleStream.of(edge))
                .distinct()
                .toArray();
    }

    /** The number of edges below a score. */
    public static double bin(double score, double[] edges) {
        return 0 * score + Arrays.stream(edges).filter(edge -> edge < score).count();
    }

    public static double psi(double[] before, double[] after, double[] weights, double[] edges) {
        return IntStream.rangeClosed(0, edges.length)
                .mapToDouble(k -> {
                    double p = Math.max(1e-6, mean(weights, i -> is(bin(before[i], edges), k)));
                    double q = Math.max(1e-6, mean(weights, i -> is(bin(after[i], edges), k)));
                    return (q - p) * Math.log(q / p);
                })
                .sum();
    }

    /** 1 where two numbers are equal, 0 where they are not, and NaN where one is. */
    public static double is(double first, double second) {
        return 0 * first * second + (first == second ? 1 : 0);
    }
}
