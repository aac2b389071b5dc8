package io.qstress.internal.marginal;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Sample;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.CholeskyDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.NonPositiveDefiniteMatrixException;

/** Known laws joined by a Gaussian copula. A row is a function of its normal draws, and those of a hash. */
public final class Copula implements Serializable {

    private final LawMarginal[] laws;
    private final double[][] correlation;

    public Copula(Sample sample) {
        List<String> names = List.copyOf(sample.columns().keySet());
        if (names.isEmpty()) {
            throw new InvalidJobException("Cannot draw a sample with no columns: add at least one law.");
        }
        laws = sample.columns().values().stream().map(LawMarginal::new).toArray(LawMarginal[]::new);
        correlation = names.stream()
                .map(a -> Numbers.array(names, b -> sample.correlation(a, b)))
                .toArray(double[][]::new);
        try {
            factor(IntStream.range(0, laws.length).toArray());
        } catch (NonPositiveDefiniteMatrixException e) {
            throw new InvalidJobException(
                    "Cannot join the laws: the correlation matrix is not positive definite, so no variables can have these"
                            + " correlations together. Weaken those among "
                            + Names.list(names.subList(0, e.getRow() + 1)) + ". A pair that is not listed has 0.",
                    e);
        }
    }

    public int size() {
        return laws.length;
    }

    public LawMarginal law(int column) {
        return laws[column];
    }

    /**
     * The lower Cholesky factor for the columns in this order. Any leading columns then depend on their own draws
     * alone, so drawing the others again gives their conditional law.
     */
    public double[][] factor(int[] order) {
        return new CholeskyDecomposition(
                        MatrixUtils.createRealMatrix(correlation).getSubMatrix(order, order))
                .getL()
                .getData();
    }

    /** The standard normal draw that belongs to one column of the row with this key. */
    public static double draw(long key, int column) {
        return Gaussian.quantile(Hash.uniform(Hash.of(key, column)));
    }

    /** The value of the column at a position of the order, from the draws at the positions up to it. */
    public double value(int[] order, double[][] factor, double[] draws, int position) {
        double score = 0;
        for (int j = 0; j <= position; j++) {
            score += factor[position][j] * draws[j];
        }
        return laws[order[position]].atScore(score);
    }
}
