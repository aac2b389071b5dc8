package io.qstress.internal.stress;

import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.marginal.Partial;
import io.qstress.internal.marginal.Summary;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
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

    /** What a row adds to the checksum, as a long. */
    public Column rowChecksum() {
        UDF1<@Nullable Object, Long> sum = InputWatch::checksum;
        return udf(sum, DataTypes.LongType)
                .apply(values.size() == 1 ? values.get(0) : functions.struct(values.toArray(Column[]::new)));
    }

    /** What one of the {@link #values}, or a struct of them, adds to the checksum. */
    private static long checksum(@Nullable Object value) {
        // Double comes first: asking whether one is a Row takes the JVM longer than all the rest.
        if (value instanceof Double number) {
            return Double.isFinite(number) ? Partial.checksum(number) : 0;
        }
        long sum = 0;
        if (value instanceof Row row) {
            for (int c = 0; c < row.length(); c++) {
                sum += checksum(row.get(c));
            }
        }
        return sum;
    }
}
