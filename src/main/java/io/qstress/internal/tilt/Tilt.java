package io.qstress.internal.tilt;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** The factor by which each row's weight changes at one θ: exp(λ·φ(row)), over the mean of that. */
public final class Tilt implements Serializable {

    /** A larger exponent could overflow in a sum of squares. No solution comes near it. */
    private static final double LARGEST_EXPONENT = 300;

    public final Term[] terms;
    public final double[] multipliers;
    public final double logMean;

    public Tilt(Term[] terms, double[] multipliers, double logMean) {
        this.terms = terms;
        this.multipliers = multipliers;
        this.logMean = logMean;
    }

    /** The terms and multipliers of several. */
    public static Tilt join(List<Tilt> parts) {
        Term[] terms = parts.stream().flatMap(part -> Stream.of(part.terms)).toArray(Term[]::new);
        DoubleStream multipliers = parts.stream().flatMapToDouble(part -> Arrays.stream(part.multipliers));
        return new Tilt(terms, multipliers.toArray(), 0);
    }

    /**
     * Writes some rows' factors, and their logarithms.
     *
     * @param values by encoded column and row; NaN where a row has none
     * @param phi room for each term's values. All may be one array, if they are not wanted afterwards
     */
    public void factors(double[][] values, int size, double[][] phi, double[] logs, double[] factors) {
        Arrays.fill(logs, 0, size, -logMean);
        for (int k = 0; k < terms.length; k++) {
            double[] own = phi[k];
            double multiplier = multipliers[k];
            terms[k].fill(values, size, own);
            for (int i = 0; i < size; i++) {
                logs[i] += multiplier * own[i];
            }
        }
        for (int i = 0; i < size; i++) {
            factors[i] = Math.exp(logs[i] < LARGEST_EXPONENT ? logs[i] : LARGEST_EXPONENT);
        }
    }

    /** The same where the terms' values are not wanted. */
    public void factors(double[][] values, int size, double[] logs, double[] factors) {
        double[][] phi = new double[terms.length][];
        Arrays.fill(phi, factors);
        factors(values, size, phi, logs, factors);
    }
}
