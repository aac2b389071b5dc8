package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Numbers;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a reader is told which scenario is meant. Sentences spell out theta, as the terminal does, and the report's page turns that into θ.
 *
 * @param series the stress or the scanned column; empty for the job's own moves
 * @param ignoresTheta whether the stress is the same at every θ, so that naming one would mislead
 */
public record ScenarioName(String series, boolean scanned, double theta, boolean ignoresTheta) {
    public static ScenarioName of(ResultRecords.Series series, Results.Scenario scenario) {
        return new ScenarioName(
                series.name(), series.scanned(), scenario.theta(), ((ResultRecords.Scenario) scenario).ignoresTheta());
    }

    public static ScenarioName of(Results results, Results.Failure failure) {
        return of(results, failure.stress(), failure.scanned(), failure.theta());
    }

    public static ScenarioName of(Results results, @Nullable String stress, @Nullable String scanned, double theta) {
        String name = Objects.toString(scanned != null ? scanned : stress, "");
        boolean fixed = scanned == null
                && ResultRecords.stresses(results).stream()
                        .anyMatch(own -> own.name().equals(name) && ignoresTheta(own));
        return new ScenarioName(name, scanned != null, theta, fixed);
    }

    static boolean ignoresTheta(Results.Stressed stress) {
        return ((ResultRecords.Scenario) stress.scenarios().get(0)).ignoresTheta();
    }

    /** As part of a sentence: "at theta = 1 of severe". */
    public String at() {
        return ignoresTheta
                ? "under " + (series.isEmpty() ? "the stress" : series)
                : "at theta = " + Numbers.exact(theta) + (series.isEmpty() ? "" : " of " + series);
    }

    /** Without the θ: "severe", or "income alone" in a scan. */
    public String stress() {
        return series.isEmpty() ? "The stress" : series + (scanned ? " alone" : "");
    }

    /** As a caption or a cell of the report: "severe, θ = 1". */
    public String label() {
        return label("θ");
    }

    /** The same, with another way to write θ. */
    public String label(String symbol) {
        return ignoresTheta ? stress() : stress() + ", " + symbol + " = " + Numbers.exact(theta);
    }
}
