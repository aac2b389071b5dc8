package io.qstress.internal.audit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;
import java.io.Serializable;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The sums behind the metrics of one group of rows in one variant. Tallies merge in any order. Counts are of weight. */
final class Tally implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final int MOST_CLASSES = 1000;

    /** The rows that fall on one side, such as "positive" or "right", and how that differs from the baseline. */
    static final class Share implements Serializable {
        private static final long serialVersionUID = 1L;
        double count;
        double gained;
        double lost;

        void add(boolean now, boolean before, double weight) {
            count += now ? weight : 0;
            if (now != before) {
                gained += now ? weight : 0;
                lost += now ? 0 : weight;
            }
        }

        Share merge(Share other) {
            count += other.count;
            gained += other.gained;
            lost += other.lost;
            return this;
        }
    }

    /** A mean and a variance, summed from the first value so that a narrow range far from 0 keeps its digits. */
    static final class Moments implements Serializable {
        private static final long serialVersionUID = 1L;
        double weight;
        private double origin;
        private double sum;
        private double squares;

        void add(double value, double more) {
            if (weight == 0) {
                origin = value;
            }
            double offset = value - origin;
            weight += more;
            sum += more * offset;
            squares += more * offset * offset;
        }

        void merge(Moments other) {
            if (other.weight > 0) {
                origin = weight == 0 ? other.origin : origin;
                double offset = other.origin - origin;
                squares += other.squares + 2 * offset * other.sum + other.weight * offset * offset;
                sum += other.sum + other.weight * offset;
                weight += other.weight;
            }
        }

        double mean() {
            return origin + sum / weight;
        }

        double sd() {
            return Math.sqrt(Math.max(0, squares / weight - sum / weight * (sum / weight)));
        }
    }

    final Histogram histogram;
    final Moments scores = new Moments();
    /** Over the rows that are scored in the baseline too. */
    final Moments changes = new Moments();

    final Share positive = new Share();
    final Share right = new Share();
    final TreeMap<String, Share> classes = new TreeMap<>();
    long rows;
    double unscored;
    double absChange;
    double maxAbsChange;
    double labelled;
    double truePositives;
    double falsePositives;
    double falseNegatives;
    double trueNegatives;
    double absError;
    double squaredError;

    Tally(int capacity, Question question) {
        histogram = new Histogram(capacity, question.task() != Task.REGRESSION && question.kind() != ScoreKind.MARGIN);
    }

    /** A NaN score is unscored, and a NaN truth unlabelled. A row that the baseline cannot score has not changed. */
    void add(Question question, double score, boolean now, double baseline, boolean was, double weight, double truth) {
        rows++;
        if (Double.isNaN(score) || weight == 0) {
            unscored += weight;
            return;
        }
        scores.add(score, weight);
        histogram.add(score, weight, question.task() == Task.BINARY ? truth : Double.NaN);

        boolean before = now;
        if (!Double.isNaN(baseline)) {
            double change = Math.abs(score - baseline);
            changes.add(score - baseline, weight);
            absChange += weight * change;
            maxAbsChange = change > maxAbsChange ? change : maxAbsChange;
            before = was;
        }
        positive.add(now, before, weight);
        if (Double.isFinite(truth)) {
            labelled += weight;
            if (question.task() == Task.BINARY) {
                boolean actual = truth == 1;
                right.add(now == actual, before == actual, weight);
                truePositives += now && actual ? weight : 0;
                falsePositives += now && !actual ? weight : 0;
                falseNegatives += !now && actual ? weight : 0;
                trueNegatives += !now && !actual ? weight : 0;
            } else {
                absError += weight * Math.abs(score - truth);
                squaredError += weight * (score - truth) * (score - truth);
            }
        }
    }

    /** For a scored row of a multiclass task, beside {@link #add}. */
    void addClass(Question question, String now, String before, double weight, @Nullable String truth) {
        classes.computeIfAbsent(now, unused -> new Share()).add(true, now.equals(before), weight);
        if (!now.equals(before)) {
            classes.computeIfAbsent(before, unused -> new Share()).add(false, true, weight);
        }
        if (truth != null) {
            labelled += weight;
            right.add(question.sameClass(now, truth), question.sameClass(before, truth), weight);
        }
        checkClasses();
    }

    private void checkClasses() {
        if (classes.size() > MOST_CLASSES) {
            throw new InvalidJobException("Cannot count more than " + MOST_CLASSES
                    + " classes: the model's output looks like a quantity. Set model.task = regression.");
        }
    }

    void merge(Tally other) {
        histogram.merge(other.histogram);
        scores.merge(other.scores);
        changes.merge(other.changes);
        positive.merge(other.positive);
        right.merge(other.right);
        other.classes.forEach((name, share) -> classes.merge(name, share, Share::merge));
        checkClasses();
        rows += other.rows;
        unscored += other.unscored;
        absChange += other.absChange;
        maxAbsChange = Math.max(maxAbsChange, other.maxAbsChange);
        labelled += other.labelled;
        truePositives += other.truePositives;
        falsePositives += other.falsePositives;
        falseNegatives += other.falseNegatives;
        trueNegatives += other.trueNegatives;
        absError += other.absError;
        squaredError += other.squaredError;
    }
}
