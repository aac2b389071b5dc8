package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.MoveWords;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What a scenario does, as a phrase that can stand alone. */
public final class StressWords {
    /** A stress that was found is told by its largest part where its words are longer than this. */
    private static final int LONGEST_FOUND = 200;

    private StressWords() {}

    /** An audit's noise and gaps treat all their columns alike, so those are counted and not listed. */
    public static String of(Results results, ResultRecords.Series series, Results.Scenario scenario) {
        int columns = scenario.columns().size();
        if (!series.scanned() && AuditPart.made(results.audit(), series.name()) && columns > 1) {
            if (series.name().equals(AuditPart.NOISE.title)) {
                return "noise of " + Numbers.exact(AuditPart.NOISE_SDS) + " standard deviations in each of " + columns
                        + " numeric inputs";
            } else if (series.name().equals(AuditPart.MISSING.title)) {
                return "each of " + columns + " inputs missing in " + Numbers.percent(AuditPart.MORE_MISSING)
                        + " more of the rows";
            }
        }
        String words = scenario.inWords();
        if (words == null) {
            return scenario.w2() > 0
                    ? "only the smoothing, with every target where the rows already are"
                    : "nothing changes";
        }
        String told = words.length() > LONGEST_FOUND
                ? largestPart(results, series, scenario).orElse(words)
                : words;
        return scenario.reweighted() ? "new weights: " + told : told;
    }

    /** Of a stress that a search found, made in full. */
    private static Optional<String> largestPart(
            Results results, ResultRecords.Series series, Results.Scenario scenario) {
        List<String> parts = ResultRecords.stresses(results).stream()
                .filter(stress -> !series.scanned() && stress.name().equals(series.name()) && scenario.theta() == 1)
                .flatMap(stress -> Stream.ofNullable(stress.worst()))
                .flatMap(found -> found.columns().stream())
                .flatMap(column -> Stream.ofNullable(column.inWords()))
                .toList();
        return parts.stream().findFirst().map(first -> MoveWords.join(List.of(first), parts.size() - 1, "change"));
    }
}
