package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Findings on how the untouched rows' scores match their labels. */
final class FitFindings {
    /** Outcomes that differ from the scores by this share are worth a finding. */
    private static final double NOTABLE = 0.1;

    private static final double LEVEL = 0.01;
    private static final double STANDARD_ERRORS = 3;

    /** A 95% interval spans so many standard errors. */
    private static final double WIDTH_OF_INTERVAL = 3.92;

    private FitFindings() {}

    static Optional<String> ranking(Results results) {
        Results.Interval auc = results.baseline().intervals().get("auc");
        if (auc != null && auc.low() <= 0.5) {
            return Optional.of((auc.high() < 0.5
                            ? "The model ranks the rows the wrong way round"
                            : "The model does not rank the rows clearly better than chance")
                    + ": " + auc(results, auc) + ", where chance gives 0.5.");
        }
        double r2 = Findings.baseline(results, "r2");
        return r2 <= 0
                ? Optional.of(
                        "The model does no better than the mean label would: its R² is " + Findings.figure(r2) + ".")
                : Optional.empty();
    }

    private static String auc(Results results, Results.Interval interval) {
        return "its AUC is " + Findings.figure(Findings.baseline(results, "auc")) + " (95% interval "
                + Findings.figure(interval.low()) + " to " + Findings.figure(interval.high()) + ")";
    }

    static Optional<String> calibration(Results results) {
        double ratio = Findings.baseline(results, Metrics.ACTUAL_TO_EXPECTED);
        if (Findings.isRegression(results)) {
            Results.Interval interval = results.baseline().intervals().get(Metrics.ACTUAL_TO_EXPECTED);
            return interval != null
                            && Math.abs(ratio - 1)
                                    >= Math.max(
                                            NOTABLE,
                                            STANDARD_ERRORS * (interval.high() - interval.low()) / WIDTH_OF_INTERVAL)
                    ? Optional.of("The labels add up to " + Findings.figure(ratio) + " times the scores.")
                    : Optional.empty();
        }
        List<ValidationResults.Grade> tested =
                Lists.filter(results.baseline().calibration(), grade -> !Double.isNaN(grade.jeffreys()));
        List<ValidationResults.Grade> off = Lists.filter(
                tested,
                grade -> 2 * tested.size() * Math.min(grade.jeffreys(), 1 - grade.jeffreys()) <= LEVEL
                        && Math.abs(grade.observedRate() - grade.meanScore())
                                >= NOTABLE * Math.min(grade.meanScore(), 1 - grade.meanScore())
                        && grade.rows() * Math.abs(grade.observedRate() - grade.meanScore()) >= 1);
        boolean graded = !results.baseline().migration().isEmpty();
        return off.stream()
                .max(Comparator.comparingDouble(
                        grade -> grade.rows() * Math.abs(grade.observedRate() - grade.meanScore())))
                .map(worst -> "The mean score differs from the observed rate, by more than chance explains, in "
                        + off.size() + " of " + tested.size()
                        + (graded
                                ? " grades. In grade " + worst.grade()
                                : " bands of the score. For " + band(results, worst))
                        + ", the mean score is " + Numbers.percent(worst.meanScore()) + " and the observed rate "
                        + Numbers.percent(worst.observedRate()) + ".");
    }

    private static String band(Results results, ValidationResults.Grade band) {
        List<ValidationResults.Grade> all = results.baseline().calibration();
        int place = all.indexOf(band);
        String to = Double.isNaN(band.upTo()) ? null : Numbers.percent(band.upTo());
        if (place == 0) {
            return to == null ? "all scores" : "scores up to " + to;
        }
        String from = Numbers.percent(all.get(place - 1).upTo());
        // Scores that crowd together have edges that round alike, or to 100%.
        if (from.equals("100%") || from.equals(to)) {
            return "band " + band.grade();
        }
        return "scores above " + from + (to == null ? "" : " and up to " + to);
    }

    /** What a model that knew nothing would get right, without which an accuracy says little. */
    private static String againstCommonerOutcome(Results results) {
        double positives = Findings.baseline(results, "truePositives") + Findings.baseline(results, "falseNegatives");
        double negatives = Findings.baseline(results, "trueNegatives") + Findings.baseline(results, "falsePositives");
        return positives + negatives > 0
                ? " (always giving the commoner outcome would be right "
                        + Numbers.percent(Math.max(positives, negatives) / (positives + negatives)) + " of the time)"
                : "";
    }

    static Optional<String> unscored(Results results) {
        double rows = Findings.baseline(results, "unscored");
        return rows > 0
                ? Optional.of("The model gives no score to " + Findings.figure(rows)
                        + " rows (in a weighted table, that is their weight). The other figures leave those rows out.")
                : Optional.empty();
    }

    static Optional<String> challenger(Results results) {
        return Optional.ofNullable(results.baseline().challenger())
                .map(second -> second.intervals().get(Figures.difference("auc")))
                .filter(difference -> difference.low() > 0)
                .map(difference -> "The challenger ranks the rows better: its AUC is higher by "
                        + Findings.figure(difference.low()) + " to " + Findings.figure(difference.high())
                        + " (95% interval).");
    }

    static Optional<String> performance(Results results) {
        Results.Interval auc = results.baseline().intervals().get("auc");
        double accuracy = Findings.baseline(results, "accuracy");
        double error = Findings.baseline(results, "mae");
        double r2 = Findings.baseline(results, "r2");
        if (!Double.isNaN(accuracy)) {
            return Optional.of("On the untouched rows the model is right " + Numbers.percent(accuracy) + " of the time"
                    + againstCommonerOutcome(results) + (auc == null ? "" : ", and " + auc(results, auc)) + ".");
        }
        return Double.isNaN(error)
                ? Optional.empty()
                : Optional.of("On the untouched rows the model is off by " + Findings.figure(error) + " on average"
                        + (Double.isNaN(r2) ? "" : ", and its R² is " + Findings.figure(r2)) + ".");
    }
}
