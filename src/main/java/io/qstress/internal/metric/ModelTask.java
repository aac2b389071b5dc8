package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ClassNames;
import io.qstress.internal.model.ScoreKind;
import java.io.Serializable;

/**
 * How a model's scores are to be taken, which settles the metrics that apply.
 *
 * @param type regression, binary or multiclass
 * @param kind what the score is
 * @param twoSided whether each row is decided as positive or negative
 * @param threshold the decision is {@code score > threshold}; NaN where the model decides itself, or nobody does
 * @param labelled whether there are true outcomes
 * @param spellingCounts whether 01 and 1 are two classes
 */
public record ModelTask(
        Task type, ScoreKind kind, boolean twoSided, double threshold, boolean labelled, boolean spellingCounts)
        implements Serializable {
    public static ModelTask of(BoundModel model) {
        return new ModelTask(
                model.task(),
                model.meaning().kind(),
                model.twoSided(),
                model.threshold(),
                model.truth() != null,
                model.spellingCounts());
    }

    public boolean decides() {
        return twoSided || type == Task.MULTICLASS;
    }

    boolean sameClass(String predicted, String truth) {
        return predicted.equals(truth)
                || (!spellingCounts && ClassNames.plain(predicted).equals(ClassNames.plain(truth)));
    }

    /** The metric that best tells how much a move matters. */
    public String effectMetric() {
        return decides() ? "flipRate" : "meanAbsChange";
    }
}
