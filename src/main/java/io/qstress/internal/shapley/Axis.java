package io.qstress.internal.shapley;

import java.io.Serializable;
import java.util.Arrays;

/**
 * One coordinate of the sampled rows. Two rows are {@code min(cap, (scale · difference)²)} apart on it, squared. The
 * difference is taken before the scaling, so that the equal distances of a designed experiment stay equal.
 */
final class Axis implements Serializable {

    final double[] values;
    private final double scale;
    private final double cap;

    private Axis(double[] values, double scale, double cap) {
        this.values = values;
        this.scale = scale;
        this.cap = cap;
    }

    /** Whole-number codes, any two of which are at distance 1. */
    static Axis ofCodes(double[] codes) {
        return new Axis(codes, 1, 1);
    }

    /** A standardized column. A missing value stands at the mean, and a second axis sets it 1 apart from all others. */
    static Axis[] ofNumbers(double[] numbers) {
        double[] known = Arrays.stream(numbers).filter(Double::isFinite).toArray();
        double largest = Arrays.stream(known).map(Math::abs).max().orElse(0);
        double unit = largest == 0 ? 1 : Math.scalb(1.0, Math.getExponent(largest));
        double mean = Arrays.stream(known).map(x -> x / unit).average().orElse(0);
        double squares =
                Arrays.stream(known).map(x -> x / unit - mean).map(x -> x * x).sum();
        double sd = Math.sqrt(squares / Math.max(1, known.length - 1));
        double[] filled = new double[numbers.length];
        double[] gaps = new double[numbers.length];
        Arrays.setAll(filled, i -> Double.isFinite(numbers[i]) ? numbers[i] / unit + 0.0 : mean);
        Arrays.setAll(gaps, i -> Double.isFinite(numbers[i]) ? 0 : 1);
        Axis value = new Axis(filled, sd > 0 ? 1 / sd : 0, Double.POSITIVE_INFINITY);
        return known.length == numbers.length ? new Axis[] {value} : new Axis[] {value, ofCodes(gaps)};
    }

    double squared(double difference) {
        double scaled = scale * difference;
        return scaled * scaled < cap ? scaled * scaled : cap;
    }
}
