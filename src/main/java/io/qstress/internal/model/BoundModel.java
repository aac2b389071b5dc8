package io.qstress.internal.model;

import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import java.util.List;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * A model of any kind, checked against a table and ready to score it.
 *
 * @param adapter what scores
 * @param threshold the decision is {@code score > threshold}; NaN where the model decides itself, or nobody does
 * @param truth the true outcome, if any: a quantity, 1 or 0, or a class's name, as the task has it
 * @param spellingCounts whether 01 and 1 are two classes, rather than one in two spellings
 * @param reconcile the stored scores that the baseline must reproduce, if any
 * @param grades the upper edges of its rating grades, if any
 * @param gradeNames the name of each grade, which by default is its number from 1
 * @param labelReads the columns that the true outcome is made from
 */
public record BoundModel(
        Adapter adapter,
        double threshold,
        @Nullable Column truth,
        boolean spellingCounts,
        Model.@Nullable Reconcile reconcile,
        List<Double> grades,
        List<String> gradeNames,
        List<Field> labelReads,
        ScoredBy scoredBy) {
    /**
     * @param walked whether qstress walks the model's trees itself
     * @param notWalked why it does not, where the model has trees
     */
    public record ScoredBy(boolean walked, @Nullable String notWalked) {
        public static final ScoredBy LIBRARY = new ScoredBy(false, null);
        public static final ScoredBy TREES = new ScoredBy(true, null);
    }

    public OutputMeaning meaning() {
        return adapter.meaning();
    }

    public Task task() {
        return meaning().task();
    }

    /** Whether each row is decided as positive or negative. */
    public boolean twoSided() {
        return task() == Task.BINARY || !Double.isNaN(threshold);
    }

    public boolean decides() {
        return twoSided() || task() == Task.MULTICLASS;
    }

    /** The columns that the model is given. */
    public List<Field> reads() {
        return adapter.reads();
    }
}
