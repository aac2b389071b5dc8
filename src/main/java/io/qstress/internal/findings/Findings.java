package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The few observations that a run's results come to. docs/validation.md states each rule. */
public final class Findings {
    private static final int MOST = 12;

    /** A kind of finding, and the sentence that it gives where its rule applies. */
    private record Rule(String kind, Function<Results, Optional<String>> text) {}

    /** The gravest first. */
    private static final List<Rule> RULES = List.of(
            new Rule("unreached", SetupFindings::unreached),
            new Rule("unknownCode", SetupFindings::unknownCode),
            new Rule("ranking", FitFindings::ranking),
            new Rule("bias", SegmentFindings::bias),
            new Rule("reversal", PolicyFindings::reversal),
            new Rule("fairness", PolicyFindings::fairness),
            new Rule("calibration", FitFindings::calibration),
            new Rule("unscored", FitFindings::unscored),
            new Rule("challenger", FitFindings::challenger),
            new Rule("stress", StressFindings::stress),
            new Rule("error", SegmentFindings::error),
            new Rule("worstMove", results -> StressFindings.worst(results, false)),
            new Rule("worstMix", results -> StressFindings.worst(results, true)),
            new Rule("missing", StressFindings::missing),
            new Rule("noise", StressFindings::noise),
            new Rule("flips", SegmentFindings::flips),
            new Rule("sensitivity", StressFindings::sensitivity),
            new Rule("performance", FitFindings::performance));

    private Findings() {}

    public static List<ValidationResults.Finding> of(Results results) {
        return results.model() == null
                ? List.of()
                : RULES.stream()
                        .<ValidationResults.Finding>flatMap(
                                rule -> rule
                                        .text()
                                        .apply(results)
                                        .map(text -> new ValidationRecords.Finding(rule.kind(), text))
                                        .stream())
                        .limit(MOST)
                        .toList();
    }

    /** A built-in metric of the untouched rows; NaN where the model has none of this name. */
    static double baseline(Results results, String metric) {
        return ResultRecords.ownMetrics(results).containsKey(metric)
                ? Double.NaN
                : results.baseline().metrics().getOrDefault(metric, Double.NaN);
    }

    /** Three digits, or a whole number with separators. */
    static String figure(double value) {
        return Numbers.readable(value, 3);
    }

    static String figure(String metric, double value) {
        return Metrics.isRate(metric) ? Numbers.percent(value) : figure(value);
    }

    static boolean isRegression(Results results) {
        return results.baseline().metrics().containsKey("rmse");
    }
}
