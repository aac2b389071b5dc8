package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;

/**
 * The numbers by whose leading bits a {@link Histogram} bins a block's scores. They keep the scores' order. They are
 * found once for each variant, when they are first asked for, and serve every group.
 */
final class ScoreKeys {
    private static final double HALF_WAY = Math.sqrt(Math.sqrt(0.5));
    private static final double UNDER_HALF = Math.nextDown(0.5);

    private final boolean probabilities;
    private final double[] keys;
    private double[] scores = {};
    private int waiting;

    ScoreKeys(ModelTask task, int capacity) {
        probabilities = task.type() != Task.REGRESSION && (task.mayBeProbability() || task.kind() == ScoreKind.CLASS);
        keys = new double[probabilities ? capacity : 0];
    }

    void turnTo(double[] others, int size) {
        scores = others;
        waiting = size;
    }

    /** A key for each row. A score that cannot be a probability is its own key. */
    double[] all() {
        if (!probabilities) {
            return scores;
        }
        widen(scores, waiting, keys);
        waiting = 0;
        return keys;
    }

    /**
     * Probabilities crowd near 1 as well as near 0, so both ends are widened alike, by a fourth root. Adding 16 gives
     * all keys one exponent, and so all bins one width. The JVM turns only short loops into vector instructions.
     */
    private static void widen(double[] scores, int size, double[] keys) {
        for (int i = 0; i < size; i++) {
            keys[i] = Math.sqrt(Math.sqrt(Math.min(scores[i], 1 - scores[i])));
        }
        for (int i = 0; i < size; i++) {
            // The root below a score of 1/2, and from there on the root's mirror image, with no branch.
            keys[i] = 16 + Math.max(keys[i], Math.min(2 * HALF_WAY - keys[i], (scores[i] - UNDER_HALF) * 0x1p60));
        }
        for (int i = 0; i < size; i++) {
            if (Double.isNaN(keys[i])) {
                keys[i] = scores[i] > 1 ? 16 + (scores[i] + 1) : scores[i];
            }
        }
    }
}
