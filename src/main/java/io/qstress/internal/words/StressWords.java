package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Numbers;

/** What a scenario does, as a phrase that can stand alone. */
public final class StressWords {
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
        return scenario.reweighted() ? "new weights, with " + words : words;
    }
}
