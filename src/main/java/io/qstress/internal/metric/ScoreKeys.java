package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.ScoreKind;

/**
 * The keys by which a {@link Histogram} bins a block's scores. They keep the scores' order. They are found once, when
 * they are first asked for, and serve every group.
 */
final class ScoreKeys {
    private static final double HALF_WAY = Math.sqrt(Math.sqrt(0.5));

    private final boolean probabilities;
    private final double[] roots;
    private final long[] keys;
    private double[] scores = {};
    private int waiting;

    ScoreKeys(ModelTask task, int capacity) {
        probabilities = task.type() != Task.REGRESSION && (task.mayBeProbability() || task.kind() == ScoreKind.CLASS);
        roots = new double[capacity];
        keys = new long[capacity];
    }

    void turnTo(double[] others, int size) {
        scores = others;
        waiting = size;
    }

    long[] all() {
        if (probabilities) {
            widened(scores, waiting);
        } else {
            for (int i = 0; i < waiting; i++) {
                keys[i] = Hash.ordered(scores[i] + 0.0);
            }
        }
        waiting = 0;
        return keys;
    }

    /** Probabilities crowd near 1 as well as near 0, so both ends are widened alike, by a fourth root. */
    private void widened(double[] values, int size) {
        // Loops of their own, which the JVM turns into vector instructions.
        for (int i = 0; i < size; i++) {
            roots[i] = Math.min(values[i], 1 - values[i]);
        }
        for (int i = 0; i < size; i++) {
            roots[i] = Math.sqrt(Math.sqrt(roots[i]));
        }
        for (int i = 0; i < size; i++) {
            double score = values[i];
            if (roots[i] >= 0) {
                long low = Double.doubleToRawLongBits(score - 0.5) >> 63;
                keys[i] = (Double.doubleToRawLongBits(16 + roots[i]) & low)
                        | (Double.doubleToRawLongBits(16 + (2 * HALF_WAY - roots[i])) & ~low);
            } else {
                keys[i] = Hash.ordered(score > 1 ? 16 + (score + 1) : score);
            }
        }
    }
}
