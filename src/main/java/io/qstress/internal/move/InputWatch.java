package io.qstress.internal.move;

import io.qstress.internal.marginal.Partial;
import io.qstress.internal.marginal.Summary;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a later pass over the table saw the rows that the summary did.
 *
 * @param rows the table's row count
 * @param values each move's value as the summary took it
 * @param checksum the sum of what those add
 */
public record InputWatch(long rows, List<Column> values, long checksum) {
    public void check(long seenRows, long seenChecksum) {
        if (seenRows != rows || seenChecksum != checksum) {
            throw Summary.changed("the results");
        }
    }

    /** What one of the {@link #values}, or a struct of them, adds to the checksum. */
    public static long checksum(@Nullable Object value) {
        // Double comes first: asking whether one is a Row takes the JVM longer than all the rest.
        if (value instanceof Double number) {
            return Double.isFinite(number) ? Partial.checksum(number) : 0;
        }
        return value instanceof Row row ? checksum(row, 0) : 0;
    }

    /** The same for a row. Its {@link #values} start at {@code from} and end it. */
    public static long checksum(Row row, int from) {
        long sum = 0;
        for (int c = from; c < row.length(); c++) {
            sum += checksum(row.get(c));
        }
        return sum;
    }
}
