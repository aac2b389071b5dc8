package io.qstress.internal.cli;

import io.qstress.api.DriftResults;
import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.DriftSentences;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.Sentences;
import io.qstress.internal.words.WorstSentences;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The results as a short table and a few sentences. */
public final class ResultsText {
    private static final int MOST_CLASSES = 4;
    private static final List<String> LABELLED = List.of("accuracy", "auc", "rmse");

    private ResultsText() {}

    /** The gates that fail come first, then the warnings, and then the figures. */
    public static void print(PrintWriter out, Results results, Consumer<String> warn) {
        Paragraphs paragraphs = new Paragraphs(out);
        FailuresText.print(paragraphs, results);
        out.flush();
        results.warnings().forEach(warning -> warn.accept("warning: " + warning));
        boolean audit = results.audit() != null;
        List<Results.Stressed> stated = Lists.filter(
                ResultRecords.stresses(results), stress -> !AuditPart.made(results.audit(), stress.name()));
        if (ValidationRecords.isValidation(results)) {
            ValidationText.figures(paragraphs, results);
        }
        for (Results.Stressed stress : stated) {
            paragraphs.start();
            if (!stress.name().isEmpty()) {
                out.println("Stress " + stress.name());
            }
            scenarios(out, results, stress);
        }
        if (!stated.stream().allMatch(ResultRecords::reweights)
                && results.baseline().metrics().keySet().stream()
                        .anyMatch(name -> LABELLED.contains(name)
                                || ResultRecords.ownMetrics(results).getOrDefault(name, false))) {
            out.println("* On moved rows this assumes that the true outcomes did not move.");
        }
        if (!results.scan().isEmpty()) {
            scan(paragraphs.start(), results);
        }
        DriftResults drift = results.drift();
        if (drift != null) {
            DriftText.print(paragraphs.start(), drift);
        }
        paragraphs.print(
                Lists.concat(
                        DriftSentences.of(results),
                        Lists.concat(WorstSentences.of(results), audit ? List.of() : Sentences.effects(results))),
                !ValidationRecords.isValidation(results));
        if (ValidationRecords.isValidation(results)) {
            ValidationText.findings(paragraphs, results);
        }
        paragraphs.print(
                Lists.map(Lists.filter(results.gates(), Results.Verdict::passed), new GateSentences(results)::gate),
                false);
    }

    /** An audit's scan shows only its first columns. */
    private static void scan(PrintWriter out, Results results) {
        String metric = results.scan().get(0).metric();
        boolean change = Metrics.isZeroAtBaseline(metric);
        List<Results.Scanned> shown = results.scan().stream()
                .limit(results.audit() == null ? Long.MAX_VALUE : ValidationText.MOST_ROWS)
                .toList();
        List<List<String>> rows = new ArrayList<>(List.of(List.of(
                "column",
                (change ? "largest " : "largest change in ") + metric,
                "as it rises, " + (change ? "the mean score" : metric) + " goes")));
        shown.forEach(
                scanned -> rows.add(List.of(scanned.column(), cell(scanned.effect()), Sentences.direction(scanned))));
        TextTable.print(out, 1, rows);
        ValidationText.more(out, results.scan().size() - shown.size());
        Sentences.notScanned(results).forEach(out::println);
    }

    private static void scenarios(PrintWriter out, Results results, Results.Stressed stress) {
        Results.Outcome baseline = results.baseline();
        Set<String> all = ResultRecords.figures(baseline).keySet();
        List<String> metrics = new ArrayList<>(
                all.contains("flipRate")
                        ? List.of("mean", "positiveRate", "flipRate", "flipsUp", "flipsDown")
                        : List.of("mean", "sd", "q025", "q975", "meanAbsChange"));
        all.stream()
                .filter(name -> name.startsWith("classRates."))
                .limit(MOST_CLASSES)
                .forEach(metrics::add);
        metrics.addAll(LABELLED);
        metrics.addAll(List.of("gradeChangeRate", Metrics.DISAGREEMENT));
        ResultRecords.ownMetrics(results).keySet().stream().limit(MOST_CLASSES).forEach(metrics::add);
        all.stream()
                .filter(name -> name.startsWith(ValidationRecords.FAIRNESS + ".")
                        && name.endsWith(ValidationRecords.APPROVAL_RATIO))
                .limit(MOST_CLASSES)
                .forEach(metrics::add);
        Optional.ofNullable(stress.worst())
                .map(WorstResults::metric)
                .filter(name -> !metrics.contains(name))
                .ifPresent(metrics::add);
        metrics.removeIf(name -> !all.contains(name) || name.startsWith(ResultRecords.CHALLENGER + "."));
        boolean reweighted = ResultRecords.reweights(stress);
        if (reweighted) {
            metrics.removeAll(Metrics.OF_CHANGES);
            metrics.addAll(0, List.of(Metrics.KL, Metrics.EFFECTIVE_ROWS));
        }
        List<Results.Observed> columns = all.contains("mean")
                ? List.of()
                : stress.columns().stream().limit(MOST_CLASSES).toList();
        List<List<String>> rows = new ArrayList<>();
        Stream<String> titles =
                metrics.stream().map(name -> Metrics.needsTruth(name, results) && !reweighted ? name + "*" : name);
        WorstResults found = stress.worst();
        rows.add(row(
                "theta",
                found == null ? "w2" : "size",
                columns.stream().map(column -> "mean " + column.name()),
                titles));
        rows.add(row("baseline", "", columns.stream().map(column -> cell(column.mean())), cells(baseline, metrics)));
        challenger(baseline, metrics, rows);
        for (Results.Scenario scenario : stress.scenarios()) {
            rows.add(row(
                    Numbers.theta(scenario.theta()),
                    cell(
                            found == null
                                    ? scenario.w2()
                                    : found.sizes().get(stress.scenarios().indexOf(scenario))),
                    scenario.columns().stream().limit(columns.size()).map(column -> cell(column.mean())),
                    cells(scenario.outcome(), metrics)));
            challenger(scenario.outcome(), metrics, rows);
        }
        if (reweighted) {
            rows.replaceAll(row ->
                    Stream.concat(row.stream().limit(1), row.stream().skip(2)).toList());
        }
        TextTable.print(out, 0, rows);
    }

    private static void challenger(Results.Outcome outcome, List<String> metrics, List<List<String>> rows) {
        Optional.ofNullable(outcome.challenger())
                .ifPresent(second -> rows.add(row("challenger", "", Stream.of(), cells(second, metrics))));
    }

    private static Stream<String> cells(Results.Outcome outcome, List<String> metrics) {
        Map<String, Double> figures = ResultRecords.figures(outcome);
        return metrics.stream().map(name -> cell(figures.getOrDefault(name, Double.NaN)));
    }

    private static List<String> row(String theta, String w2, Stream<String> means, Stream<String> metrics) {
        return Stream.of(Stream.of(theta, w2), means, metrics)
                .flatMap(cells -> cells)
                .toList();
    }

    static String cell(double value) {
        return Double.isNaN(value) ? "-" : Numbers.rounded(value, 6);
    }
}
