package io.qstress.internal.metric;

import io.qstress.api.Task;
import java.io.Serializable;

/**
 * Each row's part in a metric that is a weighted total over rows. A part does not include the row's weight, and is NaN
 * where the row takes no part. Each metric has a loop of its own, so that no row costs a call.
 */
record RowParts(Total total, Filler filler) implements Serializable {
    /** How the weighted parts make the metric. */
    enum Total {
        MEAN,
        SUM,
        ROOT_OF_MEAN
    }

    interface Filler extends Serializable {
        /** Writes the part of the row {@code rows[from + k]} to {@code parts[k]}, for each k below {@code size}. */
        void fill(ScoredVariant block, int[] rows, int from, int size, double[] parts);
    }

    /** In a sum, a row with no value has the part 0. */
    static RowParts ofUser(int metric, boolean isSum) {
        return new RowParts(isSum ? Total.SUM : Total.MEAN, (block, rows, from, size, parts) -> {
            double[] values = block.own(metric);
            for (int k = 0; k < size; k++) {
                double value = values[rows[from + k]];
                parts[k] = isSum && Double.isNaN(value) ? 0 : value;
            }
        });
    }

    static void score(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            parts[k] = block.scores[rows[from + k]];
        }
    }

    static void absChange(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            int i = rows[from + k];
            parts[k] = Math.abs(block.scores[i] - block.baseline[i]);
        }
    }

    static void positive(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            int i = rows[from + k];
            // A score is finite or NaN, so the product passes a NaN on with no branch.
            parts[k] = 0 * block.scores[i] + DecisionSums.SIDES[block.positive[i] & 1];
        }
    }

    static void flipped(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        positive(block, rows, from, size, parts);
        for (int k = 0; k < size; k++) {
            int i = rows[from + k];
            if (block.task.twoSided()) {
                parts[k] = Math.abs(parts[k] - DecisionSums.SIDES[block.wasPositive[i] & 1]);
            } else if (!Double.isNaN(parts[k])) {
                parts[k] = block.flipped(i) ? 1 : 0;
            }
        }
    }

    static void right(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            int i = rows[from + k];
            parts[k] = Double.isNaN(block.scores[i]) ? Double.NaN : right(block, i);
        }
    }

    private static double right(ScoredVariant block, int i) {
        if (block.task.type() != Task.MULTICLASS) {
            return 1 - Math.abs(block.positive[i] - block.truths[i]);
        }
        String label = block.labels[i];
        return label == null ? Double.NaN : block.task.sameClass(block.predicted(i), label) ? 1 : 0;
    }

    static void absError(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            int i = rows[from + k];
            parts[k] = Double.isFinite(block.truths[i]) ? Math.abs(block.scores[i] - block.truths[i]) : Double.NaN;
        }
    }

    static void squaredError(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        absError(block, rows, from, size, parts);
        for (int k = 0; k < size; k++) {
            parts[k] *= parts[k];
        }
    }

    static void brier(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            parts[k] = LossSums.square(block.scores[rows[from + k]], block.truths[rows[from + k]]);
        }
    }

    static void logLoss(ScoredVariant block, int[] rows, int from, int size, double[] parts) {
        for (int k = 0; k < size; k++) {
            parts[k] = LossSums.log(block.scores[rows[from + k]], block.truths[rows[from + k]]);
        }
    }
}
