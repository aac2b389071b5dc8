package io.qstress.internal.analysis;

import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import java.util.function.Consumer;

/** The design of a job that makes no move, and so measures the baseline alone. */
public record NoStress(Table table) implements Design {
    @Override
    public int mostVariants() {
        return 0;
    }

    @Override
    public SolvedStresses fit(long seed, Consumer<String> warn) {
        long rows = table.count();
        if (rows == 0) {
            throw Table.empty();
        }
        return SolvedStresses.none(table, rows, seed);
    }
}
