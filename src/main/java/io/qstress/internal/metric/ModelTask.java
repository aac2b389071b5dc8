package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ClassNames;
import io.qstress.internal.model.ScoreKind;
import java.io.Serializable;
import java.util.List;

/**
 * How a model's scores are to be taken, which settles the metrics that apply.
 *
 * @param type regression, binary or multiclass
 * @param kind what the score is
 * @param twoSided whether each row is decided as positive or negative
 * @param threshold the decision is {@code score > threshold}; NaN where the model decides itself, or nobody does
 * @param labelled whether there are true outcomes
 * @param spellingCounts whether 01 and 1 are two classes
 * @param grades the upper edges of its rating grades, if any
 */
public record ModelTask(
        Task type,
        ScoreKind kind,
        boolean twoSided,
        double threshold,
        boolean labelled,
        boolean spellingCounts,
        List<Double> grades)
        implements Serializable {
    public static ModelTask of(BoundModel model) {
        boolean labelled = model.truth() != null;
        ScoreKind kind = model.meaning().kind();
        return new ModelTask(
                model.task(),
                kind,
                model.twoSided(),
                model.threshold(),
                labelled,
                model.spellingCounts(),
                model.grades());
    }

    public boolean decides() {
        return twoSided || type == Task.MULTICLASS;
    }

    /** Whether the score is a probability or, as a bare number that is cut between 0 and 1, may prove to be one. */
    public boolean mayBeProbability() {
        return kind == ScoreKind.PROBABILITY || (kind == ScoreKind.NUMBER && !(threshold <= 0 || threshold >= 1));
    }

    /** Whether two models' decisions can be compared. */
    public boolean decidesLike(ModelTask other) {
        return decides() && other.decides() && twoSided == other.twoSided;
    }

    public boolean sameClass(String predicted, String truth) {
        return predicted.equals(truth)
                || (!spellingCounts && ClassNames.plain(predicted).equals(ClassNames.plain(truth)));
    }

    /** The metric that best tells how much a move matters. */
    public String effectMetric() {
        return decides() ? "flipRate" : "meanAbsChange";
    }
}
