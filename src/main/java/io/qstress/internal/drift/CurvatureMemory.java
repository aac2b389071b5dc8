package io.qstress.internal.drift;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.util.MathArrays;

/** The last few steps of a minimization and what they did to the gradient, from which L-BFGS takes its next direction. */
final class CurvatureMemory {
    private static final int MOST = 20;

    private record Pair(double[] step, double[] change, double curvature) {}

    /** The newest comes first. */
    private final Deque<Pair> pairs = new ArrayDeque<>();

    void add(double[] step, double[] change) {
        double curvature = dot(step, change);
        if (curvature > 0) {
            pairs.addFirst(new Pair(step, change, curvature));
        }
        if (pairs.size() > MOST) {
            pairs.removeLast();
        }
    }

    void clear() {
        pairs.clear();
    }

    /** The step toward the minimum, given a first guess at what the Hessian's inverse does to a vector. */
    double[] direction(double[] gradient, UnaryOperator<double[]> guess) {
        double[] descent = MathArrays.scale(-1, gradient);
        Deque<Double> parts = new ArrayDeque<>();
        for (Pair pair : pairs) {
            parts.push(dot(pair.step, descent) / pair.curvature);
            addTimes(descent, -parts.element(), pair.change);
        }
        double[] direction = guess.apply(descent);
        pairs.descendingIterator()
                .forEachRemaining(pair ->
                        addTimes(direction, parts.pop() - dot(pair.change, direction) / pair.curvature, pair.step));
        return direction;
    }

    static double dot(double[] first, double[] second) {
        double sum = 0;
        for (int k = 0; k < first.length; k++) {
            sum += first[k] * second[k];
        }
        return sum;
    }

    static void addTimes(double[] into, double factor, double[] other) {
        for (int k = 0; k < into.length; k++) {
            into[k] += factor * other[k];
        }
    }
}
