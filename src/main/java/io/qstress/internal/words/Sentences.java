package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/** Findings in plain words. */
public final class Sentences {
    static final int MOST_NAMED = 4;

    private static final double FEW = 0.5;

    private Sentences() {}

    /** Which way a scanned column takes the model, as the end of "the score goes". */
    public static String direction(Results.Scanned scanned) {
        String way = Objects.requireNonNullElse(scanned.direction(), "-");
        return way.equals("none")
                ? "nowhere"
                : (way.equals("mixed") ? "both ways" : way)
                        + (scanned.category() == null || way.equals("-")
                                ? ""
                                : " with more " + Names.excerpt(scanned.category()));
    }

    /** The inputs that a scan left out, a sentence for each reason. */
    public static List<String> notScanned(Results results) {
        return leftOut(results.notScanned(), "scanned");
    }

    /** Some columns that something was not done to, a sentence for each reason. */
    public static List<String> leftOut(Map<String, String> reasons, String done) {
        Map<String, List<String>> byReason = new LinkedHashMap<>();
        reasons.forEach((column, reason) ->
                byReason.computeIfAbsent(reason, unused -> new ArrayList<>()).add(column));
        return Lists.map(
                byReason.entrySet(),
                entry -> (entry.getValue().size() > 1 ? "Each of " : "") + Names.list(entry.getValue()) + " is not "
                        + done + ": " + entry.getKey() + ".");
    }

    /** Whether the baseline was held against stored scores. */
    public static String reconciled(Results.AuditedModel model) {
        Results.Reconciled found = model.reconciled();
        return found == null
                ? "The baseline was not reconciled with stored scores, so nothing confirms that the model is fed as in production. model.reconcile does that."
                : "The baseline reproduces " + found.column() + " in " + Numbers.count(found.rows())
                        + " rows, to within " + Numbers.exact(found.within()) + "."
                        + (found.skipped() == 0
                                ? ""
                                : " It has no value in " + Numbers.count(found.skipped())
                                        + " more, which were passed over.");
    }

    /** The index of the scenario with the largest value of a metric, or of W2 where there is no such metric. */
    public static int worst(List<Results.Scenario> scenarios, String metric) {
        Comparator<Results.Scenario> order = Comparator.<Results.Scenario>comparingDouble(
                        s -> finite(s.outcome().metrics().getOrDefault(metric, 0.0)))
                .thenComparingDouble(Results.Scenario::w2);
        return IntStream.range(0, scenarios.size())
                .reduce((a, b) -> order.compare(scenarios.get(b), scenarios.get(a)) >= 0 ? b : a)
                .orElseThrow();
    }

    /** The index of the scenario that takes the model's level furthest. New weights change no row's score, so {@link #worst} cannot tell. */
    public static int worstWeights(List<Results.Scenario> scenarios, Results.Outcome baseline) {
        return IntStream.range(0, scenarios.size())
                .boxed()
                .max(Comparator.comparingDouble(t -> {
                    Results.Outcome outcome = scenarios.get(t).outcome();
                    String level = baseline.metrics().containsKey("mean") ? furthest(outcome, baseline) : Metrics.KL;
                    return finite(Math.abs(outcome.metric(level) - baseline.metric(level)));
                }))
                .orElseThrow();
    }

    /** The share of decisions that has changed most, or else the mean score. */
    private static String furthest(Results.Outcome outcome, Results.Outcome baseline) {
        return baseline.metrics().keySet().stream()
                .filter(Metrics::isShare)
                .max(Comparator.comparingDouble(name -> Math.abs(outcome.metric(name) - baseline.metric(name))))
                .orElse("mean");
    }

    private static String level(Results.Outcome outcome, Results.Outcome baseline) {
        String shown = furthest(outcome, baseline);
        String title = shown.equals("mean") ? "mean score" : shown.replaceFirst("classRates\\.", "share of the class ");
        return "the " + (shown.equals("positiveRate") ? "positive rate" : title) + " goes from "
                + NumberStyle.metric(shown, baseline.metric(shown)) + " to "
                + NumberStyle.metric(shown, outcome.metric(shown));
    }

    private static double finite(double value) {
        return Double.isNaN(value) ? -1 : value;
    }

    /** The largest effect on the model, the worst group, what the figures stand for, and any change in the inputs' order. */
    public static List<String> effects(Results results) {
        if (!results.baseline().metrics().containsKey("mean")) {
            return List.of();
        } else if (Double.isNaN(results.baseline().metric("mean"))) {
            return List.of("No row of the baseline is scored, so no effect can be measured.");
        }
        String metric = results.baseline().metrics().containsKey("flipRate") ? "flipRate" : "meanAbsChange";
        List<String> sentences = new ArrayList<>();
        for (boolean scanned : List.of(false, true)) {
            ResultRecords.series(results).stream()
                    .filter(own ->
                            own.scanned() == scanned && !own.scenarios().get(0).reweighted())
                    .max(Comparator.comparingDouble(own -> finite(own.scenarios()
                            .get(worst(own.scenarios(), metric))
                            .outcome()
                            .metric(metric))))
                    .ifPresent(series -> {
                        sentences.add(largestEffect(results, series, metric));
                        fewMoved(series.scenarios().get(worst(series.scenarios(), metric)))
                                .ifPresent(sentences::add);
                    });
        }
        if (results.drift() != null && !ResultRecords.series(results).isEmpty()) {
            sentences.add("The moves are made on the earlier table, the job's input, and not on the later one.");
        }
        worstGroup(results, metric).ifPresent(sentences::add);
        sentences.addAll(ofWeights(results));
        Optional.ofNullable(results.model())
                .map(Results.AuditedModel::positiveClass)
                .ifPresent(name -> sentences.add("Positive means the model's class " + Names.excerpt(name) + "."));
        double unscored = results.baseline().metrics().getOrDefault("unscored", 0.0);
        if (unscored > 0) {
            sentences.add(
                    "These figures leave out the rows that have no score: unscored is " + NumberStyle.plain(unscored)
                            + " at the baseline, and the table has " + Numbers.count(results.rows()) + " rows.");
        }
        importance(results).ifPresent(sentences::add);
        return sentences;
    }

