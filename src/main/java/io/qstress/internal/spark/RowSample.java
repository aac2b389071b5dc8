package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * A seeded sample of some columns that depends neither on the rows' order nor on their partitions. A hash of the values picks the
 * rows. That would take a much-repeated row wholly or not at all, so where rows repeat, the sample is taken at evenly spaced ranks
 * of the hashes instead, and each row gets its share.
 */
public final class RowSample {
    private static final String DRAW = Sql.HIDDEN + "sampleDraw";

    /** A sample that misses its size by more standard errors has missed or caught a repeated row. */
    private static final double STANDARD_ERRORS = 4;

    /** So has one in which a smaller share of the rows is distinct. */
    private static final double LEAST_DISTINCT = 0.8;

    private RowSample() {}

    /** About {@code size} of a table's {@code count} rows, with only the named columns. Weights take no part. */
    public static Dataset<Row> of(Dataset<Row> table, List<String> names, long count, int size, long seed) {
        Dataset<Row> rows = Sql.select(table, Sql.named(names));
        if (count <= size) {
            return rows;
        }
        Column draw = functions
                .shiftrightunsigned(Sql.hash(rows, Sql.named(names), lit(seed)), 11)
                .cast(DataTypes.DoubleType)
                .multiply(0x1p-53);
        Dataset<Row> drawn = Sql.select(
                rows, List.of(draw.as(DRAW), functions.struct(col("*")).as("row")));
        List<Row> found = distinct(drawn, col(DRAW).lt(size / (double) count));
        long taken = found.stream().mapToLong(row -> row.getLong(1)).sum();
        List<Row> sample = new ArrayList<>();
        if (Math.abs(taken - size) <= STANDARD_ERRORS * Math.sqrt(size)
                && found.size() >= LEAST_DISTINCT * (double) taken) {
            found.forEach(row -> sample.addAll(Collections.nCopies((int) row.getLong(1), row.getStruct(2))));
        } else {
            Map<Double, Integer> copies = byRank(drawn, size);
            UDF1<Double, Boolean> chosen = copies::containsKey;
            distinct(drawn, udf(chosen, DataTypes.BooleanType).apply(col(DRAW)))
                    .forEach(row -> sample.addAll(
                            Collections.nCopies(copies.getOrDefault(row.getDouble(0), 0), row.getStruct(2))));
        }
        return table.sparkSession().createDataFrame(Stages.context(table).parallelize(sample, 1), rows.schema());
    }

    /** For each draw that meets a condition, rising: the draw, how many rows have it, and one of them. */
    private static List<Row> distinct(Dataset<Row> drawn, Column condition) {
        return Sql.keep(drawn, condition)
                .groupBy(DRAW)
                .agg(functions.count(lit(1)), functions.first("row"))
                .collectAsList()
                .stream()
                .sorted(Comparator.comparingDouble(row -> row.getDouble(0)))
                .toList();
    }

    /** The draws at evenly spaced ranks, each with the number of those ranks that it holds. */
    private static Map<Double, Integer> byRank(Dataset<Row> drawn, int size) {
        TableMarginal draws = Summaries.of(
                        Table.of(drawn.select(col(DRAW).as("draw"))),
                        "Sampling repeated rows",
                        List.of(new Summaries.Request("the sample", col("draw"), new Summary.Needs())))
                .columns()
                .get(0)
                .steps();
        Map<Double, Integer> copies = new HashMap<>();
        IntStream.range(0, size).forEach(i -> copies.merge(draws.bracket((i + 0.5) / size)[0], 1, Integer::sum));
        return copies;
    }
}
