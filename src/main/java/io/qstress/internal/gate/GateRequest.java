package io.qstress.internal.gate;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A gate, and the rows that it is about.
 *
 * @param each the column in each of whose groups it must hold, or null for the whole table
 * @param minRows the groups of fewer rows are passed over
 */
public record GateRequest(Gate gate, @Nullable String each, long minRows) {
    /** The gate's keys, as a job file has them. */
    public Map<String, @Nullable Object> keys() {
        Map<String, @Nullable Object> keys = Json.object("name", gate.name(), "require", gate.require());
        if (each != null) {
            keys.putAll(Json.object("each", each, "minRows", minRows));
        }
        return keys;
    }

    /** The fewest rows that a group must count as, to be judged. By default any weight will do, since weights may add up to 1. */
    public double leastRows() {
        // Sums of fractions, and effective rows, are rounded.
        return minRows > 1 ? (double) minRows * (1 - 1e-9) : 0;
    }

    /** The places of the slices that the gate judges. The pool of rare values is passed over, since each of those values has a slice of its own in this list. */
    IntStream groups(List<Results.Slice> slices) {
        return IntStream.range(0, slices.size())
                .filter(g -> slices.get(g).column().equals(each)
                        && !slices.get(g).pooled()
                        && ResultRecords.size(slices.get(g)) >= leastRows());
    }
}
