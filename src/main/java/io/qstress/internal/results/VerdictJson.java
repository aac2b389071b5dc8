package io.qstress.internal.results;

import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A gate's entry in {@code results.json}. It repeats the θ of its failures, for a scheduler's script to read. */
final class VerdictJson {
    private VerdictJson() {}

    static Object write(Results.Verdict verdict) {
        Map<String, @Nullable Object> fields = RecordJson.fields((Record) verdict);

        Results.Failure below = verdict.below();
        Results.Failure above = verdict.above();
        List<Double> failedAt = verdict.failures().stream()
                .filter(unused -> !ResultRecords.judgedOnce(verdict))
                .map(Results.Failure::theta)
                .distinct()
                .toList();
        Object breaksAt = Json.object(
                "below", below == null ? null : below.theta(), "above", above == null ? null : above.theta());
        Map<String, @Nullable Object> entry = Json.object(
                "name", fields.remove("name"),
                "require", Secrets.redact(verdict.gate().require()),
                "passed", verdict.passed(),
                "failedAt", failedAt,
                "breaksAt", breaksAt);
        fields.forEach(entry::putIfAbsent);
        return entry;
    }
}
