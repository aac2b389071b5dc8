package io.qstress.internal.move;

import io.qstress.internal.marginal.Hash;
import java.util.Arrays;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;

/** Lists the baseline and the variants that change a row, from the row's ranked values and then their tie-breaks. */
final class ChangedVariants implements UDF1<Row, int[]> {
    private static final long serialVersionUID = 1L;

    private final Mover[] movers;
    private final int[] marks;
    private final int[] found;

    /** Takes a mover for each column. */
    ChangedVariants(Mover[] movers, int variants) {
        this.movers = movers;
        marks = new int[variants];
        found = new int[variants];
    }

    @Override
    public int[] call(Row row) {
        for (int c = 0; c < movers.length; c++) {
            movers[c].take(row.getDouble(c), Hash.uniform(row.getLong(movers.length + c)));
            movers[c].markChanges(marks);
        }
        int size = 1;
        for (int variant = 1; variant < marks.length; variant++) {
            if (marks[variant] != 0) {
                marks[variant] = 0;
                found[size++] = variant;
            }
        }
        return Arrays.copyOf(found, size);
    }
}
