package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the weights, nearest in relative entropy, that give some columns' cells other shares q. The weights are a product of one factor for each cell,
 * whose logarithms x minimize the convex {@code log Z(x) − q·x}, where Z is the rows' total weight. The caller runs the passes, so that many
 * solvers share them: it asks for a {@link #trial}, and hands that trial's sums to {@link #accept}.
 *
 * <p>Where no weights meet all the shares, it starts again, and only penalizes a miss: by 1/ε times each column's relative entropy from its shares.
 * Each column's {@code −q·x} then becomes {@code log(Σ q·exp(−ε·x)) / ε}, and there is always a minimum.
 */
final class ShareSolver {
    private static final double EPSILON = 0.01;
    private static final int MOST_PASSES = 100;

    /** In a penalty, a cell that the later table leaves empty has this share, as it has in {@code psi}. */
    private static final double LEAST_SHARE = 1e-6;

    /** Exact weights that run out of passes are kept if no share is further off. */
    private static final double CLOSE = 1e-4;

    /** Penalized weights count as meeting the shares if none is further off. */
    private static final double NEAR = 0.005;

    private static final double LONGEST_STEP = 10;

    /** Factors whose logarithms grow beyond this are chasing shares that cannot be met. */
    private static final double LARGEST_LOG = 50;

    /** What rounding in the sums may add to the objective. */
    private static final double NOISE = 1e-12;

    /** Some logarithms, and what a pass found of them. {@code aims} are the shares at which the gradient vanishes. */
    private record Point(double[] logs, double value, double[] shares, double[] aims, double total, double squares) {
        double[] gradient() {
            return MathArrays.ebeSubtract(shares, aims);
        }

        double miss() {
            return MathArrays.distanceInf(shares, aims);
        }
    }

    private final int[] columns;

    /** Where each column's cells start in the flat arrays, and last their length. */
    private final int[] starts;

    private final double[] before;
    private final double[] wanted;
    private final double tolerance;
    private final double mostEntropy;
    private final UnaryOperator<double[]> decorrelate;
    private final CurvatureMemory memory = new CurvatureMemory();

    private double[] targets;
    private double epsilon;
    private @Nullable Point best;
    private double[] trial;
    private int passes;
    private boolean open = true;

    /**
     * @param columns the columns' places among the cells of a kept block
     * @param before by column and cell, the shares under the rows' own weights
     * @param wanted likewise, with 0 wherever {@code before} has that
     * @param tolerance how far a share may miss
     */
    ShareSolver(
            int[] columns,
            List<double[]> before,
            List<double[]> wanted,
            double tolerance,
            long rows,
            CellCorrelations correlations) {
        this.columns = columns;
        this.before = flat(before);
        this.wanted = flat(wanted);
        this.tolerance = tolerance;
        // Weights that lie further from the old rest on less than one row.
        mostEntropy = Math.log((double) rows) + 1;
        starts = new int[columns.length + 1];
        IntStream.range(0, columns.length).forEach(c -> starts[c + 1] = starts[c] + before.get(c).length);
        decorrelate = correlations.inverse(columns, starts);
        targets = this.wanted;
        trial = new double[targets.length];
        if (IntStream.range(0, targets.length).noneMatch(k -> this.before[k] > 0 && targets[k] == 0)) {
            advance(point(this.before, Double.NaN));
        }
    }

    private static double[] flat(List<double[]> byColumn) {
        return byColumn.stream().flatMapToDouble(Arrays::stream).toArray();
    }

    boolean open() {
        return open;
    }

    /** Whether the rows' own weights meet the shares, so that no pass was needed. */
    boolean atRest() {
        return passes == 0;
    }

    CellFactors trial() {
        return factors(trial, 1);
    }

    /** The factors that were found, scaled to keep the total weight. */
    CellFactors found() {
        Point point = requireNonNull(best);
        return factors(point.logs, 1 / point.total);
    }

    /** (Σ weight)² / Σ weight² under the factors that were found. */
    double effectiveRows() {
        Point point = requireNonNull(best);
        return point.total / point.squares * point.total;
    }

    boolean met() {
        return MathArrays.distanceInf(requireNonNull(best).shares, wanted) <= NEAR;
    }

    /** Each column's greatest factor is 1, so that no product overflows. A cell with no target gets no weight. */
    private CellFactors factors(double[] logs, double scale) {
        double[][] factors = new double[columns.length][];
        for (int c = 0; c < columns.length; c++) {
            int start = starts[c];
            double top = top(logs, c) - (c == 0 ? Math.log(scale) : 0);
            factors[c] = Numbers.array(
                    starts[c + 1] - start, cell -> targets[start + cell] > 0 ? Math.exp(logs[start + cell] - top) : 0);
        }
        return new CellFactors(columns, factors);
    }

    private double top(double[] logs, int column) {
        return IntStream.range(starts[column], starts[column + 1])
                .filter(k -> targets[k] > 0)
                .mapToDouble(k -> logs[k])
                .max()
                .orElseThrow();
    }

    /** Takes the trial's weight in each cell, and the sum of the squared weights, where the rows' own weights add up to 1. */
    void accept(double[][] weights, double squares) {
        passes++;
        advance(point(flat(List.of(weights)), squares));
    }

    private Point point(double[] weights, double squares) {
        double total = Numbers.sum(starts[1], k -> weights[k]);
        double[] logs = trial;
        double[] aims = Numbers.array(targets.length, k -> targets[k] * Math.exp(-epsilon * logs[k]));
        double value = Math.log(total);
        for (int c = 0; c < columns.length; c++) {
            double sum = Arrays.stream(aims, starts[c], starts[c + 1]).sum();
            IntStream.range(starts[c], starts[c + 1]).forEach(k -> aims[k] /= sum);
            value += top(logs, c) + (epsilon > 0 ? Math.log(sum) / epsilon : 0);
        }
        value -= epsilon > 0 ? 0 : CurvatureMemory.dot(targets, logs);
        // A total that has all but underflowed says nothing.
        return new Point(
                logs, total > 1e-140 ? value : Double.NaN, MathArrays.scale(1 / total, weights), aims, total, squares);
    }

    private void advance(Point tried) {
        Point last = best;
        boolean better = last == null || tried.value <= last.value + NOISE;
        if (last != null && Double.isFinite(tried.value)) {
            memory.add(
                    MathArrays.ebeSubtract(tried.logs, last.logs),
                    MathArrays.ebeSubtract(tried.gradient(), last.gradient()));
        }
        Point point = better || last == null ? tried : last;
        best = point;
        if (point.miss() <= (epsilon > 0 ? Math.max(tolerance, LEAST_SHARE) : tolerance)
                || (passes == (epsilon > 0 ? 2 : 1) * MOST_PASSES && (epsilon > 0 || point.miss() <= CLOSE))) {
            open = false;
        } else if (epsilon == 0 && (passes == MOST_PASSES || isHopeless(point))) {
            penalize();
        } else {
            trial = MathArrays.ebeAdd(point.logs, better ? step(point) : shorter(point, tried));
        }
    }

    /** The negative of the objective is a lower bound on the relative entropy of any weights that meet the shares. */
    private boolean isHopeless(Point point) {
        return !(-point.value <= mostEntropy)
                || IntStream.range(0, targets.length)
                        .anyMatch(
                                k -> (targets[k] > 0 && point.shares[k] == 0) || Math.abs(point.logs[k]) > LARGEST_LOG);
    }

    private void penalize() {
        epsilon = EPSILON;
        targets = Numbers.array(wanted.length, k -> before[k] > 0 ? Math.max(LEAST_SHARE, wanted[k]) : 0);
        passes = MOST_PASSES;
        best = null;
        memory.clear();
        trial = new double[targets.length];
        advance(point(before, Double.NaN));
    }

    /** With no memory and no correlation, each cell's factor is multiplied by its wanted share over its present one, as raking does. */
    private double[] step(Point point) {
        double[] inverse = Numbers.array(targets.length, k -> {
            double share = Math.max(point.shares[k], 1e-6 * point.aims[k]);
            double aim = point.aims[k];
            return aim == 0
                    ? 0
                    : (Math.abs(share - aim) < 1e-6 * aim ? 1 / aim : Math.log(share / aim) / (share - aim))
                            / (1 + epsilon);
        });
        double[] roots = Arrays.stream(inverse).map(Math::sqrt).toArray();
        double[] step = memory.direction(
                point.gradient(),
                vector -> MathArrays.ebeMultiply(roots, decorrelate.apply(MathArrays.ebeMultiply(roots, vector))));
        double longest = Arrays.stream(step).map(Math::abs).max().orElseThrow();
        return MathArrays.scale(Math.min(1, LONGEST_STEP / longest), step);
    }

    /** Goes back along a step that went too far, to about where the slope changes its sign. */
    private static double[] shorter(Point from, Point tried) {
        double[] step = MathArrays.ebeSubtract(tried.logs, from.logs);
        double first = CurvatureMemory.dot(step, from.gradient());
        double share = first / (first - CurvatureMemory.dot(step, tried.gradient()));
        return MathArrays.scale(Double.isFinite(tried.value) && share > 0.1 ? Math.min(0.5, share) : 0.1, step);
    }
}
