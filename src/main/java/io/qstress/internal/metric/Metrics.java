package io.qstress.internal.metric;

import static io.qstress.internal.metric.Metric.Range.SCORES;
import static io.qstress.internal.metric.Metric.Scope.ANY;
import static io.qstress.internal.metric.Metric.Scope.GRADED;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_BINARY;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_CLASSIFIER;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_PROBABILITY;
import static io.qstress.internal.metric.Metric.Scope.LABELLED_REGRESSION;
import static io.qstress.internal.metric.Metric.Scope.MULTICLASS;
import static io.qstress.internal.metric.Metric.Scope.TWO_SIDED;
import static io.qstress.internal.metric.Metric.Unit.FRACTION;
import static io.qstress.internal.metric.Metric.Unit.NUMBER;
import static io.qstress.internal.metric.Metric.Unit.RATE;
import static io.qstress.internal.metric.Metric.Unit.SHARE;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every metric, in the order of the results. Gates, slices, the files and the report ask here. docs/outputs.md defines
 * each.
 */
public final class Metrics {
    /** This metric has a value for each class, under {@code classRates.CLASS}. */
    public static final String CLASS_RATES = "classRates";

    /** This metric needs both models. */
    public static final String DISAGREEMENT = "disagreement";

    public static final String PSI = "psi";
    public static final String GINI = "gini";
    public static final String ACTUAL_TO_EXPECTED = "actualToExpected";
    public static final String KL = "kl";
    public static final String EFFECTIVE_ROWS = "effectiveRows";

    /** A job has these metrics where any stress changes the weights, with or without a model. */
    public static final List<Metric> OF_WEIGHTS = List.of(
            number(KL, "Relative entropy of the weights", ANY, WeightSums.KIND, WeightSums::kl),
            number(EFFECTIVE_ROWS, "Effective rows", ANY, WeightSums.KIND, WeightSums::effectiveRows));

    /** The names of the metrics that compare a row's score with its own at the baseline, which new weights leave at 0. */
    public static final Set<String> OF_CHANGES =
            Set.of("meanAbsChange", "maxAbsChange", "flipRate", "flipsUp", "flipsDown", "gradeChangeRate");

    /** Released jobs may use these names for metrics of their own, which then take the built-in ones' place. */
    static final List<String> YIELDING = List.of(GINI, ACTUAL_TO_EXPECTED, "r2");

    private static final String GINI_TITLE = "Gini coefficient";
    private static final Pattern FAIRNESS = Pattern.compile("(?is)" + ValidationRecords.FAIRNESS + "\\.(.+)\\.(\\w+)");
    private static final String FLIPS = "Decisions that flip";
    private static final String STABILITY = "Population stability index";

