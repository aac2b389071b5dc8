package io.qstress.internal.analysis;

import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.variant.Variant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The design of a job that makes no move, and so measures the baseline alone. */
public record NoStress(Table table) implements Design {
    @Override
    public int mostVariants() {
        return 0;
    }

    @Override
    public Outcome fit(long seed, Consumer<String> warn) {
        long rows = table.count();
        if (rows == 0) {
            throw Table.empty();
        }
        List<BoundStress> none = List.of(new BoundStress(null, List.of(), new double[0]));
        return new Outcome(
                SolvedStresses.solve(table, none, new Summaries.Found(rows, List.of()), seed, Variant::together),
                Map.of());
    }
}
