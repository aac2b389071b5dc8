package io.qstress.internal.trees;

import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * One thing that a pipeline or a library does to a number before the trees see it. NaN is a missing value.
 *
 * @param keys the rising values that a {@link Op#LOOKUP} knows
 * @param values what each of those keys becomes
 */
public record ColumnStep(Op op, double first, double second, double[] keys, double[] values) implements Serializable {
    public enum Op {
        ADD,
        MULTIPLY,
        DIVIDE,
        /** Into the range from the first number to the second. */
        CLIP,
        /** The first number, which may be NaN, becomes the second. */
        REPLACE,
        /** A value that is no key becomes the first number, and a missing one the second. */
        LOOKUP,
        /** Rounds to the nearest float. */
        FLOAT,
        /** Drops the fraction. */
        TRUNCATE,
        /** A value with a fraction becomes the first number. */
        REPLACE_FRACTION,
        /** A value within the first number of 0 becomes 0. */
        FLUSH
    }

    private static final double[] NONE = {};

    public static final ColumnStep FLOAT = of(Op.FLOAT, 0);

    public static ColumnStep of(Op op, double number) {
        return of(op, number, 0);
    }

    public static ColumnStep of(Op op, double first, double second) {
        return new ColumnStep(op, first, second, NONE, NONE);
    }

    public static ColumnStep lookup(Map<Double, Double> known, double other, double missing) {
        SortedMap<Double, Double> sorted = new TreeMap<>();
        known.forEach((key, value) -> sorted.put(key + 0.0, value));
        return new ColumnStep(
                Op.LOOKUP, other, missing, Numbers.array(sorted.keySet()), Numbers.array(sorted.values()));
    }

    double apply(double x) {
        return switch (op) {
            case ADD -> x + first;
            case MULTIPLY -> x * first;
            case DIVIDE -> x / first;
            case CLIP -> Math.max(first, Math.min(second, x));
            case REPLACE -> x == first || (Double.isNaN(first) && Double.isNaN(x)) ? second : x;
            case LOOKUP -> Double.isNaN(x) ? second : lookUp(x);
            case FLOAT -> (float) x;
            case TRUNCATE -> x < 0 ? Math.ceil(x) : Math.floor(x);
            case REPLACE_FRACTION -> x == Math.rint(x) ? x : first;
            case FLUSH -> Math.abs(x) <= first ? 0 : x;
        };
    }

    private double lookUp(double x) {
        int place = Arrays.binarySearch(keys, x + 0.0);
        return place < 0 ? first : values[place];
    }
}