    private static final List<Metric> ALL = List.of(
            new Metric("mean", "Mean score", NUMBER, ANY, ScoreSums.KIND, ScoreSums::writeMean)
                    .within(SCORES)
                    .meanOf(RowParts::score),
            number("sd", "Standard deviation of the score", ANY, ScoreSums.KIND, s -> s.scores.sd()),
            number("min", "Least score", ANY, Histogram.KIND, Histogram::least).within(SCORES),
            quantile("q025", "2.5th percentile of the score", 0.025),
            quantile("median", "Median score", 0.5),
            quantile("q975", "97.5th percentile of the score", 0.975),
            number("max", "Greatest score", ANY, Histogram.KIND, Histogram::greatest)
                    .within(SCORES),
            number("meanAbsChange", "Mean change of a row's score", ANY, ScoreSums.KIND, ScoreSums::meanChange)
                    .meanOf(RowParts::absChange),
            number("maxAbsChange", "Largest change of a row's score", ANY, ScoreSums.KIND, ScoreSums::largestChange),
            count("unscored", "Rows with no score", ANY, ScoreSums.KIND, s -> s.unscored),
            new Metric("positiveRate", "Positive rate", SHARE, TWO_SIDED, DecisionSums.KIND, DecisionSums::writeRate)
                    .meanOf(RowParts::positive),
            new Metric("flipRate", FLIPS, RATE, TWO_SIDED, DecisionSums.KIND, DecisionSums::writeFlips)
                    .meanOf(RowParts::flipped),
            count("flipsUp", "Flips to positive", TWO_SIDED, DecisionSums.KIND, s -> s.positive.gained),
            count("flipsDown", "Flips to negative", TWO_SIDED, DecisionSums.KIND, s -> s.positive.lost),
            new Metric(CLASS_RATES, "Share of class", SHARE, MULTICLASS, ClassSums.KIND, ClassSums::writeRates),
            new Metric("flipRate", FLIPS, RATE, MULTICLASS, ClassSums.KIND, ClassSums::writeFlips)
                    .meanOf(RowParts::flipped),
            number("rmse", "Root mean square error", LABELLED_REGRESSION, LabelSums.KIND, LabelSums::rootMeanSquare)
                    .madeOf(new RowParts(RowParts.Total.ROOT_OF_MEAN, RowParts::squaredError)),
            number("mae", "Mean absolute error", LABELLED_REGRESSION, LabelSums.KIND, s -> s.absError / s.labelled)
                    .meanOf(RowParts::absError),
            number(
                            "r2",
                            "Share of the variance explained",
                            LABELLED_REGRESSION,
                            LabelSums.KIND,
                            LabelSums::explainedVariance)
                    .within(Metric.Range.UP_TO_ONE),
            new Metric(
                            GINI,
                            GINI_TITLE,
                            FRACTION,
                            LABELLED_REGRESSION,
                            List.of(LorenzSums.KIND, Histogram.KIND),
                            Metrics::writeLorenz)
                    .within(Metric.Range.MINUS_ONE_TO_ONE),
            actualToExpected(LABELLED_REGRESSION),
            new Metric("accuracy", "Accuracy", RATE, LABELLED_CLASSIFIER, LabelSums.KIND, LabelSums::writeAccuracy)
                    .meanOf(RowParts::right),
            ofCurves("auc", "Area under the ROC curve", LabelCurves::auc),
            ofCurves(GINI, GINI_TITLE, LabelCurves::gini).within(Metric.Range.MINUS_ONE_TO_ONE),
            ofCurves("ks", "Kolmogorov-Smirnov statistic", LabelCurves::ks),
            number("brier", "Brier score", LABELLED_PROBABILITY, LossSums.KIND, s -> s.squares / s.labelled)
                    .within(Metric.Range.ZERO_TO_ONE)
                    .meanOf(RowParts::brier),
            number("logLoss", "Log loss", LABELLED_PROBABILITY, LossSums.KIND, s -> s.logs / s.labelled)
                    .meanOf(RowParts::logLoss),
            actualToExpected(LABELLED_PROBABILITY),
            count("truePositives", "True positives", LABELLED_BINARY, LabelSums.KIND, s -> s.truePositives),
            count("falsePositives", "False positives", LABELLED_BINARY, LabelSums.KIND, s -> s.falsePositives),
            count("trueNegatives", "True negatives", LABELLED_BINARY, LabelSums.KIND, s -> s.trueNegatives),
            count("falseNegatives", "False negatives", LABELLED_BINARY, LabelSums.KIND, s -> s.falseNegatives),
            new Metric(PSI, STABILITY, NUMBER, Metric.Scope.UNGRADED, Histogram.KIND, Stability::overDeciles),
            new Metric(PSI, STABILITY, NUMBER, GRADED, GradeSums.KIND, Stability::overGrades),
            new Metric(PSI, STABILITY, NUMBER, Metric.Scope.BARE_CLASS, ClassSums.KIND, Stability::overClasses),
            new Metric("gradeChangeRate", "Rows that change grade", RATE, GRADED, GradeSums.KIND, GradeSums::write));

    private static final Metric RIVALLED = new Metric(
            DISAGREEMENT,
            "Decisions on which the two models differ",
            RATE,
            ANY,
            DisagreementSums.KIND,
            (s, name, out) -> out.rate(name, s.differing, s.scored));

    private Metrics() {}

    private static <S extends Sums<S>> Metric number(
            String name, String title, Metric.Scope scope, Sums.Kind<S> sums, ToDoubleFunction<S> value) {
        return new Metric(
                name, title, NUMBER, scope, sums, (found, own, out) -> out.value(own, value.applyAsDouble(found)));
    }

    private static <S extends Sums<S>> Metric count(
            String name, String title, Metric.Scope scope, Sums.Kind<S> sums, ToDoubleFunction<S> value) {
        return number(name, title, scope, sums, value).within(Metric.Range.ROWS);
    }

    private static Metric actualToExpected(Metric.Scope scope) {
        return new Metric(
                        ACTUAL_TO_EXPECTED,
                        "Actual over expected",
                        NUMBER,
                        scope,
                        LabelSums.KIND,
                        LabelSums::writeActualToExpected)
                .within(Metric.Range.ANY);
    }

    private static void writeLorenz(Tally tally, String name, FigureWriter out) {
        out.figures()
                .estimate(
                        name,
                        tally.get(LorenzSums.KIND)
                                .gini(tally.get(Histogram.KIND), out.baseline().get(LorenzSums.KIND)));
    }

