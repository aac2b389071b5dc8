package io.qstress.internal.metric;

import io.qstress.api.Task;

/** How the scored rows that have a label agree with it. */
final class LabelSums implements Sums<LabelSums> {
    static final Kind<LabelSums> KIND = new Kind<>(LabelSums.class, (task, capacity) -> new LabelSums());
    private static final long serialVersionUID = 1L;

    double labelled;
    final Share right = new Share();
    double truePositives;
    double falsePositives;
    double falseNegatives;
    double trueNegatives;
    double absError;
    double squaredError;

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i)) {
                add(block, i, block.weights[i]);
            }
        }
    }

    @Override
    public void merge(LabelSums other) {
        labelled += other.labelled;
        right.merge(other.right);
        truePositives += other.truePositives;
        falsePositives += other.falsePositives;
        falseNegatives += other.falseNegatives;
        trueNegatives += other.trueNegatives;
        absError += other.absError;
        squaredError += other.squaredError;
    }

    private void add(Block block, int i, double weight) {
        ModelTask task = block.task;
        String label = task.type() == Task.MULTICLASS ? block.labels[i] : null;
        if (label != null) {
            labelled += weight;
            right.add(
                    task.sameClass(block.predicted(i), label), task.sameClass(block.predictedBefore(i), label), weight);
        } else if (Double.isFinite(block.truths[i]) && task.type() == Task.BINARY) {
            double now = block.positive[i];
            double actual = block.truths[i];
            labelled += weight;
            right.add(1 - Math.abs(now - actual), 1 - Math.abs(block.wasPositive[i] - actual), weight);
            truePositives += weight * now * actual;
            falsePositives += weight * now * (1 - actual);
            falseNegatives += weight * (1 - now) * actual;
            trueNegatives += weight * (1 - now) * (1 - actual);
        } else if (Double.isFinite(block.truths[i])) {
            double error = block.scores[i] - block.truths[i];
            labelled += weight;
            absError += weight * Math.abs(error);
            squaredError += weight * error * error;
        }
    }
}
