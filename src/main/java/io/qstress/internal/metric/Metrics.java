package io.qstress.internal.metric;

import static io.qstress.internal.metric.Metric.Scope.ANY;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_BINARY;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_CLASSIFIER;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_REGRESSION;
import static io.qstress.internal.metric.Metric.Scope.MULTICLASS;
import static io.qstress.internal.metric.Metric.Scope.TWO_SIDED;
import static io.qstress.internal.metric.Metric.Unit.FRACTION;
import static io.qstress.internal.metric.Metric.Unit.NUMBER;
import static io.qstress.internal.metric.Metric.Unit.RATE;
import static io.qstress.internal.metric.Metric.Unit.SHARE;

import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * Every metric, in the order of the results. Gates, slices, the files and the report ask here. docs/outputs.md defines
 * each.
 */
public final class Metrics {
    /** This one has a value for each class, under {@code classRates.CLASS}. */
    public static final String CLASS_RATES = "classRates";

    private static final String FLIPS = "Decisions that flip";

    private static final List<Metric> ALL = List.of(
            new Metric(
                    "mean",
                    "Mean score",
                    NUMBER,
                    ANY,
                    ScoreSums.KIND,
                    (name, s, out) -> out.mean(name, s.scores, s.changes)),
            number("sd", "Standard deviation of the score", ANY, ScoreSums.KIND, s -> s.scores.sd()),
            number("min", "Least score", ANY, Histogram.KIND, h -> h.quantile(0).value()),
            quantile("q025", "2.5th percentile of the score", 0.025),
            quantile("median", "Median score", 0.5),
            quantile("q975", "97.5th percentile of the score", 0.975),
            number(
                    "max",
                    "Greatest score",
                    ANY,
                    Histogram.KIND,
                    h -> h.quantile(1).value()),
            number(
                    "meanAbsChange",
                    "Mean change of a row's score",
                    ANY,
                    ScoreSums.KIND,
                    s -> s.absChange / s.changes.weight),
            number(
                    "maxAbsChange",
                    "Largest change of a row's score",
                    ANY,
                    ScoreSums.KIND,
                    s -> s.changes.weight == 0 ? Double.NaN : s.maxAbsChange),
            number("unscored", "Rows with no score", ANY, ScoreSums.KIND, s -> s.unscored),
            new Metric(
                    "positiveRate",
                    "Positive rate",
                    SHARE,
                    TWO_SIDED,
                    DecisionSums.KIND,
                    (name, s, out) -> out.share(name, s.positive, s.scored)),
            new Metric(
                    "flipRate",
                    FLIPS,
                    RATE,
                    TWO_SIDED,
                    DecisionSums.KIND,
                    (name, s, out) -> out.changeRate(name, s.positive.gained + s.positive.lost, s.scored)),
            number("flipsUp", "Flips to positive", TWO_SIDED, DecisionSums.KIND, s -> s.positive.gained),
            number("flipsDown", "Flips to negative", TWO_SIDED, DecisionSums.KIND, s -> s.positive.lost),
            new Metric(
                    CLASS_RATES,
                    "Share of class",
                    SHARE,
                    MULTICLASS,
                    ClassSums.KIND,
                    (name, s, out) -> out.classes.forEach(
                            own -> out.share(name + "." + own, s.classes.getOrDefault(own, new Share()), s.scored))),
            new Metric(
                    "flipRate",
                    FLIPS,
                    RATE,
                    MULTICLASS,
                    ClassSums.KIND,
                    (name, s, out) -> out.changeRate(
                            name,
                            s.classes.values().stream()
                                    .mapToDouble(share -> share.gained)
                                    .sum(),
                            s.scored)),
            number(
                    "rmse",
                    "Root mean square error",
                    LABELLED_REGRESSION,
                    LabelSums.KIND,
                    s -> Math.sqrt(s.squaredError / s.labelled)),
            number("mae", "Mean absolute error", LABELLED_REGRESSION, LabelSums.KIND, s -> s.absError / s.labelled),
            new Metric(
                    "accuracy",
                    "Accuracy",
                    RATE,
                    LABELLED_CLASSIFIER,
                    LabelSums.KIND,
                    (name, s, out) -> out.share(name, s.right, s.labelled)),
            new Metric(
                    "auc",
                    "Area under the ROC curve",
                    FRACTION,
                    LABELLED_BINARY,
                    Histogram.KIND,
                    (name, h, out) -> out.estimate(name, h.auc())),
            number("truePositives", "True positives", LABELLED_BINARY, LabelSums.KIND, s -> s.truePositives),
            number("falsePositives", "False positives", LABELLED_BINARY, LabelSums.KIND, s -> s.falsePositives),
            number("trueNegatives", "True negatives", LABELLED_BINARY, LabelSums.KIND, s -> s.trueNegatives),
            number("falseNegatives", "False negatives", LABELLED_BINARY, LabelSums.KIND, s -> s.falseNegatives));

    private Metrics() {}

    private static <S extends Sums<S>> Metric number(
            String name, String title, Metric.Scope scope, Sums.Kind<S> sums, ToDoubleFunction<S> value) {
        return new Metric(
                name, title, NUMBER, scope, sums, (own, found, out) -> out.values.put(own, value.applyAsDouble(found)));
    }

    private static Metric quantile(String name, String title, double level) {
        return new Metric(
                name,
                title,
                NUMBER,
                ANY,
                Histogram.KIND,
                (own, histogram, out) -> out.estimate(own, histogram.quantile(level)));
    }

    /** Those that a model has. */
    public static List<Metric> of(ModelTask task) {
        return ALL.stream().filter(metric -> metric.applies(task)).toList();
    }

    /** The metric behind a name in the results or in a gate, in any case. */
    public static Optional<Metric> named(String name) {
        return ALL.stream()
                .filter(metric -> metric.name().equalsIgnoreCase(name.split("\\.", 2)[0]))
                .findFirst();
    }

    public static String title(String name) {
        return named(name)
                .map(metric ->
                        metric.title() + name.substring(metric.name().length()).replaceFirst("\\.", " "))
                .orElse(name);
    }

    public static boolean isRate(String name) {
        return isShare(name)
                || named(name).filter(metric -> metric.unit() == RATE).isPresent();
    }

    public static boolean isShare(String name) {
        return named(name).filter(metric -> metric.unit() == SHARE).isPresent();
    }

    public static boolean needsTruth(String name) {
        return named(name).filter(Metric::needsTruth).isPresent();
    }
}
