package io.qstress.internal.metric;

import io.qstress.api.Task;
import java.util.HashMap;
import java.util.Map;

/** How well the scores and decisions agree with the labels, over the scored rows that have a label. */
final class LabelSums implements Sums<LabelSums> {
    static final Kind<LabelSums> KIND = new Kind<>(LabelSums.class, (task, capacity) -> new LabelSums());

    double labelled;
    final Share right = new Share();
    double truePositives;
    double falsePositives;
    double falseNegatives;
    double trueNegatives;
    double absError;
    double squaredError;

    // The labels themselves, which only the baseline keeps: those of a regression, and the weight of each class.
    final Moments quantities = new Moments();
    final Map<String, Double> classes = new HashMap<>();

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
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
        quantities.merge(other.quantities);
        other.classes.forEach(this::addClass);
    }

    private void addClass(String label, double weight) {
        if (classes.size() < ClassSums.MOST_CLASSES || classes.containsKey(label)) {
            classes.merge(label, weight, Double::sum);
        }
    }

    private void add(ScoredVariant block, int i, double weight) {
        ModelTask task = block.task;
        String label = task.type() == Task.MULTICLASS ? block.labels[i] : null;
        if (label != null) {
            labelled += weight;
            if (block.atBaseline()) {
                addClass(label, weight);
            }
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
            if (block.atBaseline()) {
                quantities.add(block.truths[i], weight);
            }
        }
    }

    double rootMeanSquare() {
        return Math.sqrt(squaredError / labelled);
    }

    void writeAccuracy(String name, FigureWriter out) {
        out.share(name, right, labelled);
    }
}
