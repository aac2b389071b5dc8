package io.qstress.internal.marginal;

import org.apache.commons.math3.special.Erf;

/** The standard normal law, accurate far into its tails. */
public final class Gaussian {
    private static final double ROOT_TWO = Math.sqrt(2);
    private static final double ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
    private static final double TAIL = 1e-3;

    private Gaussian() {}

    public static double density(double z) {
        return Math.exp(-z * z / 2) / ROOT_TWO_PI;
    }

    public static double cdf(double z) {
        return Erf.erfc(-z / ROOT_TWO) / 2;
    }

    /** The z with {@code cdf(z) = p}. */
    public static double quantile(double p) {
        if (p >= TAIL || p <= 0) {
            return ROOT_TWO * Erf.erfInv(2 * p - 1);
        }
        // 2p − 1 forgets a small p. Newton's method on log cdf, which is concave, recovers it.
        double z = p > 1e-15 ? ROOT_TWO * Erf.erfInv(2 * p - 1) : -Math.sqrt(-2 * Math.log(p) - 4);
        for (int round = 0; round < 20; round++) {
            double reached = cdf(z);
            double step = Math.log(reached / p) * reached / density(z);
            z -= step;
            if (Math.abs(step) < 1e-9) {
                break;
            }
        }
        return z;
    }

    /** As {@link #quantile(double)}, from whichever of the two complementary shares is the more precise. */
    static double quantile(double below, double above) {
        return below <= above ? quantile(below) : -quantile(above);
    }
}
