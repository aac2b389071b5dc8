package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.ScanRanking;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Findings on what the stresses and the scan do to the model. */
final class StressFindings {
    private StressFindings() {}

    private static String effectMetric(Results results) {
        return results.baseline().metrics().containsKey("flipRate") ? "flipRate" : "meanAbsChange";
    }

    /** What a scenario does to the rows' scores; empty where it does nothing. */
    private static Optional<String> effect(Results results, Results.Scenario scenario) {
        String metric = effectMetric(results);
        double value = scenario.outcome().metric(metric);
        double lost = scenario.outcome().metric("unscored") - results.baseline().metric("unscored");
        List<String> parts = new ArrayList<>();
        if (value > 0) {
            parts.add(
                    metric.equals("flipRate")
                            ? Numbers.percent(value) + " of the decisions flip"
                            : "scores change by " + Findings.figure(value) + " on average");
        }
        if (lost > 0 && !scenario.reweighted()) {
            parts.add(Findings.figure(lost) + " rows lose their score");
        }
        return parts.isEmpty() ? Optional.empty() : Optional.of(String.join(", and ", parts));
    }

    /** A scenario as the end of a sentence, such as "with income down 10%". */
    static String under(Results results, Results.Stressed stress, Results.Scenario scenario) {
        String name = "under the stress" + (stress.name().isEmpty() ? "" : " " + Names.excerpt(stress.name()));
        return AuditPart.made(results.audit(), stress.name()) || scenario.inWords() == null
                ? name
                : (stress.name().isEmpty() ? "" : name + ", ") + "with " + scenario.inWords();
    }

    private static String capital(String words) {
        return words.substring(0, 1).toUpperCase(Locale.ROOT) + words.substring(1);
    }

    /** The scenario of largest effect among the stresses that the job states. */
    static Optional<String> stress(Results results) {
        String metric = effectMetric(results);
        return ResultRecords.stresses(results).stream()
                .filter(stress -> stress.worst() == null && !AuditPart.made(results.audit(), stress.name()))
                .flatMap(stress -> stress.scenarios().stream().map(scenario -> Map.entry(stress, scenario)))
                .filter(entry -> effect(results, entry.getValue()).isPresent())
                .max(Comparator.comparingDouble(
                        entry -> entry.getValue().outcome().metric(metric) > 0
                                ? entry.getValue().outcome().metric(metric)
                                : 0))
                .map(entry -> capital(under(results, entry.getKey(), entry.getValue())) + ", "
                        + effect(results, entry.getValue()).orElseThrow() + ".");
    }

    /** The first stress that a search found, by moves or by weights. */
    static Optional<String> worst(Results results, boolean reweighted) {
        return ResultRecords.stresses(results).stream()
                .filter(stress -> ResultRecords.reweights(stress) == reweighted)
                .flatMap(stress -> Stream.ofNullable(stress.worst()))
                .filter(found -> found.until() == null
                        && found.inWords() != null
                        && (found.value() - found.baseline()) * (found.raised() ? 1 : -1) > 0)
                .findFirst()
                .map(found -> "The worst " + (reweighted ? "mix of rows" : "move") + " that was found, "
                        + (reweighted
                                ? "by giving some kinds of row more weight"
                                : "by shifting the inputs' values within a budget")
                        + ", takes "
                        + Metrics.inSentence(found.metric()) + " from "
                        + Findings.figure(found.metric(), found.baseline())
                        + " to " + Findings.figure(found.metric(), found.value())
                        + (Double.isNaN(found.heldOut())
                                ? ""
                                : " (" + Findings.figure(found.metric(), found.heldOut())
                                        + " on rows that the search did not see)")
                        + found.columns().stream()
                                .map(WorstResults.FoundColumn::inWords)
                                .filter(Objects::nonNull)
                                .findFirst()
                                .map(words -> ". Its largest part is " + words)
                                .orElse("")
                        + ".");
    }

    private static Optional<String> ofAudit(Results results, AuditPart part) {
        return AuditPart.made(results.audit(), part.title)
                ? effect(results, results.stress(part.title).scenario(1))
                : Optional.empty();
    }

    static Optional<String> missing(Results results) {
        return ofAudit(results, AuditPart.MISSING).map(effect -> {
            List<String> blanked =
                    Lists.map(results.stress(AuditPart.MISSING.title).columns(), Results.Observed::name);
            return "With " + (blanked.size() == 1 ? blanked.get(0) : "each of " + blanked.size() + " inputs")
                    + " missing in " + Numbers.percent(AuditPart.MORE_MISSING) + " more of the rows, " + effect + ".";
        });
    }

    static Optional<String> noise(Results results) {
        return ofAudit(results, AuditPart.NOISE)
                .map(effect -> "With noise of " + Numbers.exact(AuditPart.NOISE_SDS)
                        + " standard deviations in the numeric inputs, " + effect + ".");
    }

    static Optional<String> sensitivity(Results results) {
        return results.scan().stream()
                .filter(scanned -> scanned.effect() > 0)
                .findFirst()
                .map(top -> {
                    Results.Scenario furthest = ScanRanking.furthest(top, results.baseline());
                    String metric = top.metric();
                    String effect = metric.equals(effectMetric(results))
                            ? effect(results, furthest).orElseThrow()
                            : Metrics.inSentence(metric) + " goes from "
                                    + Findings.figure(
                                            metric,
                                            ResultRecords.figures(results.baseline())
                                                    .getOrDefault(metric, 0.0))
                                    + " to "
                                    + Findings.figure(
                                            metric,
                                            ResultRecords.figures(furthest.outcome())
                                                    .getOrDefault(metric, Double.NaN));
                    return "Of the inputs that were moved alone, " + top.column() + " matters most: "
                            + (furthest.inWords() == null ? "" : "with " + furthest.inWords() + ", ") + effect + ".";
                });
    }
}
