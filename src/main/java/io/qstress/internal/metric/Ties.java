package io.qstress.internal.metric;

import java.io.Serializable;
import java.util.Arrays;

/** The baseline's scores that equal a model's threshold or the edge of a grade, as whole points often do. */
public final class Ties implements Serializable {
    private static final long serialVersionUID = 1L;

    private final double threshold;
    private final double[] edges;
    private long onThreshold;
    private long onGrades;

    Ties(ModelTask task) {
        threshold = task.threshold();
        edges = task.grades().stream().mapToDouble(edge -> edge + 0.0).toArray();
    }

    void add(Block block) {
        for (int i = 0; i < block.size; i++) {
            onThreshold += block.baseline[i] == threshold ? 1 : 0;
            onGrades += Arrays.binarySearch(edges, block.baseline[i] + 0.0) >= 0 ? 1 : 0;
        }
    }

    void merge(Ties other) {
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