    /** The input with the largest Shapley effect, and any change in the inputs' order. */
    public static Optional<String> importance(Results results) {
        return results.baseline().shapley().entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(top -> (top.getKey() + " explains the largest share of the output's variance at the baseline, "
                                + Numbers.percent(top.getValue()) + ". " + order(results))
                        .strip());
    }

    /** The largest effect of each of the first few stresses that reweight. */
    public static List<String> ofWeights(Results results) {
        return ResultRecords.series(results).stream()
                .filter(series -> series.scenarios().get(0).reweighted())
                .limit(MOST_NAMED)
                .map(series -> {
                    Results.Scenario worst =
                            series.scenarios().get(worstWeights(series.scenarios(), results.baseline()));
                    return "The new weights have their largest effect "
                            + ScenarioName.of(series, worst).at() + ": "
                            + level(worst.outcome(), results.baseline()) + ", on "
                            + NumberStyle.plain(worst.outcome().metric(Metrics.EFFECTIVE_ROWS)) + " effective rows.";
                })
                .toList();
    }

    private static String largestEffect(Results results, ResultRecords.Series series, String metric) {
        Results.Scenario worst = series.scenarios().get(worst(series.scenarios(), metric));
        return (series.scanned()
                        ? "Of " + results.scan().size() + " inputs moved in turn, " + series.name()
                                + " has the largest effect, at theta = " + Numbers.exact(worst.theta())
                        : "The largest effect is "
                                + ScenarioName.of(series, worst).at())
                + ": "
                + effect(metric, worst.outcome().metric(metric)) + ", and " + level(worst.outcome(), results.baseline())
                + "."
                + (worst.inWords() == null || (!series.scanned() && isFound(results, series.name()))
                        ? ""
                        : " That is with " + worst.inWords() + ".");
    }

    /** The default smoothing moves as few rows as it can, and a reader would take the small effect for a steady model. */
    private static Optional<String> fewMoved(Results.Scenario scenario) {
        List<String> shares = scenario.columns().stream()
                .filter(column -> column.movedShare() > 0 && column.movedShare() <= FEW)
                .map(column -> column.name() + " changes in only " + Numbers.percent(column.movedShare())
                        + " of the rows that its move applies to")
                .toList();
        return Optional.of(
                        "In that scenario " + some(shares)
                                + ", since smoothing = none, the default, moves no more rows than the targets need. With smoothing = stretch the rest of those rows move along.")
                .filter(unused -> !shares.isEmpty());
    }

    /** Whether a search found a stress, and so has its own words for it. */
    private static boolean isFound(Results results, String stress) {
        return ResultRecords.stresses(results).stream()
                .anyMatch(own -> own.name().equals(stress) && own.worst() != null);
    }

    private static String effect(String metric, double value) {
        return Double.isNaN(value)
                ? "no row is scored"
                : metric.equals("flipRate")
                        ? Numbers.percent(value) + " of the decisions change"
                        : "scores change by " + NumberStyle.plain(value) + " on average";
    }

    /** The group in which a metric of change gets largest. */
    public static Optional<String> worstGroup(Results results, String metric) {
        boolean anySmall = results.baseline().slices().stream().anyMatch(WorstGroup::isSmall);
        return WorstGroup.ranked(results, metric).stream()
                .findFirst()
                .map(worst -> "The worst group"
                        + (anySmall && !worst.isSmall() ? " of " + WorstGroup.LEAST_ROWS + " rows or more" : "")
                        + " is " + worst.name() + " ("
                        + Numbers.count(worst.slice().rows()) + " rows), where " + effect(metric, worst.value())
                        + " " + worst.scenario().at() + ".");
    }

    private static String order(Results results) {
        if (ResultRecords.stresses(results).isEmpty()) {
            return "";
        }
        Map<Results.Overtake, String> first = new LinkedHashMap<>();
        for (ResultRecords.Series series : ResultRecords.series(results)) {
            series.scenarios().stream()
                    .sorted(Comparator.comparingDouble(s -> Math.abs(s.theta())))
                    .forEach(s -> s.outcome()
                            .overtakes()
                            .forEach(o -> first.putIfAbsent(
                                    o, ScenarioName.of(series, s).at())));
        }
        List<String> changes = new ArrayList<>();
        first.forEach((change, where) -> changes.add(change.rose() + " overtakes " + change.fell() + " " + where));
        return changes.isEmpty()
                ? "No two inputs change places by more than the noise."
                : "The order of importance changes: " + some(changes) + ".";
    }

    public static String some(List<String> parts) {
        return String.join("; ", parts.subList(0, Math.min(MOST_NAMED, parts.size())))
                + (parts.size() > MOST_NAMED ? "; and " + (parts.size() - MOST_NAMED) + " more" : "");
    }
}
