package io.qstress.internal.cli;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.report.Sentences;
import io.qstress.internal.text.Numbers;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The results as a short table and a few sentences. */
public final class ResultsText {
    private static final int MOST_CLASSES = 4;

    private ResultsText() {}

    public static void print(PrintWriter out, Results results) {
        if (results.scan().isEmpty()) {
            scenarios(out, results);
        } else {
            List<List<String>> rows = new ArrayList<>(
                    List.of(List.of("column", "largest " + results.scan().get(0).metric())));
            results.scan().forEach(scanned -> rows.add(List.of(scanned.column(), cell(scanned.effect()))));
            TextTable.print(out, 1, rows);
            Sentences.notScanned(results).forEach(out::println);
        }
        List<String> sentences = Stream.concat(
                        Sentences.effects(results).stream(),
                        results.gates().stream().map(Sentences::gate))
                .toList();
        if (!sentences.isEmpty()) {
            out.println();
            sentences.forEach(out::println);
        }
    }

    private static void scenarios(PrintWriter out, Results results) {
        Set<String> all = results.baseline().metrics().keySet();
        List<String> metrics = new ArrayList<>(
                all.contains("flipRate")
                        ? List.of("mean", "positiveRate", "flipRate", "flipsUp", "flipsDown")
                        : List.of("mean", "sd", "q025", "q975", "meanAbsChange"));
        all.stream()
                .filter(name -> name.startsWith("classRates."))
                .limit(MOST_CLASSES)
                .forEach(metrics::add);
        List<String> labelled =
                Stream.of("accuracy", "auc", "rmse").filter(all::contains).toList();
        metrics.addAll(labelled);
        metrics.retainAll(all);
        List<Results.Observed> columns =
                all.isEmpty() ? results.columns().stream().limit(MOST_CLASSES).toList() : List.of();
        List<List<String>> rows = new ArrayList<>();
        rows.add(row(
                "theta",
                "w2",
                columns.stream().map(column -> "mean " + column.name()),
                metrics.stream().map(name -> Metrics.needsTruth(name) ? name + "*" : name)));
        rows.add(row(
                "baseline",
                "",
                columns.stream().map(column -> cell(column.mean())),
                metrics.stream().map(name -> cell(results.baseline().metric(name)))));
        for (Results.Scenario scenario : results.scenarios()) {
            rows.add(row(
                    Numbers.theta(scenario.theta()),
                    cell(scenario.w2()),
                    scenario.columns().stream().limit(columns.size()).map(column -> cell(column.mean())),
                    metrics.stream().map(name -> cell(scenario.outcome().metric(name)))));
        }
        TextTable.print(out, 0, rows);
        if (!labelled.isEmpty()) {
            out.println("* On moved rows this assumes that the true outcomes did not move.");
        }
    }

    private static List<String> row(String theta, String w2, Stream<String> means, Stream<String> metrics) {
        return Stream.of(Stream.of(theta, w2), means, metrics)
                .flatMap(cells -> cells)
                .toList();
    }

    private static String cell(double value) {
        return Double.isNaN(value) ? "-" : Numbers.brief(value);
    }
}
