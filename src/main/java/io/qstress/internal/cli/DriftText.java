package io.qstress.internal.cli;

import io.qstress.api.DriftResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.words.DriftSentences;
import io.qstress.internal.words.Sentences;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** A drift as a short table, which adds up from top to bottom. */
final class DriftText {
    private static final int MOST_COLUMNS = 10;

    private DriftText() {}

    static void print(PrintWriter out, DriftResults drift) {
        List<DriftResults.Compared> ranked = DriftSentences.ranked(drift);
        List<DriftResults.Compared> others = ranked.stream().skip(MOST_COLUMNS).toList();
        List<List<String>> rows = new ArrayList<>(
                List.of(Lists.concat(List.of("", "psi"), drift.metrics().keySet())));
        rows.add(row(drift, "before", "", DriftResults.Change::before));
        ranked.stream()
                .limit(MOST_COLUMNS)
                .forEach(column -> rows.add(row(
                        drift,
                        "  " + column.name(),
                        String.format(Locale.ROOT, "%.3f", column.psi()),
                        change -> DriftSentences.part(change, column.name()))));
        if (!others.isEmpty()) {
            rows.add(row(
                    drift,
                    "  " + others.size() + " more",
                    "",
                    change -> others.stream()
                            .mapToDouble(column -> change.contributions().getOrDefault(column.name(), 0.0))
                            .sum()));
        }
        rows.add(row(drift, "expected", "", DriftResults.Change::expected));
        rows.add(row(drift, "  unexplained", "", DriftResults.Change::unexplained));
        rows.add(row(drift, "after", "", DriftResults.Change::after));
        TextTable.print(out, 1, rows);
        Sentences.leftOut(drift.notCompared(), "compared").forEach(out::println);
    }

    private static String cell(double figure, DriftResults.Change change) {
        return DriftSentences.isNone(figure, change) ? "0" : ResultsText.cell(figure);
    }

    private static List<String> row(
            DriftResults drift, String name, String psi, ToDoubleFunction<DriftResults.Change> figure) {
        return Lists.concat(
                List.of(name, psi),
                Lists.map(drift.metrics().values(), change -> cell(figure.applyAsDouble(change), change)));
    }
}
