package io.qstress.internal.segments;

import java.io.Serializable;

/**
 * Sets some rows' mean gain against its standard error. The rows' sums are {@link #SUMS} doubles in an array.
 *
 * <p>Among a few rows with no rare outcome the gains hardly vary, and a true model would seem to be biased there. So each variance is
 * taken as if a few more outcomes had been seen.
 *
 * @param againstZero whether the mean is set against 0, on either side, and not against the mean of the other rows
 * @param amounts whether the weights count no rows
 * @param outcome the squared gain that one notable outcome has
 */
record GainTest(boolean againstZero, boolean amounts, double outcome) implements Serializable {
    static final int WEIGHT = 0;
    static final int GAINS = 1;
    static final int SQUARED_GAINS = 2;
    static final int SQUARED_WEIGHTS = 3;
    static final int SUMS = 4;

    private static final int MORE_OUTCOMES = 4;

    static void add(double[] sums, int at, double weight, double gain) {
        sums[at + WEIGHT] += weight;
        sums[at + GAINS] += weight * gain;
        sums[at + SQUARED_GAINS] += weight * gain * gain;
        sums[at + SQUARED_WEIGHTS] += weight * weight;
    }

    static double mean(double[] sums) {
        return sums[GAINS] / sums[WEIGHT];
    }

    /** How many rows they count as. */
    double rows(double[] sums) {
        return !amounts
                ? sums[WEIGHT]
                : sums[SQUARED_WEIGHTS] > 0 ? sums[WEIGHT] * sums[WEIGHT] / sums[SQUARED_WEIGHTS] : 0;
    }

    private double squaredError(double[] sums) {
        double mean = mean(sums);
        double rows = rows(sums);
        return (Math.max(0, sums[SQUARED_GAINS] / sums[WEIGHT] - mean * mean) + MORE_OUTCOMES * outcome / rows) / rows;
    }

    /** The signed distance in standard errors; 0 where either side has fewer than so many rows. */
    double z(double[] inside, double[] outside, int leastRows) {
        if (!(rows(inside) >= leastRows && rows(outside) >= leastRows)) {
            return 0;
        }
        double z = againstZero
                ? mean(inside) / Math.sqrt(squaredError(inside))
                : (mean(inside) - mean(outside)) / Math.sqrt(squaredError(inside) + squaredError(outside));
        return Double.isNaN(z) ? 0 : z;
    }

    /** How weak the rows look. A segment that errs or flips less than the others is not weak. */
    double weakness(double[] inside, double[] outside, int leastRows) {
        double z = z(inside, outside, leastRows);
        return againstZero ? Math.abs(z) : Math.max(0, z);
    }
}
