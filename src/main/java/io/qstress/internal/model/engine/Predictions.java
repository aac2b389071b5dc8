package io.qstress.internal.model.engine;

import io.qstress.internal.text.Numbers;
import java.util.List;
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

    /** Those of several batches, one after the other. */
    public static Predictions join(List<Predictions> parts) {
        if (parts.size() == 1) {
            return parts.get(0);
        }
        Predictions all = new Predictions(
                new double[parts.stream().mapToInt(part -> part.scores.length).sum()]);
        int at = 0;
        for (Predictions part : parts) {
            System.arraycopy(part.scores, 0, all.scores, at, part.scores.length);
            System.arraycopy(part.positive, 0, all.positive, at, part.scores.length);
            System.arraycopy(part.classes, 0, all.classes, at, part.scores.length);
            at += part.scores.length;
        }
        return all;
    }

    public String predicted(int row) {
        String name = classes[row];
        return name != null ? name : Numbers.exact(scores[row]);
    }
}
