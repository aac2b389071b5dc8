package io.qstress.internal.audit;

import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import java.io.Serializable;

/**
 * What is asked of a model's scores.
 *
 * @param task the task
 * @param threshold the decision is {@code score > threshold}; NaN where no threshold decides
 * @param labelled whether there are true outcomes
 */
public record Question(Task task, double threshold, boolean labelled) implements Serializable {
    static Question of(BoundModel model) {
        return new Question(
                model.meaning().task(), model.threshold(), model.truth().isPresent());
    }

    public boolean hasThreshold() {
        return !Double.isNaN(threshold);
    }

    /** The metric that best tells how much a move matters. */
    public String effectMetric() {
        return hasThreshold() || task == Task.MULTICLASS ? "flipRate" : "meanAbsChange";
    }
}
