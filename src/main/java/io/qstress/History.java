package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.output.HistoryWriter;
import org.jspecify.annotations.Nullable;

/**
 * A table to which each run appends its metrics, with the time. A run with the name and id of an earlier one replaces
 * that one's rows, so a scheduler's retry adds none twice. docs/outputs.md lists the columns.
 */
public final class History {
    private final HistoryWriter writer;

    private History(HistoryWriter writer) {
        if (writer.name().isBlank() || writer.runId().isBlank()) {
            throw new InvalidJobException("Cannot keep a history under an empty name or runId: give both.");
        }
        this.writer = writer;
    }

    /** A folder of Parquet files, one for each run, at a path or a Hadoop URI. */
    public static History path(String folder, String name, String runId) {
        return new History(new HistoryWriter(folder, null, name, runId));
    }

    /** A catalog table, partitioned by name and id. It is created if need be. */
    public static History table(String table, String name, String runId) {
        return new History(new HistoryWriter(null, table, name, runId));
    }

    HistoryWriter writer() {
        return writer;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof History that && writer.equals(that.writer);
    }

    @Override
    public int hashCode() {
        return writer.hashCode();
    }
}
