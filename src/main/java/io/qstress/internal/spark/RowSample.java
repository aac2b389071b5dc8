package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.storage.StorageLevel;

/**
 * A seeded sample of some columns that depends neither on the rows' order nor on their partitions. A hash of the values picks the
 * rows. That would take a much-repeated row wholly or not at all, so where rows repeat, the sample is taken at evenly spaced ranks
 * of the hashes instead, and each row gets its share.
 */
public final class RowSample {
    /** A sample that misses its size by more standard errors has missed or caught a repeated row. */
    private static final double STANDARD_ERRORS = 4;

    /** So has one in which a smaller share of the rows is distinct. */
    private static final double LEAST_DISTINCT = 0.8;

    private static final String DRAW = Sql.HIDDEN + "sampled";
    private static final int MOST_TASKS = 32;

    private RowSample() {}

    /** About {@code size} of a table's {@code count} rows, with only the named columns. Weights take no part. */
    public static Dataset<Row> of(Dataset<Row> table, List<String> names, long count, int size, long seed) {
        Dataset<Row> rows = Sql.select(table, Sql.named(names));
        if (count <= size) {
            return rows;
        }
        Column draw = draw(rows, seed);
        Map<Double, Repeated> found = distinct(rows, draw, draw.lt(size / (double) count), size);
        long taken = found.values().stream().mapToLong(same -> same.count).sum();
        if (repeats(size, taken, found.size())) {
            Map<Double, Integer> copies = byRank(rows.select(draw.as("draw")), size);
            UDF1<Double, Boolean> chosen = copies::containsKey;
            found = distinct(rows, draw, udf(chosen, DataTypes.BooleanType).apply(draw), size);
            found.forEach((value, same) -> same.count = copies.getOrDefault(value, 0));
        }
        List<Row> sample = new ArrayList<>();
        found.values().forEach(same -> sample.addAll(Collections.nCopies((int) same.count, same.row)));
        return table.sparkSession().createDataFrame(Stages.context(table).parallelize(sample, 1), rows.schema());
    }

    /** A sample that is kept on the executors until it is closed, and its number of rows. */
    public record Kept(Dataset<Row> rows, long count) implements AutoCloseable {
        @Override
        public void close() {
            rows.unpersist();
        }
    }

    /** A sample like that of {@link #of}, none of whose rows reaches the driver. Its partitions and their order depend on its rows alone. */
    public static Kept kept(Dataset<Row> table, List<String> names, long count, int size, long seed) {
        Dataset<Row> named = Sql.select(table, Sql.named(names));
        Dataset<Row> rows = named.withColumn(DRAW, draw(named, seed));
        Dataset<Row> sample =
                keep(count <= size ? rows : Sql.keep(rows, col(DRAW).lt(size / (double) count)));
        try {
            Row found = sample.agg(functions.count(lit(1)), functions.count_distinct(col(DRAW)))
                    .head();
            if (count <= size || !repeats(size, found.getLong(0), found.getLong(1))) {
                return new Kept(sample, found.getLong(0));
            }
        } catch (RuntimeException e) {
            sample.unpersist();
            throw e;
        }
        sample.unpersist();
        Map<Double, Integer> copies = byChance(rows, size / (double) count);
        UDF1<Double, Integer> times = draw -> copies.getOrDefault(draw, 0);
        Column each = udf(times, DataTypes.IntegerType).apply(col(DRAW));
        Column repeated =
                functions.explode(functions.array_repeat(lit(0), each)).as(Sql.HIDDEN + "copy");
        return new Kept(
                keep(Sql.keep(rows, each.gt(0)).dropDuplicates(DRAW).select(col("*"), repeated)),
                copies.values().stream().mapToLong(Integer::longValue).sum());
    }

