package io.qstress.internal.search.weights;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Weights;
import java.util.Arrays;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;

/**
 * The weights, nearest in relative entropy, that give the cells of some columns other shares. A task meets one column after another on the searched rows, again and again. A sample's
 * shares differ from the table's by chance, so a pass over all rows then tells what is left to meet, and the task goes on from there.
 */
final class Raking {
    private static final int MOST_PASSES = 10;
    private static final int MOST_SWEEPS = 500;
    private static final double MET = 1e-10;

    /** The logarithm of a factor that leaves a cell no weight to speak of. */
    private static final double BARRED = -50;

    /** The relative entropy is known where what is left to meet, and its last change, are below this share of it. */
    private static final double CLOSE = 1e-3;

    private Raking() {}

    /**
     * The relative entropy of those weights; NaN where none were found.
     *
     * @param targets by column and cell, the share that is wanted
     * @param untouched the table's own weights
     * @param measure from the factors' logarithms to what they do on all rows
     * @param improve runs {@link #improve} on the searched rows
     */
    static double kl(
            double[][] targets,
            Weights untouched,
            Function<double[][], Weights> measure,
            BinaryOperator<double[][]> improve) {
        double[][] logs = Stream.of(targets).map(own -> new double[own.length]).toArray(double[][]::new);
        Weights weights = untouched;
        double last = 0;
        for (int pass = 0; ; pass++) {
            double[][] ratios = new double[targets.length][];
            double left = 0;
            // The dual's value is a lower bound, whose error is the square of the factors'.
            double dual = -weights.tilt().logMean;
            for (int c = 0; c < targets.length; c++) {
                double[] target = targets[c];
                double[] shares = weights.sums().sharesOfAll(c);
                double[] own = Numbers.array(target.length, cell -> target[cell] > 0 ? target[cell] / shares[cell] : 0);
                ratios[c] = own;
                left += Numbers.sum(own.length, cell -> target[cell] > 0 ? target[cell] * Math.log(own[cell]) : 0);
                dual += MathArrays.linearCombination(target, logs[c]);
            }
            if (left <= CLOSE * CLOSE * Math.min(1, dual) + 1e-14) {
                return Math.max(0, dual);
            }
            // Where no weights meet the shares, the dual grows without end.
            if (!Double.isFinite(left) || pass == MOST_PASSES) {
                return Math.max(left, Math.abs(dual - last)) <= CLOSE * dual ? dual : Double.NaN;
            }
            last = dual;
            logs = improve.apply(logs, ratios);
            weights = measure.apply(logs);
        }
    }

    /** From some logarithms of factors, to those under which each cell's share of some rows is multiplied by a ratio. */
    static double[][] improve(GainRows rows, double[][] logs, double[][] ratios) {
        double[] rowLogs = rows.logs(logs);
        double[] weights = Numbers.array(rows.size(), i -> rows.weights[i] * Math.exp(rowLogs[i]));
        MathArrays.scaleInPlace(1 / Arrays.stream(weights).sum(), weights);
        List<double[]> aims = Lists.indexed(
                ratios.length, c -> MathArrays.ebeMultiply(rows.byCell(c, ratios[c].length, weights), ratios[c]));
        double[] totals = Numbers.array(aims, aim -> Arrays.stream(aim).sum());
        double[][] changes =
                Stream.of(ratios).map(own -> new double[own.length]).toArray(double[][]::new);
        double miss = 1;
        for (int sweep = 0; sweep < MOST_SWEEPS && miss > MET; sweep++) {
            miss = 0;
            for (int c = 0; c < ratios.length; c++) {
                miss = Math.max(miss, meet(rows, c, MathArrays.scale(1 / totals[c], aims.get(c)), weights, changes[c]));
            }
        }
        // A cell that has none of these rows takes its ratio as it is, on the scale of the other cells.
        return Lists.indexed(ratios.length, c -> {
                    double[] aim = aims.get(c);
                    double offset = Numbers.sum(
                            aim.length,
                            cell -> aim[cell] > 0
                                    ? aim[cell] / totals[c] * (changes[c][cell] - Math.log(ratios[c][cell]))
                                    : 0);
                    return Numbers.array(
                            aim.length,
                            cell -> ratios[c][cell] == 0
                                    ? BARRED
                                    : logs[c][cell]
                                            + (aim[cell] > 0 ? changes[c][cell] : Math.log(ratios[c][cell]) + offset));
                })
                .toArray(double[][]::new);
    }

    /** Gives one column's cells their shares, and adds the logarithms of the factors that this takes to some others. Returns how far off the shares were. */
    private static double meet(GainRows rows, int column, double[] wanted, double[] weights, double[] logs) {
        double[] shares = rows.byCell(column, wanted.length, weights);
        double[] factors = Numbers.array(wanted.length, cell -> shares[cell] > 0 ? wanted[cell] / shares[cell] : 1);
        for (int i = 0; i < weights.length; i++) {
            weights[i] *= factors[rows.cells[column][i]];
        }
        Arrays.setAll(logs, cell -> logs[cell] + Math.log(factors[cell]));
        return MathArrays.distanceInf(shares, wanted);
    }
}
