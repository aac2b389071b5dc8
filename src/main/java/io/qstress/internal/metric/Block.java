package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.scoring.ScoredRow;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some scored rows of one model, by column, in one variant and in the baseline. A NaN score is unscored. */
final class Block {
    final ModelTask task;
    final double[] weights;

    /** The quantity, or 1 and 0; NaN where there is no label, and in a multiclass task. */
    final double[] truths;

    /** In a multiclass task, each row's label and its class in every variant. */
    final @Nullable String[] labels;

    private final List<List<String>> classes = new ArrayList<>();
    private final double[][] allScores;
    private final boolean[][] allPositive;
    final double[] baseline;
    final boolean[] wasPositive;
    double[] scores;
    boolean[] positive;
    int size;
    private int variant;

    Block(ModelTask task, int variants, int capacity) {
        this.task = task;
        weights = new double[capacity];
        truths = new double[capacity];
        labels = new String[task.type() == Task.MULTICLASS ? capacity : 0];
        allScores = new double[variants][capacity];
        allPositive = new boolean[variants][capacity];
        baseline = allScores[0];
        wasPositive = allPositive[0];
        scores = baseline;
        positive = wasPositive;
    }

    void add(byte[] packed, List<String> predicted, double weight, @Nullable Object truth) {
        for (int v = 0; v < allScores.length; v++) {
            allScores[v][size] = ScoredRow.score(packed, v);
            allPositive[v][size] = ScoredRow.positive(packed, v);
        }
        if (labels.length > 0) {
            classes.add(predicted);
            labels[size] = (String) truth;
        }
        weights[size] = weight;
        truths[size++] = truth instanceof Double number ? number : Double.NaN;
    }

    void turnTo(int other) {
        variant = other;
        scores = allScores[other];
        positive = allPositive[other];
    }

    void clear() {
        size = 0;
        classes.clear();
    }

    /** Whether a row takes part in the metrics. */
    boolean counts(int row) {
        return !Double.isNaN(scores[row]) && weights[row] != 0;
    }

    /** The baseline's decision. A row that the baseline cannot score has not changed. */
    boolean positiveBefore(int row) {
        return Double.isNaN(baseline[row]) ? positive[row] : wasPositive[row];
    }

    String predicted(int row) {
        return classes.get(row).get(variant);
    }

    /** As {@link #positiveBefore}. */
    String predictedBefore(int row) {
        return classes.get(row).get(Double.isNaN(baseline[row]) ? variant : 0);
    }
}
