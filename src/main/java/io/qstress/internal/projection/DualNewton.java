package io.qstress.internal.projection;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.RealVector;

/**
 * Newton's method, damped, for a convex function of a few multipliers, of which some may not be negative. The caller
 * evaluates each {@link #trial()}, so that many searches can share one pass over a table.
 */
public final class DualNewton {
    /** A step changes no multiplier by more than this many times 1 plus its size. */
    private static final double LONGEST_STEP = 10;

    /** Multipliers grow without end where the constraints cannot be met. */
    private static final double LARGEST = 1e13;

    /** It keeps the system solvable where one constraint repeats others. */
    private static final double RIDGE = 1e-10;

    private static final double ROUNDING = 1e-11;

    /**
     * The function at a trial. It is infinite where the trial is not allowed, and negative infinite where it has no minimum.
     *
     * @param tolerances how near 0 each part of the gradient must come
     */
    public record Point(double value, double[] gradient, double[][] hessian, double[] tolerances) {
        public static Point of(double infinity) {
            return new Point(infinity, new double[0], new double[0][], new double[0]);
        }
    }

    private final boolean[] nonNegative;
    private int trialsLeft;
    private double[] trial;
    private double[] best;
    private double bestValue = Double.POSITIVE_INFINITY;

    /** What the gradient promises for the step from the best point to the trial. */
    private double slope;

    private boolean met;

    public DualNewton(double[] start, boolean[] nonNegative, int mostTrials) {
        this.nonNegative = nonNegative;
        trial = start;
        best = start;
        trialsLeft = mostTrials;
    }

    /** The multipliers to evaluate next or, once the search has {@link #met()} the constraints, the solution. */
    public double[] trial() {
        return trial;
    }

    public boolean open() {
        return !met && trialsLeft > 0;
    }

    public boolean met() {
        return met;
    }

    public void accept(Point point) {
        trialsLeft--;
        if (point.value == Double.NEGATIVE_INFINITY) {
            trialsLeft = 0;
        } else if (Double.isFinite(point.value)
                && IntStream.range(0, trial.length).allMatch(k -> settled(point, k))) {
            met = true;
        } else if (Double.isFinite(point.value)
                && point.value <= bestValue + 1e-4 * slope + ROUNDING * (1 + Math.abs(point.value))) {
            advance(point);
        } else {
            double[] far = trial;
            trial = Numbers.array(far.length, k -> best[k] + 0.3 * (far[k] - best[k]));
            slope *= 0.3;
        }
    }

    private boolean settled(Point point, int k) {
        return (nonNegative[k] && trial[k] == 0 ? -point.gradient[k] : Math.abs(point.gradient[k]))
                <= point.tolerances[k];
    }

    private void advance(Point point) {
        best = trial;
        bestValue = point.value;
        double[] step = step(point);
        double length = IntStream.range(0, step.length)
                .mapToDouble(k -> LONGEST_STEP * (1 + Math.abs(best[k])) / Math.abs(step[k]))
                .reduce(1, Math::min);
        trial = Numbers.array(step.length, k -> best[k] + length * step[k]);
        slope = length * Numbers.sum(step.length, k -> point.gradient[k] * step[k]);
        if (!Arrays.stream(trial).allMatch(multiplier -> Math.abs(multiplier) < LARGEST)) {
            trialsLeft = 0;
        }
    }

    /** The least point of the quadratic model within the bounds, by Lawson and Hanson's active sets. */
    private double[] step(Point point) {
        int size = best.length;
        double[] step = new double[size];
        boolean[] held = new boolean[size];
        IntStream.range(0, size).forEach(k -> held[k] = nonNegative[k] && best[k] == 0);
        for (int round = 0; round < 4 * size + 1; round++) {
            double[] rest = restOfStep(point, step, held);
            double length = 1;
            int blocking = -1;
            for (int k = 0; k < size; k++) {
                if (nonNegative[k] && best[k] + step[k] + length * rest[k] < 0) {
                    length = (best[k] + step[k]) / -rest[k];
                    blocking = k;
                }
            }
            for (int k = 0; k < size; k++) {
                step[k] = Math.max(nonNegative[k] ? -best[k] : Double.NEGATIVE_INFINITY, step[k] + length * rest[k]);
            }
            if (blocking >= 0) {
                step[blocking] = -best[blocking];
                held[blocking] = true;
                continue;
            }
            Optional<Integer> pulled = IntStream.range(0, size)
                    .filter(k -> held[k] && pull(point, step, k) > point.tolerances[k] / 2)
                    .boxed()
                    .max(Comparator.comparingDouble(k -> pull(point, step, k)));
            if (pulled.isEmpty()) {
                break;
            }
            held[pulled.get()] = false;
        }
        return step;
    }

    /** How steeply the model falls along one multiplier, after a step. */
    private static double pull(Point point, double[] step, int k) {
        double pull = -point.gradient[k];
        for (int l = 0; l < step.length; l++) {
            pull -= point.hessian[k][l] * step[l];
        }
        return pull;
    }

    private static double[] restOfStep(Point point, double[] step, boolean[] held) {
        int[] free = Lists.indexes(step.length, k -> !held[k]);
        double[] rest = new double[step.length];
        if (free.length == 0) {
            return rest;
        }
        double[][] system = new double[free.length][free.length];
        for (int i = 0; i < free.length; i++) {
            for (int j = 0; j < free.length; j++) {
                system[i][j] = point.hessian[free[i]][free[j]];
            }
            system[i][i] = Math.max(0, system[i][i]) * (1 + RIDGE) + 1e-30;
        }
        double[] pulls =
                IntStream.of(free).mapToDouble(k -> pull(point, step, k)).toArray();
        RealVector solved = new LUDecomposition(new Array2DRowRealMatrix(system, false), 0)
                .getSolver()
                .solve(new ArrayRealVector(pulls, false));
        IntStream.range(0, free.length).forEach(i -> rest[free[i]] = solved.getEntry(i));
        return rest;
    }
}
