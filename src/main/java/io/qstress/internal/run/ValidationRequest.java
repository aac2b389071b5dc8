package io.qstress.internal.run;

import io.qstress.api.Fairness;
import io.qstress.api.Monotone;
import io.qstress.api.Segments;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a validator asks beside the stresses.
 *
 * @param audit whether every part that needs no choice is added to the job
 * @param dropped the parts of that audit which are known to fail, each with the reason
 */
public record ValidationRequest(
        List<Monotone> monotone,
        List<Fairness> fairness,
        @Nullable Segments segments,
        boolean audit,
        Map<AuditPart, String> dropped) {
    public static final ValidationRequest NONE = new ValidationRequest(List.of(), List.of(), null, false, Map.of());

    /** Whether an audit is to try a part. */
    boolean tries(AuditPart part) {
        return audit && !dropped.containsKey(part);
    }

    ValidationRequest without(Map<AuditPart, String> parts) {
        return new ValidationRequest(monotone, fairness, segments, audit, parts);
    }

    ValidationRequest with(@Nullable Segments search) {
        return new ValidationRequest(monotone, fairness, search, audit, dropped);
    }

    /** The columns that must be numbers. */
    List<String> numbers() {
        return Lists.concat(
                Lists.map(monotone, Monotone::column),
                Lists.map(Lists.filter(fairness, own -> !own.edges().isEmpty()), Fairness::column));
    }

    /** The keys that are set, as a job file has them. */
    public Map<String, @Nullable Object> keys() {
        Map<String, @Nullable Object> keys = Json.object();
        if (!monotone.isEmpty()) {
            keys.put(
                    "monotone",
                    Lists.map(
                            monotone,
                            own -> Json.object(
                                    "column",
                                    own.column(),
                                    "goes",
                                    own.rises() ? "up" : "down",
                                    "tolerance",
                                    own.tolerance())));
        }
        if (!fairness.isEmpty()) {
            keys.put(
                    "fairness",
                    Lists.map(
                            fairness,
                            own -> own.edges().isEmpty()
                                    ? Json.object("column", own.column(), "minRows", own.minRows())
                                    : Json.object(
                                            "column", own.column(), "edges", own.edges(), "minRows", own.minRows())));
        }
        if (segments != null) {
            Map<String, @Nullable Object> search =
                    Json.object("by", Lists.map(segments.by(), Names::of), "columns", segments.columns());
            search.values().removeIf(List.of()::equals);
            keys.put("segments", search);
        }
        return keys;
    }
}
