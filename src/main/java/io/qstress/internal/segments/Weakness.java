package io.qstress.internal.segments;

import io.qstress.api.Segments;
import io.qstress.api.Task;
import io.qstress.internal.block.Vector;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.scoring.ScoredBlock;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * One way in which one model may be weak, and each row's gain in it.
 *
 * @param variant for flips, the place of the stressed variant among a pass's; else 0
 */
record Weakness(Segments.By by, int model, ModelTask task, int variant) implements Serializable {
    static final String NO_PROBABILITIES = "The scores are not all between 0 and 1, so no segment is tested for bias.";

    /** Why a model cannot be searched so, or null where it can. */
    static @Nullable String obstacle(Segments.By by, ModelTask task, boolean moved) {
        if (by == Segments.By.FLIPS) {
            return !task.decides()
                    ? "the model makes no decisions. Set model.threshold"
                    : moved ? null : "no stress moves a value. Add perturb";
        } else if (!task.labelled()) {
            return "there is no label. Set model.label";
        }
        boolean onLabelsScale =
                task.type() == Task.REGRESSION || (task.type() == Task.BINARY && task.mayBeProbability());
        return by == Segments.By.BIAS && !onLabelsScale
                ? "the score is neither a probability of one class nor a quantity. Search by error"
                : null;
    }

    Weakness in(int other) {
        return new Weakness(by, model, task, other);
    }

    /** Whether the gains are of outcomes that happen or do not. */
    boolean countsEvents() {
        return by == Segments.By.FLIPS || task.type() != Task.REGRESSION;
    }

    /** The gains of a block's rows, with NaN for a row that takes no part. An infinite gain is a binary score that is no probability. */
    double[] gains(ScoredBlock block, Vector truth) {
        BlockScores scored = block.models().get(model);
        double[] scores = scored.scores(0);
        double[] gains = new double[block.size()];
        for (int i = 0; i < gains.length; i++) {
            gains[i] = Double.isNaN(scores[i])
                    ? Double.NaN
                    : by == Segments.By.FLIPS ? flip(scored, i) : miss(scored, scores[i], truth, i);
        }
        return gains;
    }

    private double flip(BlockScores scored, int row) {
        return Double.isNaN(scored.scores(variant)[row])
                ? Double.NaN
                : scored.nextFlip(variant, row, row + 1) == row ? 1 : 0;
    }

    private double miss(BlockScores scored, double score, Vector truth, int row) {
        if (task.type() == Task.MULTICLASS) {
            String label = truth.text(row);
            return label == null ? Double.NaN : task.sameClass(scored.predicted(0, row), label) ? 0 : 1;
        }
        double label = truth.numbers[row];
        if (!Double.isFinite(label)) {
            return Double.NaN;
        } else if (by == Segments.By.BIAS) {
            return task.type() == Task.BINARY && (score < 0 || score > 1) ? Double.POSITIVE_INFINITY : label - score;
        }
        return Math.abs(label - (task.type() == Task.BINARY ? scored.positive(0)[row] : score));
    }
}
