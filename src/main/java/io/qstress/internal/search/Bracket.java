package io.qstress.internal.search;

import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Narrows down the least multiple of a stress at which a condition holds. Each pass tries several multiples at once. */
final class Bracket {
    private static final int POINTS = 7;

    /** Where the condition holds at the least multiple so far, these parts of that multiple come next. */
    private static final double[] FURTHER_DOWN = {0.001, 0.01, 0.1, 0.4, 0.7, 0.9, 0.97};

    private static final double LEAST = 1e-9;

    private final double top;
    private final double tolerance;
    private double[] next;

    /** The least multiple that is known to hold, and the greatest below that which is known to fail. */
    private double holding = Double.POSITIVE_INFINITY;

    private double failing;

    private Bracket(double top, double tolerance, DoubleStream first) {
        this.top = top;
        this.tolerance = tolerance;
        next = first.map(multiple -> Math.min(top, multiple)).distinct().toArray();
    }

    /** A bracket that knows nothing yet. It goes no further than {@code top}, and ends when its two ends differ by less than a share. */
    static Bracket wide(double top, double tolerance) {
        return new Bracket(top, tolerance, IntStream.rangeClosed(1 - POINTS, 0).mapToDouble(k -> top * Math.pow(4, k)));
    }

    /** The same where the answer is likely to lie a little below 1. The first multiples are a ratio apart. */
    static Bracket near(double top, double tolerance, double ratio) {
        return new Bracket(top, tolerance, IntStream.rangeClosed(2 - POINTS, 1).mapToDouble(k -> Math.pow(ratio, k)));
    }

    /** The multiples to try next, rising. There are none once the bracket is narrow, or the condition has failed at the top. */
    double[] next() {
        return next;
    }

    /** Takes whether the condition holds at each of the {@link #next} multiples. Returns the place of the least that holds, or -1. */
    int accept(List<Boolean> holds) {
        int first = holds.indexOf(true);
        int failed = (first < 0 ? next.length : first) - 1;
        holding = first < 0 ? holding : next[first];
        failing = failed < 0 ? failing : next[failed];
        if (holding <= failing * (1 + tolerance) || failing >= top || holding < LEAST) {
            next = new double[0];
        } else if (failing == 0) {
            next = Arrays.stream(FURTHER_DOWN).map(part -> part * holding).toArray();
        } else if (holding > top) {
            next = Numbers.array(
                    POINTS, k -> k == POINTS - 1 ? top : failing * Math.pow(top / failing, (k + 1.0) / POINTS));
        } else {
            next = Numbers.array(POINTS, k -> failing * Math.pow(holding / failing, (k + 1.0) / (POINTS + 1)));
        }
        return first;
    }
}
