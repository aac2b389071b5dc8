package io.qstress.internal.metric;

import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;

/** The baseline's scores that equal a model's threshold or the edge of a grade, as whole points often do. */
public final class Ties implements BlockSums<Ties> {

    private final int model;
    private final double threshold;
    private final double[] edges;
    private long onThreshold;
    private long onGrades;

    Ties(int model, ModelTask task) {
        this.model = model;
        threshold = task.threshold();
        edges = Numbers.array(task.grades(), edge -> edge + 0.0);
    }

    @Override
    public void add(ScoredBlock block) {
        double[] baseline = block.models().get(model).scores(0);
        for (int i = 0; i < block.size(); i++) {
            onThreshold += baseline[i] == threshold ? 1 : 0;
            onGrades += Arrays.binarySearch(edges, baseline[i] + 0.0) >= 0 ? 1 : 0;
        }
    }

    @Override
    public void merge(Ties other) {
        onThreshold += other.onThreshold;
        onGrades += other.onGrades;
    }

    public long onThreshold() {
        return onThreshold;
    }

    public long onGrades() {
        return onGrades;
    }
}
