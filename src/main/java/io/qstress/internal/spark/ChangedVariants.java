package io.qstress.internal.spark;

import io.qstress.internal.marginal.Hash;
import java.util.Arrays;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;

/** Lists the baseline and the variants that change a row, from the row's ranked values and then their tie-breaks. */
final class ChangedVariants implements UDF1<Row, int[]> {
    private static final long serialVersionUID = 1L;

    private final Mover[] movers;
    private final int[] changed;
    private final int[] found;

    /** Takes a mover for each column. */
    ChangedVariants(Mover[] movers, int variants) {
        this.movers = movers;
        changed = new int[variants];
        found = new int[variants];
    }

    @Override
    public int[] call(Row row) {
        for (int c = 0; c < movers.length; c++) {
            movers[c].markChanges(row.getDouble(c), Hash.uniform(row.getLong(movers.length + c)), changed);
        }
        int size = 1;
        for (int variant = 1; variant < changed.length; variant++) {
            if (changed[variant] != 0) {
                changed[variant] = 0;
                found[size++] = variant;
            }
        }
        return Arrays.copyOf(found, size);
    }
}
