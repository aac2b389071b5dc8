package io.qstress.internal.metric;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.block.Vector.Kind;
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

    // The weighted sums of the labels and of their rows' scores.
    double actual;
    double expected;

    // The labels themselves: those of a regression, and the weight of each class, which only the baseline keeps.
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
        actual += other.actual;
        expected += other.expected;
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
            double truth = block.truths[i];
            labelled += weight;
            right.add(1 - Math.abs(now - truth), 1 - Math.abs(block.wasPositive[i] - truth), weight);
            truePositives += weight * now * truth;
            falsePositives += weight * now * (1 - truth);
            falseNegatives += weight * (1 - now) * truth;
            trueNegatives += weight * (1 - now) * (1 - truth);
            actual += weight * truth;
            expected += block.scores[i] < 0 || block.scores[i] > 1 ? Double.NaN : weight * block.scores[i];
        } else if (Double.isFinite(block.truths[i])) {
            double error = block.scores[i] - block.truths[i];
            labelled += weight;
            absError += weight * Math.abs(error);
            squaredError += weight * error * error;
            quantities.add(block.truths[i], weight);
            actual += weight * block.truths[i];
            expected += weight * block.scores[i];
        }
    }

    double rootMeanSquare() {
        return Math.sqrt(squaredError / labelled);
    }

    /** It has no value where a binary model's score is no probability. */
    void writeActualToExpected(String name, FigureWriter out) {
        double ratio = expected == 0 ? Double.NaN : actual / expected;
        out.value(name, ratio);
        double rows = out.rowsPerWeight() * labelled;
        // A regression's ratio gets the normal interval of its mean error, with the scores taken as given.
        if (quantities.weight > 0 && rows > 1 && Double.isFinite(ratio)) {
            double bias = (actual - expected) / labelled;
            double half = FigureWriter.Z
                    * Math.sqrt(Math.max(0, squaredError / labelled - bias * bias) / (rows - 1))
                    / Math.abs(expected / labelled);
            out.figures().intervals.put(name, new Results.Interval(ratio - half, ratio + half));
        }
    }

    double explainedVariance() {
        double ratio = rootMeanSquare() / quantities.sd();
        return Double.isFinite(ratio) ? 1 - ratio * ratio : Double.NaN;
    }

    void writeAccuracy(String name, FigureWriter out) {
        out.share(name, right, labelled);
    }
}
