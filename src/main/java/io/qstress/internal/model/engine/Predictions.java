package io.qstress.internal.model.engine;

import io.qstress.internal.text.Numbers;
import org.jspecify.annotations.Nullable;

/**
 * What an engine makes of a batch, row by row.
 *
 * @param scores NaN where a row cannot be scored
 * @param positive the model's own decisions, where it {@link OutputMeaning#decides makes them}
 * @param classes in a multiclass task, the classes' names. Where one is null, the score is the class's number
 */
public record Predictions(
        double[] scores, boolean[] positive, @Nullable String[] classes) {
    /** For a model that gives numbers alone. */
    public Predictions(double[] scores) {
        this(scores, new boolean[scores.length], new String[scores.length]);
    }

    public String predicted(int row) {
        String name = classes[row];
        return name != null ? name : Numbers.exact(scores[row]);
    }
}
