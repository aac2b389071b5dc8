package io.qstress.internal.search.weights;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.MathArrays;

/** The weights, nearest in relative entropy, that give the cells of some columns other shares. It meets one column after another, again and again. */
final class Raking {
    private static final int MOST_SWEEPS = 500;
    private static final double MET = 1e-10;

    /** Shares that are still further off at the end cannot be met together. */
    private static final double FURTHEST = 0.002;

    private Raking() {}

    /**
     * The relative entropy of those weights; NaN where there are none.
     *
     * @param ratios by column and cell, its new share over its old. A sample's shares differ from the table's by chance, and ratios keep that chance out of the figure
     */
    static double kl(GainRows rows, double[][] ratios) {
        double[] given = MathArrays.normalizeArray(rows.weights, 1);
        List<double[]> targets = Lists.indexed(ratios.length, c -> {
            double[] aims = MathArrays.ebeMultiply(rows.byCell(c, ratios[c].length, given), ratios[c]);
            return MathArrays.scale(1 / Arrays.stream(aims).sum(), aims);
        });
        double[] weights = given.clone();
        double miss = 1;
        for (int sweep = 0; sweep < MOST_SWEEPS && miss > MET; sweep++) {
            miss = 0;
            for (int c = 0; c < ratios.length; c++) {
                double[] target = targets.get(c);
                double[] shares = rows.byCell(c, target.length, weights);
                miss = Math.max(miss, MathArrays.distanceInf(shares, target));
                for (int i = 0; i < weights.length; i++) {
                    weights[i] = weights[i] > 0 ? weights[i] * target[rows.cells[c][i]] / shares[rows.cells[c][i]] : 0;
                }
            }
        }
        boolean met = miss <= FURTHEST
                && targets.stream().flatMapToDouble(Arrays::stream).allMatch(Double::isFinite);
        return met
                ? Math.max(
                        0,
                        Numbers.sum(
                                weights.length, i -> weights[i] > 0 ? weights[i] * Math.log(weights[i] / given[i]) : 0))
                : Double.NaN;
    }
}
