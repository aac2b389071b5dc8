package io.qstress.internal.marginal;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The orthonormal basis of a piece: φ_k(t) = sqrt(2k+1)·P_k(2t−1) for t in [0, 1]. */
public final class Legendre {
    public static final int MOST_DEGREE = 50;

    private static final double[] NORM = table(k -> Math.sqrt(2 * k + 1));

    // Bonnet's recurrence: P_{k+1}(x) = RISE[k]·x·P_k(x) − FALL[k]·P_{k−1}(x).
    private static final double[] RISE = table(k -> (2 * k + 1.0) / (k + 1));
    private static final double[] FALL = table(k -> k / (k + 1.0));

    // The same for their derivatives, from k = 1 on.
    private static final double[] SLOPE_RISE = table(k -> (2 * k + 1.0) / k);
    private static final double[] SLOPE_FALL = table(k -> (k + 1.0) / k);

    private Legendre() {}

    private static double[] table(IntToDoubleFunction entry) {
        return IntStream.rangeClosed(0, MOST_DEGREE + 1).mapToDouble(entry).toArray();
    }

    /** The polynomial with these coefficients, at t. */
    public static double sum(double[] coefficients, double t) {
        double x = 2 * t - 1;
        double before = 0;
        double p = 1;
        double sum = 0;
        for (int k = 0; k < coefficients.length; k++) {
            sum += coefficients[k] * NORM[k] * p;
            double next = RISE[k] * x * p - FALL[k] * before;
            before = p;
            p = next;
        }
        return sum;
    }

    /** Fills {@code out} with φ_k(t). */
    public static void values(double t, double[] out) {
        double x = 2 * t - 1;
        double before = 0;
        double p = 1;
        for (int k = 0; k < out.length; k++) {
            out[k] = NORM[k] * p;
            double next = RISE[k] * x * p - FALL[k] * before;
            before = p;
            p = next;
        }
    }

    /** Fills {@code out} with φ_k'(t). */
    public static void slopes(double t, double[] out) {
        double x = 2 * t - 1;
        double before = 0;
        double slope = 2;
        out[0] = 0;
        for (int k = 1; k < out.length; k++) {
            out[k] = NORM[k] * slope;
            double next = Math.fma(SLOPE_RISE[k] * x, slope, -SLOPE_FALL[k] * before);
            before = slope;
            slope = next;
        }
    }

    /** Fills {@code out} with the integral of φ_k from 0 to t, which is (P_{k+1} − P_{k−1}) / (2·sqrt(2k+1)). */
    public static void integrals(double t, double[] out) {
        double x = 2 * t - 1;
        double before = 1;
        double p = x;
        out[0] = t;
        for (int k = 1; k < out.length; k++) {
            double next = RISE[k] * x * p - FALL[k] * before;
            out[k] = (next - before) / (2 * NORM[k]);
            before = p;
            p = next;
        }
    }

    /** The coefficients of the straight line from (0, 0) to (1, 1). */
    public static double[] line(int degree) {
        double[] line = new double[degree + 1];
        line[0] = 0.5;
        line[1] = 0.5 / NORM[1];
        return line;
    }
}
