package io.qstress.internal.audit;

import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ClassNames;
import io.qstress.internal.model.ScoreKind;
import java.io.Serializable;

/**
 * What is asked of a model's scores.
 *
 * @param task the task
 * @param kind what the score is
 * @param twoSided whether each row is decided as positive or negative
 * @param threshold the decision is {@code score > threshold}; NaN where the model decides itself, or nobody does
 * @param labelled whether there are true outcomes
 * @param spellingCounts whether 01 and 1 are two classes
 */
public record Question(
        Task task, ScoreKind kind, boolean twoSided, double threshold, boolean labelled, boolean spellingCounts)
        implements Serializable {
    static Question of(BoundModel model) {
        return new Question(
                model.task(),
                model.meaning().kind(),
                model.twoSided(),
                model.threshold(),
                model.truth() != null,
                model.spellingCounts());
    }

    boolean sameClass(String predicted, String truth) {
        return predicted.equals(truth)
                || (!spellingCounts && ClassNames.plain(predicted).equals(ClassNames.plain(truth)));
    }

    /** The metric that best tells how much a move matters. */
    public String effectMetric() {
        return twoSided || task == Task.MULTICLASS ? "flipRate" : "meanAbsChange";
    }
}
