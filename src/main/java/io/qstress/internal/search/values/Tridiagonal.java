package io.qstress.internal.search.values;

import io.qstress.internal.text.Numbers;
import org.apache.commons.math3.util.MathArrays;

/**
 * The mean products of a column's hat functions. For displacements d of the knots, the mean squared move is dᵀMd.
 *
 * @param beside the entries between each knot and the next
 */
record Tridiagonal(double[] diagonal, double[] beside) {
    int size() {
        return diagonal.length;
    }

    double[] times(double[] d) {
        return Numbers.array(
                size(),
                k -> diagonal[k] * d[k]
                        + (k > 0 ? beside[k - 1] * d[k - 1] : 0)
                        + (k < size() - 1 ? beside[k] * d[k + 1] : 0));
    }

    double square(double[] d) {
        return MathArrays.linearCombination(d, times(d));
    }

    /** The x with Mx = b. M is positive definite, so no pivots are needed. */
    double[] solve(double[] b) {
        double[] pivots = diagonal.clone();
        double[] x = b.clone();
        for (int k = 1; k < size(); k++) {
            double factor = beside[k - 1] / pivots[k - 1];
            pivots[k] -= factor * beside[k - 1];
            x[k] -= factor * x[k - 1];
        }
        for (int k = size() - 1; k >= 0; k--) {
            x[k] = (x[k] - (k < size() - 1 ? beside[k] * x[k + 1] : 0)) / pivots[k];
        }
        return x;
    }
}