    /**
     * How many copies of each row are taken, where each copy has the same chance. A search holds its sample against the other rows, so the sample must differ from those as much as chance
     * has it, which one that is taken by rank does not. Only the draws are shuffled.
     */
    private static Map<Double, Integer> byChance(Dataset<Row> rows, double chance) {
        UDF2<Double, Long, Integer> taken = (draw, copies) -> {
            int count = -1;
            // The gaps between the copies that are taken are geometric.
            for (double place = 0; place <= (double) copies; count++) {
                place += 1
                        + Math.floor(Math.log(Hash.uniform(Hash.of(Double.doubleToLongBits(draw), count)))
                                / Math.log1p(-chance));
            }
            return count;
        };
        return rows
                .groupBy(DRAW)
                .agg(udf(taken, DataTypes.IntegerType)
                        .apply(col(DRAW), functions.count(lit(1)))
                        .as("copies"))
                .filter("copies > 0")
                .collectAsList()
                .stream()
                .collect(Collectors.toMap(row -> row.getDouble(0), row -> row.getInt(1)));
    }

    private static Dataset<Row> keep(Dataset<Row> drawn) {
        int tasks = Math.min(MOST_TASKS, Stages.context(drawn).defaultParallelism());
        return drawn.drop(Sql.HIDDEN + "once")
                .repartition(tasks, col(DRAW))
                .sortWithinPartitions(col(DRAW))
                .persist(StorageLevel.MEMORY_AND_DISK());
    }

    /** Whether a sample of so many rows, and of so many distinct ones, shows that the table's rows repeat. */
    private static boolean repeats(int size, long taken, long distinct) {
        return Math.abs(taken - size) > STANDARD_ERRORS * Math.sqrt(size)
                || (double) distinct < LEAST_DISTINCT * (double) taken;
    }

    /** A number from 0 to 1 that depends on a row's values and the seed alone. */
    private static Column draw(Dataset<Row> rows, long seed) {
        Stream<Column> values = Stream.of(rows.schema().fields()).map(field -> {
            Column value = col(Sql.quote(field.name()));
            return field.dataType() instanceof NumericType ? Sql.numberToHash(value) : Sql.hash(rows, List.of(value));
        });
        Column hash =
                functions.xxhash64(Stream.concat(Stream.of(lit(seed)), values).toArray(Column[]::new));
        return functions.shiftrightunsigned(hash, 11).cast(DataTypes.DoubleType).multiply(0x1p-53);
    }

    /** The rows of each draw that meets a condition, by rising draw. A shuffle would cost more than the scan. */
    private static Map<Double, Repeated> distinct(Dataset<Row> rows, Column draw, Column condition, int size) {
        Column whole = functions.struct(Sql.named(List.of(rows.columns())).toArray(Column[]::new));
        JavaRDD<Map<Double, Repeated>> parts = Tree.fewTasks(
                        Sql.keep(rows, condition).select(draw, whole).javaRDD())
                .mapPartitions(part -> {
                    Map<Double, Repeated> own = new TreeMap<>();
                    part.forEachRemaining(
                            row -> own.merge(row.getDouble(0), new Repeated(row.getStruct(1)), Repeated::plus));
                    return List.of(own).iterator();
                });
        return Tree.merge(parts, (long) size * rows.schema().defaultSize(), (a, b) -> {
                    b.forEach((value, same) -> a.merge(value, same, Repeated::plus));
                    return a;
                })
                .orElse(Map.of());
    }

    /** The draws at evenly spaced ranks, each with the number of those ranks that it holds. */
    private static Map<Double, Integer> byRank(Dataset<Row> drawn, int size) {
        List<Summaries.Request> asked = List.of(new Summaries.Request("the sample", col("draw"), new Summary.Needs()));
        Summaries.Found found = Summaries.of(Table.of(drawn), "Sampling repeated rows", asked);
        TableMarginal draws = found.columns().get(0).steps();
        Map<Double, Integer> copies = new HashMap<>();
        IntStream.range(0, size).forEach(i -> copies.merge(draws.bracket((i + 0.5) / size)[0], 1, Integer::sum));
        return copies;
    }

    private static final class Repeated implements Serializable {

        final Row row;
        long count = 1;

        Repeated(Row row) {
            this.row = row;
        }

        Repeated plus(Repeated other) {
            count += other.count;
            return this;
        }
    }
}
