package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.ReportDetails;
import io.qstress.internal.metric.Fingerprint;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.LentNames;
import io.qstress.internal.text.Resources;
import io.qstress.internal.text.Secrets;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Which run this is, and what it takes to repeat it.
 *
 * @param settings gives the resolved job as a tree
 * @param input one line on what was read
 * @param time when the figures were complete
 * @param versions of qstress, Spark and Java
 */
public record Provenance(
        Supplier<Object> settings,
        String input,
        Fingerprint.Taken fingerprint,
        Instant time,
        long seed,
        Map<String, String> versions,
        ReportDetails details) {
    /** That of a run which has just been evaluated. Its job is what the Java calls amount to. */
    public static Provenance of(FittedJob fitted, Evaluation evaluation, String input, ReportDetails details) {
        JobRequest request = fitted.job().request();
        Map<String, String> versions = new LinkedHashMap<>();
        versions.put("qstress", version());
        versions.put("spark", fitted.job().table().spark().version());
        versions.put("java", Runtime.version().toString());
        return new Provenance(
                () -> request.settings(fitted.fit(), details),
                Secrets.redact(input),
                evaluation.fingerprint(),
                Instant.now(),
                request.seed(),
                versions,
                details);
    }

    /** The same, with other settings shown as the job. */
    public Provenance showing(Object others) {
        return new Provenance(() -> others, input, fingerprint, time, seed, versions, details);
    }

    /** The job as readers see it: with no secret, and no name that only a notebook's call knew. */
    public Object job() {
        return requireNonNull(Secrets.redactTree("", LentNames.explained(settings.get())));
    }

    /** The fields that close {@code results.json}. */
    public Map<String, @Nullable Object> fields() {
        Object run = Json.object(
                "time",
                time.truncatedTo(ChronoUnit.SECONDS).toString(),
                "input",
                input,
                "fingerprint",
                fingerprint.digest(),
                "columns",
                fingerprint.columns());
        return Json.object("run", run, "versions", versions, "seed", seed, "job", job());
    }

    public static String version() {
        return Resources.text(Provenance.class, "version.txt").strip();
    }
}