    private static Metric quantile(String name, String title, double level) {
        Metric.Formula<Histogram> formula = (scores, own, out) -> out.figures().estimate(own, scores.quantile(level));
        return new Metric(name, title, NUMBER, ANY, Histogram.KIND, formula).within(SCORES);
    }

    private static Metric ofCurves(String name, String title, Function<LabelCurves, Histogram.Estimate> value) {
        Metric.Formula<Histogram> formula =
                (scores, own, out) -> out.figures().estimate(own, value.apply(new LabelCurves(scores)));
        return new Metric(name, title, FRACTION, LABELLED_BINARY, Histogram.KIND, formula);
    }

    /** The built-in metrics of one model. */
    public static List<Metric> of(ModelTask task) {
        return Lists.filter(ALL, metric -> metric.applies(task));
    }

    /** A model's built-in metrics, its disagreement with any rival, the metrics of any new weights, and the user's. */
    public static List<Metric> of(ModelTask task, @Nullable ModelTask rival, List<OwnMetric> own, boolean reweighted) {
        List<Metric> all = new ArrayList<>(of(task));
        all.removeIf(metric -> own.stream().anyMatch(user -> user.name().equalsIgnoreCase(metric.name())));
        if (rival != null && task.decidesLike(rival)) {
            all.add(RIVALLED);
        }
        if (reweighted) {
            all.addAll(OF_WEIGHTS);
        }
        all.addAll(ofUser(own));
        return all;
    }

    static List<Metric> ofUser(List<OwnMetric> own) {
        Sums.Kind<OwnSums> sums = OwnSums.kind(own.size());
        return Lists.indexed(own.size(), k -> {
            OwnMetric metric = own.get(k);
            return number(metric.name(), metric.name(), ANY, sums, s -> s.value(k, metric.isSum()))
                    .within(Metric.Range.ANY)
                    .madeOf(RowParts.ofUser(k, metric.isSum()));
        });
    }

    /** The built-in metric behind a name in the results or in a gate, in any case. */
    public static Optional<Metric> named(String name) {
        String bare = ofFirstModel(name).split("\\.", 2)[0];
        List<Metric> known = Lists.concat(ALL, Lists.concat(List.of(RIVALLED), OF_WEIGHTS));
        return Lists.first(known, metric -> metric.name().equalsIgnoreCase(bare));
    }

    /** A name without its {@code challenger.}. */
    public static String ofFirstModel(String name) {
        return name.replaceFirst("(?i)^" + ResultRecords.CHALLENGER + "\\.", "");
    }

    public static String title(String name) {
        String own = ofFirstModel(name);
        Matcher fairness = FAIRNESS.matcher(own);
        if (fairness.matches()) {
            return (fairness.group(2).equalsIgnoreCase(ValidationRecords.ODDS_GAP)
                            ? "Gap in error rates by "
                            : "Approval ratio by ")
                    + fairness.group(1)
                    + (own.equals(name) ? "" : ", challenger");
        }
        return named(own)
                        .map(metric -> metric.title()
                                + own.substring(metric.name().length()).replaceFirst("\\.", " "))
                        .orElse(own)
                + (own.equals(name) ? "" : ", challenger");
    }

    /** A metric as a sentence names it, such as "the mean score". */
    public static String inSentence(String name) {
        String title = title(name);
        if (title.equals(name)) {
            return name;
        } else if (name.equals("flipRate")) {
            return "the share of decisions that flip";
        }
        boolean proper = Stream.of("Gini", "Brier", "Kolmogorov").anyMatch(title::startsWith);
        return "the " + (proper ? title : title.substring(0, 1).toLowerCase(Locale.ROOT) + title.substring(1));
    }

    /** Whether a metric measures a change from the baseline. */
    public static boolean isZeroAtBaseline(String name) {
        return OF_CHANGES.contains(ofFirstModel(name)) || List.of(PSI, KL).contains(ofFirstModel(name));
    }

    public static boolean isRate(String name) {
        return isShare(name)
                || named(name).filter(metric -> metric.unit() == RATE).isPresent();
    }

    public static boolean isShare(String name) {
        return named(name).filter(metric -> metric.unit() == SHARE).isPresent();
    }

    public static boolean needsTruth(String name) {
        return named(name).filter(Metric::needsTruth).isPresent() || name.endsWith("." + ValidationRecords.ODDS_GAP);
    }

    /** The same, where the name may be that of one of the user's metrics. */
    public static boolean needsTruth(String name, Results results) {
        return ResultRecords.ownMetrics(results).getOrDefault(ofFirstModel(name), needsTruth(name));
    }
}
