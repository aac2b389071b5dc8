package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF4;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Feeds columns of doubles to each task's own state straight from Spark's generated code. Building a {@code Row} for
 * every row would cost several times the scan itself.
 *
 * <p>A condition hands each row's values to the sink that its thread has opened, and then drops the row. Where it finds no
 * sink, as when Spark evaluates a small local table on the driver, it lets the row through, and the task feeds that one
 * itself. So the outcome never depends on where the condition runs. Above a plain filter, it would have a JDBC source read every column.
 */
public final class ColumnFeed {
    private static final int WIDTH = 4;
    private static final ThreadLocal<@Nullable Sink> OPEN = new ThreadLocal<>();

    /** Takes a row's values in the order of their columns. */
    public interface Sink {
        void startRow();

        /** Is not called for a null. */
        void accept(int column, double value);
    }

    private ColumnFeed() {}

    /** The rows that are left for {@link #drain}. */
    public static JavaRDD<Row> of(Dataset<Row> rows, List<Column> values) {
        IntFunction<Column> value =
                c -> c < values.size() ? values.get(c) : lit(null).cast(DataTypes.DoubleType);
        Column[] taps = IntStream.iterate(0, c -> c < values.size(), c -> c + WIDTH)
                .mapToObj(c -> udf(new Valve(c), DataTypes.BooleanType)
                        .asNondeterministic()
                        .apply(value.apply(c), value.apply(c + 1), value.apply(c + 2), value.apply(c + 3)))
                .toArray(Column[]::new);
        return Sql.select(Sql.keep(rows, coalesce(taps)), values).javaRDD();
    }

    public static void drain(Iterator<Row> rows, Sink sink) {
        OPEN.set(sink);
        try {
            while (rows.hasNext()) {
                Row row = rows.next();
                sink.startRow();
                for (int c = 0; c < row.length(); c++) {
                    pass(sink, c, (Double) row.get(c));
                }
            }
        } finally {
            OPEN.remove();
        }
    }

    private static void pass(Sink sink, int column, @Nullable Double value) {
        if (value != null) {
            sink.accept(column, value);
        }
    }

    /** Takes four columns, since a call for each would make wide tables' code too long for the JVM to compile. */
    private static final class Valve
            implements UDF4<@Nullable Double, @Nullable Double, @Nullable Double, @Nullable Double, @Nullable Boolean> {

        private final int first;
        private transient @Nullable Sink sink;

        Valve(int first) {
            this.first = first;
        }

        @Override
        public @Nullable Boolean call(@Nullable Double a, @Nullable Double b, @Nullable Double c, @Nullable Double d) {
            Sink own = sink;
            if (own == null) {
                own = OPEN.get();
                if (own == null) {
                    return true;
                }
                sink = own;
            }
            if (first == 0) {
                own.startRow();
            }
            pass(own, first, a);
            pass(own, first + 1, b);
            pass(own, first + 2, c);
            pass(own, first + 3, d);
            return null;
        }
    }
}
