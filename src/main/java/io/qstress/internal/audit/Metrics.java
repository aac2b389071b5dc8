package io.qstress.internal.audit;

import io.qstress.api.Results;
import io.qstress.api.Task;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads the metrics, their errors and their intervals from a tally. docs/outputs.md defines each. */
final class Metrics {
    static final String CLASS_RATES = "classRates";

    /** The normal quantile of 0.975. */
    private static final double Z = 1.959963984540054;

    final Map<String, Double> values = new LinkedHashMap<>();
    final Map<String, Double> errors = new LinkedHashMap<>();
    final Map<String, Results.Interval> intervals = new LinkedHashMap<>();

    private final Tally tally;
    private final boolean moved;

    /** Every one of {@code classes} gets a rate. The baseline, which is not {@code moved}, gets no intervals for changes. */
    Metrics(Question question, Tally tally, Collection<String> classes, boolean moved) {
        this.tally = tally;
        this.moved = moved;
        double scored = tally.scores.weight;
        double paired = tally.changes.weight;
        values.put("mean", tally.scores.mean());
        values.put("sd", tally.scores.sd());
        values.put("min", tally.histogram.quantile(0).value());
        estimate("q025", tally.histogram.quantile(0.025));
        estimate("median", tally.histogram.quantile(0.5));
        estimate("q975", tally.histogram.quantile(0.975));
        values.put("max", tally.histogram.quantile(1).value());
        values.put("meanAbsChange", tally.absChange / paired);
        values.put("maxAbsChange", paired == 0 ? Double.NaN : tally.maxAbsChange);
        values.put("unscored", tally.unscored);
        meanInterval("mean", tally.scores);
        if (moved) {
            meanInterval("meanChange", tally.changes);
        }
        if (question.twoSided()) {
            share("positiveRate", "positiveRateChange", tally.positive, scored);
            flips(tally.positive.gained + tally.positive.lost);
            values.put("flipsUp", tally.positive.gained);
            values.put("flipsDown", tally.positive.lost);
        } else if (question.task() == Task.MULTICLASS) {
            classes.forEach(name -> share(
                    CLASS_RATES + "." + name,
                    "classRatesChange." + name,
                    tally.classes.getOrDefault(name, new Tally.Share()),
                    scored));
            flips(tally.classes.values().stream()
                    .mapToDouble(share -> share.gained)
                    .sum());
        }
        if (question.labelled()) {
            againstTruth(question.task());
        }
    }

    /** The names that a question's metrics have, but for the classes' rates. */
    static Set<String> names(Question question) {
        Tally none = new Tally(1, question);
        none.histogram.pack();
        return new Metrics(question, none, List.of(), false).values.keySet();
    }

    private void againstTruth(Task task) {
        if (task == Task.REGRESSION) {
            values.put("rmse", Math.sqrt(tally.squaredError / tally.labelled));
            values.put("mae", tally.absError / tally.labelled);
            return;
        }
        share("accuracy", "accuracyChange", tally.right, tally.labelled);
        if (task == Task.BINARY) {
            estimate("auc", tally.histogram.auc());
            values.put("truePositives", tally.truePositives);
            values.put("falsePositives", tally.falsePositives);
            values.put("trueNegatives", tally.trueNegatives);
            values.put("falseNegatives", tally.falseNegatives);
        }
    }

    private void estimate(String name, Histogram.Estimate estimate) {
        values.put(name, estimate.value());
        errors.put(name, estimate.error());
    }

    private void flips(double flips) {
        values.put("flipRate", flips / tally.scores.weight);
        if (moved) {
            wilson("flipRate", flips, tally.scores.weight);
        }
    }

    /** A rate, and Bonett and Price's interval for the paired change in it, which adds one row to each kind of flip. */
    private void share(String name, String change, Tally.Share share, double n) {
        values.put(name, share.count / n);
        wilson(name, share.count, n);
        if (moved && n > 0) {
            double up = (share.gained + 1) / (n + 2);
            double down = (share.lost + 1) / (n + 2);
            double half = Z * Math.sqrt((up + down - (up - down) * (up - down)) / (n + 2));
            intervals.put(change, new Results.Interval(Math.max(-1, up - down - half), Math.min(1, up - down + half)));
        }
    }

    private void wilson(String name, double count, double n) {
        if (n > 0) {
            double centre = (count + Z * Z / 2) / (n + Z * Z);
            double half = Z / (n + Z * Z) * Math.sqrt(Math.max(0, count * (n - count) / n) + Z * Z / 4);
            intervals.put(name, new Results.Interval(count == 0 ? 0 : centre - half, count >= n ? 1 : centre + half));
        }
    }

    private void meanInterval(String name, Tally.Moments moments) {
        if (moments.weight > 1) {
            double half = Z * moments.sd() / Math.sqrt(moments.weight - 1);
            intervals.put(name, new Results.Interval(moments.mean() - half, moments.mean() + half));
        }
    }
}
