package io.qstress.internal.gate;

import io.qstress.api.Gate;
import io.qstress.api.Results;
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
    /** As a job file has it. */
    public Map<String, @Nullable Object> keys() {
        Map<String, @Nullable Object> keys = Json.object("name", gate.name(), "require", gate.require());
        if (each != null) {
            keys.putAll(Json.object("each", each, "minRows", minRows));
        }
        return keys;
    }

    /** The places of the slices that it judges. */
    IntStream groups(List<Results.Slice> slices) {
        return IntStream.range(0, slices.size())
                .filter(g ->
                        slices.get(g).column().equals(each) && slices.get(g).rows() >= minRows);
    }
}
