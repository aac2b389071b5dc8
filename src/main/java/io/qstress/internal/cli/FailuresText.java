package io.qstress.internal.cli;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.words.GateBreaches;
import io.qstress.internal.words.GateFigure;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.NumberStyle;
import io.qstress.internal.words.ScenarioName;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** The gates that fail, each with all the groups or stresses that break it. */
final class FailuresText {
    private FailuresText() {}

    static void print(Paragraphs paragraphs, Results results) {
        GateSentences sentences = new GateSentences(results);
        for (Results.Verdict verdict : Lists.filter(results.gates(), own -> !own.passed())) {
            PrintWriter out = paragraphs.start();
            out.println(sentences.gate(verdict));
            List<GateBreaches> all = GateBreaches.of(verdict.failures());
            if (all.size() > 1 || all.get(0).entries().size() > 1) {
                all.forEach(breaches -> table(out, results, verdict, breaches));
            }
        }
    }

    private static void table(PrintWriter out, Results results, Results.Verdict verdict, GateBreaches breaches) {
        GateFigure figure = breaches.figure();
        boolean stressed = !ResultRecords.judgedOnce(verdict);
        List<String> named = Stream.concat(
                        Stream.ofNullable(verdict.each()), stressed ? Stream.of("worst under") : Stream.of())
                .toList();
        List<List<String>> rows = new ArrayList<>();
        rows.add(Lists.concat(named, figure == null ? List.of("figures") : List.of(figure.text(), "limit", "excess")));
        for (GateBreaches.Entry entry : breaches.entries()) {
            List<String> row =
                    new ArrayList<>(Stream.ofNullable(entry.failure().group()).toList());
            if (stressed) {
                row.add(ScenarioName.of(results, entry.failure()).label("theta"));
            }
            ResultRecords.Breach breach = entry.breach();
            if (figure == null || breach == null) {
                row.add(GateSentences.values(entry.failure()));
            } else {
                DoubleStream.of(breach.value(), breach.limit(), breach.excess())
                        .forEach(value -> row.add(NumberStyle.of(figure.isRate(), value)));
            }
            rows.add(row);
        }
        TextTable.print(out, named.size(), rows);
    }
}
