package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.output.Ledger;

/**
 * A table to which each run appends its metrics, with the time. A run with the name and id of an earlier one replaces
 * that one's rows, so a scheduler's retry adds none twice. docs/outputs.md lists the columns.
 */
public final class History {
    private final Ledger ledger;

    private History(Ledger ledger) {
        if (ledger.name().isBlank() || ledger.runId().isBlank()) {
            throw new InvalidJobException("Cannot keep a history under an empty name or runId: give both.");
        }
        this.ledger = ledger;
    }

    /** A folder of Parquet files, one for each run, at a path or a Hadoop URI. */
    public static History path(String folder, String name, String runId) {
        return new History(new Ledger(folder, null, name, runId));
    }

    /** A catalog table, partitioned by name and id. It is created if need be. */
    public static History table(String table, String name, String runId) {
        return new History(new Ledger(null, table, name, runId));
    }

    Ledger ledger() {
        return ledger;
    }
}
