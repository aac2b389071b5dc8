package io.qstress.internal.search.weights;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.util.MathArrays;

/**
 * Finds a factor for each cell of some columns that takes the mean gain furthest, with the relative entropy within a budget.
 *
 * <p>With a price λ on the relative entropy, the best factors of one column, given the others, have a closed form: each cell's logarithm grows by the cell's mean excess gain over λ, less the mean logarithm
 * of its rows' factors. A sweep takes that step for every column. All logarithms are then scaled to meet the budget, and the price is scaled the other way. The first sweep has a high price, and so starts a least-squares fit.
 */
final class CellClimb {
    static final int MOST_SWEEPS = 100;

    /** A cell whose logarithm is this far below its column's largest has no weight to speak of. */
    private static final double FLOOR = 20;

    /** A sweep that changes the harm by less than this share of it is the last. */
    private static final double SETTLED = 1e-7;

    private final GainRows rows;
    private final double[] given;
    private final int sign;

    /** By column and cell: the share of the given weight, and the logarithm of the factor. */
    private final double[][] shares;

    private final double[][] logs;
    private double[] rowLogs;
    private double[] weights;

    private CellClimb(GainRows rows, double[] under, int[] cellCounts, int sign) {
        this.rows = rows;
        this.sign = sign;
        given = MathArrays.scale(1 / Arrays.stream(under).sum(), under);
        shares = Lists.indexed(
                        cellCounts.length,
                        c -> cellCounts[c] == 0 ? new double[0] : rows.byCell(c, cellCounts[c], given))
                .toArray(double[][]::new);
        logs = IntStream.of(cellCounts).mapToObj(double[]::new).toArray(double[][]::new);
        rowLogs = new double[given.length];
        weights = given.clone();
    }

    /**
     * The logarithms by column and cell. Each column's factors have the mean 1 under the given weights, and a cell with no weight has the factor 1. No column has any where no mix of the cells moves the metric.
     *
     * @param under the weights of the rows that the search sees, and 0 for the others
     * @param cellCounts how many cells each column has, or 0 where it takes no part
     * @param sign 1 to raise the mean gain, and -1 to lower it
     */
    static double[][] best(GainRows rows, double[] under, int[] cellCounts, int sign, double budget) {
        return new CellClimb(rows, under, cellCounts, sign).climb(budget);
    }

    private double[][] climb(double budget) {
        double[][] best = new double[logs.length][0];
        double still = sign * rows.mean(given);
        double spread = Math.sqrt(MathArrays.linearCombination(
                given,
                Arrays.stream(rows.excess(given)).map(excess -> excess * excess).toArray()));
        double price = 1e3 * spread;
        double most = 0;
        double last = 0;
        for (int sweep = 0; sweep < MOST_SWEEPS && spread > 1e-12 * Math.abs(still); sweep++) {
            double[] excess = MathArrays.scale(sign / price, rows.excess(weights));
            IntStream.range(0, logs.length).filter(c -> logs[c].length > 0).forEach(c -> step(c, excess));
            double depth =
                    -Stream.of(logs).flatMapToDouble(Arrays::stream).min().orElse(0);
            if (depth < 1e-12) {
                break;
            }
            price /= scaleTo(budget, 2 * FLOOR / depth);
            double harm = sign * rows.mean(weights) - still;
            if (harm > most) {
                most = harm;
                best = centred();
            }
            if (!(Math.abs(harm - last) > SETTLED * most)) {
                break;
            }
            last = harm;
        }
        return best;
    }

    /** Gives one column its best factors. The largest of its logarithms is then 0. */
    private void step(int column, double[] excess) {
        int count = logs[column].length;
        short[] cells = rows.cells[column];
        double[] totals = new double[count];
        double[] gains = new double[count];
        for (int i = 0; i < cells.length; i++) {
            totals[cells[i]] += weights[i];
            gains[cells[i]] += weights[i] * (excess[i] - rowLogs[i]);
        }
        double[] old = logs[column];
        double[] aims =
                Numbers.array(count, c -> totals[c] > 0 ? old[c] + gains[c] / totals[c] : Double.NEGATIVE_INFINITY);
        double largest = Arrays.stream(aims).max().orElseThrow();
        logs[column] = Numbers.array(count, c -> shares[column][c] > 0 ? Math.max(-FLOOR, aims[c] - largest) : 0);
        double[] changes = MathArrays.ebeSubtract(logs[column], old);
        double total = Numbers.sum(count, c -> totals[c] * Math.exp(changes[c]));
        double[] factors =
                Arrays.stream(changes).map(change -> Math.exp(change) / total).toArray();
        for (int i = 0; i < cells.length; i++) {
            rowLogs[i] += changes[cells[i]];
            weights[i] *= factors[cells[i]];
        }
    }

    /** Multiplies all logarithms by the number, up to a limit, at which the relative entropy is the budget. Returns that number. */
    private double scaleTo(double budget, double limit) {
        double top = IntStream.range(0, given.length)
                .filter(i -> given[i] > 0)
                .mapToDouble(i -> rowLogs[i])
                .max()
                .orElseThrow();
        rowLogs = Numbers.array(given.length, i -> given[i] > 0 ? rowLogs[i] - top : 0);
        double aim = budget * (1 - 1e-8);
        double scale = kl(limit) <= aim
                ? limit
                : new BrentSolver(1e-12, 1e-300, 0).solve(500, own -> kl(own) - aim, 0, limit, Math.min(1, limit / 2));
        Stream.of(logs).forEach(own -> MathArrays.scaleInPlace(scale, own));
        MathArrays.scaleInPlace(scale, rowLogs);
        weights = Numbers.array(given.length, i -> given[i] * Math.exp(rowLogs[i]));
        return scale;
    }

    private double kl(double scale) {
        double total = 0;
        double timesLog = 0;
        for (int i = 0; i < given.length; i++) {
            double weight = given[i] * Math.exp(scale * rowLogs[i]);
            total += weight;
            timesLog += weight * scale * rowLogs[i];
        }
        return scale == 0 ? 0 : timesLog / total - Math.log(total);
    }

    private double[][] centred() {
        return Lists.indexed(logs.length, column -> {
                    double[] own = logs[column];
                    double logMean = Math.log(Numbers.sum(own.length, c -> shares[column][c] * Math.exp(own[c])));
                    return Numbers.array(own.length, c -> shares[column][c] > 0 ? own[c] - logMean : 0);
                })
                .toArray(double[][]::new);
    }
}
