package io.qstress.internal.projection;

import io.qstress.api.Smoothing;
import io.qstress.internal.marginal.Legendre;
import java.io.Serializable;
import java.util.Arrays;

/** A projected quantile function G. It is small, and is what travels to the executors and into {@code transport.json}. */
public final class Curve implements Serializable {

    public final Smoothing smoothing;
    public final double[] levels;
    public final double[] observed;
    public final double[] targets;
    /** For each polynomial piece, the Legendre coefficients of how it rises from its first target (0) to its second (1). */
    public final double[][] shapes;

    public Curve(Smoothing smoothing, double[] levels, double[] observed, double[] targets, double[][] shapes) {
        this.smoothing = smoothing;
        this.levels = levels;
        this.observed = observed;
        this.targets = targets;
        this.shapes = shapes;
    }

    public int degree() {
        return shapes.length == 0 ? 0 : shapes[0].length - 1;
    }

    /** G at a rank, where the observed quantile function has this value. */
    public double at(double rank, double value) {
        if (smoothing == Smoothing.STRETCH) {
            return stretch(value);
        }
        int found = Arrays.binarySearch(levels, rank);
        if (found >= 0) {
            return targets[found];
        }
        int next = -found - 1;
        if (smoothing == Smoothing.NONE) {
            return Math.max(floor(next), Math.min(ceiling(next), value));
        }
        double rise = Legendre.sum(shapes[next - 1], (rank - levels[next - 1]) / (levels[next] - levels[next - 1]));
        return Math.max(floor(next), Math.min(ceiling(next), floor(next) + (ceiling(next) - floor(next)) * rise));
    }

    /** The least that G can be below level k and above the one before. */
    double floor(int k) {
        return k == 0 ? Double.NEGATIVE_INFINITY : targets[k - 1];
    }

    /** The most that G can be there. */
    double ceiling(int k) {
        return k == targets.length ? Double.POSITIVE_INFINITY : targets[k];
    }

    private double stretch(double value) {
        int found = Arrays.binarySearch(observed, value + 0.0);
        if (found >= 0) {
            return targets[found];
        }
        int next = -found - 1;
        if (next == 0 || next == observed.length) {
            int end = Math.max(0, next - 1);
            return beyond(value, observed[end], targets[end]);
        }
        return between(value, observed[next - 1], observed[next], targets[next - 1], targets[next]);
    }

    /** Linear from (x0, y0) to (x1, y1). Each operation keeps order in floating point, and the identity is exact. */
    public static double between(double x, double x0, double x1, double y0, double y1) {
        return x0 == y0 && x1 == y1 ? x : along((x - x0) / (x1 - x0), y0, y1);
    }

    /** The point that lies a fraction of the way from y0 to y1. */
    public static double along(double fraction, double y0, double y1) {
        double y = y0 + fraction * (y1 - y0);
        return y < y1 ? y : y1;
    }

    /** Moves a value as far as the end that it lies beyond has moved, and never past that end's image. */
    public static double beyond(double x, double end, double image) {
        double y = x + (image - end);
        return x < end ? Math.min(y, image) : Math.max(y, image);
    }
}
