package io.qstress.internal.cli;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.ValidationSentences;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** A validation's figures and findings, for the terminal. The report and {@code results.json} have the rest. */
final class ValidationText {
    static final int MOST_ROWS = 8;

    private static final List<String> SHOWN =
            Lists.words("mean positiveRate accuracy auc gini ks brier rmse mae r2 actualToExpected");

    private ValidationText() {}

    static void figures(Paragraphs paragraphs, Results results) {
        Results.Outcome baseline = results.baseline();
        List<String> metrics = Stream.concat(
                        SHOWN.stream(),
                        ResultRecords.ownMetrics(results).keySet().stream().limit(MOST_ROWS / 2))
                .distinct()
                .filter(baseline.metrics()::containsKey)
                .toList();
        List<List<String>> rows = new ArrayList<>(List.of(Lists.concat(List.of(""), metrics)));
        Stream.concat(Stream.of(baseline), Stream.ofNullable(baseline.challenger()))
                .forEach(outcome -> rows.add(Lists.concat(
                        List.of(rows.size() == 1 ? "model" : "challenger"),
                        Lists.map(
                                metrics,
                                name -> ResultsText.cell(outcome.metrics().getOrDefault(name, Double.NaN))))));
        TextTable.print(paragraphs.start(), 1, rows);
        table(
                paragraphs,
                List.of("grade", "rows", "meanScore", "observedRate", "jeffreys"),
                baseline.migration().isEmpty() ? List.of() : baseline.calibration(),
                Integer.MAX_VALUE,
                grade -> List.of(
                        grade.grade(),
                        ResultsText.cell(grade.rows()),
                        ResultsText.cell(grade.meanScore()),
                        ResultsText.cell(grade.observedRate()),
                        Double.isNaN(grade.jeffreys()) ? "-" : Numbers.rounded(grade.jeffreys(), 3)));
        Results.Outcome second = baseline.challenger();
        int width = second == null ? 0 : 1;
        table(
                paragraphs,
                List.of("fairness", ValidationRecords.APPROVAL_RATIO, ValidationRecords.ODDS_GAP, "challenger's ratio")
                        .subList(0, 3 + width),
                List.copyOf(baseline.fairness().entrySet()),
                Integer.MAX_VALUE,
                entry -> List.of(
                                entry.getKey(),
                                ResultsText.cell(entry.getValue().approvalRatio()),
                                ResultsText.cell(entry.getValue().oddsGap()),
                                ResultsText.cell(Optional.ofNullable(second)
                                        .map(own -> own.fairness().get(entry.getKey()))
                                        .map(ValidationResults.Parity::approvalRatio)
                                        .orElse(Double.NaN)))
                        .subList(0, 3 + width));
        table(
                paragraphs,
                List.of("monotone", "goes", "violationRate", "largestReversal", "challenger's rate")
                        .subList(0, 4 + width),
                Lists.filter(results.monotone(), ValidationResults.Reversals::stated),
                Integer.MAX_VALUE,
                own -> List.of(
                                own.column(),
                                own.goes(),
                                ResultsText.cell(own.violationRate()),
                                ResultsText.cell(own.largestReversal()),
                                ResultsText.cell(
                                        own.challenger() == null
                                                ? Double.NaN
                                                : own.challenger().violationRate()))
                        .subList(0, 4 + width));
        table(
                paragraphs,
                List.of("weak segment", "by", "rows", "inside", "outside"),
                results.segments(),
                MOST_ROWS,
                own -> List.of(
                        own.where(),
                        own.by(),
                        Numbers.count(own.rows()),
                        Numbers.rounded(own.inside(), 3),
                        Numbers.rounded(own.outside(), 3)));
    }

    private static <T> void table(
            Paragraphs paragraphs, List<String> header, List<T> items, int most, Function<T, List<String>> row) {
        if (!items.isEmpty()) {
            PrintWriter out = paragraphs.start();
            TextTable.print(
                    out,
                    1,
                    Stream.concat(Stream.of(header), items.stream().limit(most).map(row))
                            .toList());
            more(out, items.size() - most);
        }
    }

    /** Tells how many rows a table leaves out, if any. */
    static void more(PrintWriter out, int rows) {
        if (rows > 0) {
            out.println("and " + rows + " more, in results.json");
        }
    }

    static void findings(Paragraphs paragraphs, Results results) {
        List<ValidationResults.Finding> all = results.findings();
        if (!all.isEmpty()) {
            paragraphs.print(
                    Lists.concat(
                            List.of("Findings, the gravest first:"),
                            Lists.indexed(
                                    all.size(),
                                    f -> String.format(
                                            Locale.ROOT,
                                            "%2d. %s",
                                            f + 1,
                                            all.get(f).text()))),
                    false);
        }
        paragraphs.print(ValidationSentences.scope(results), false);
    }
}
