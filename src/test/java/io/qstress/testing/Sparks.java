package io.qstress.testing;

import static org.apache.spark.sql.functions.col;

import io.qstress.internal.spark.Sql;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** One real Spark for all tests. It uses Kryo, the stricter serializer; the jar's own tests use Java's too. */
public final class Sparks {
    private static SparkSession spark;

    private Sparks() {}

    public static synchronized SparkSession spark() {
        if (spark == null) {
            spark = SparkSession.builder()
                    .master("local[2]")
                    .config("spark.driver.bindAddress", "127.0.0.1")
                    .config("spark.driver.host", "127.0.0.1")
                    .config("spark.ui.enabled", false)
                    .config("spark.sql.shuffle.partitions", 3)
                    .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
                    .config(
                            "spark.sql.warehouse.dir",
                            Path.of("target", "warehouse-" + UUID.randomUUID())
                                    .toAbsolutePath()
                                    .toString())
                    .getOrCreate();
        }
        return spark;
    }

    /** Rows numbered from 0 by {@code id}, with some columns computed from that. */
    public static Dataset<Row> range(long rows, String... columns) {
        return spark().range(0, rows, 1, 3)
                .selectExpr(Stream.concat(Stream.of("id"), Stream.of(columns)).toArray(String[]::new));
    }

    public static Dataset<Row> table(String schema, List<Row> rows, int partitions) {
        return spark().createDataFrame(
                        JavaSparkContext.fromSparkContext(spark().sparkContext())
                                .parallelize(new ArrayList<>(rows), partitions),
                        StructType.fromDDL(schema));
    }

    /** A table of {@code id} and {@code x}. */
    public static Dataset<Row> column(double[] values, int partitions) {
        return table(
                "id INT, x DOUBLE",
                IntStream.range(0, values.length)
                        .mapToObj(i -> RowFactory.create(i, values[i]))
                        .toList(),
                partitions);
    }

    /** A column's values in the order of {@code id}, with NaN for null. */
    public static double[] values(Dataset<Row> rows, String column) {
        return rows.select(col("id").cast("long"), Sql.named(column).cast("double")).collectAsList().stream()
                .sorted(Comparator.comparingLong(row -> row.getLong(0)))
                .mapToDouble(row -> row.isNullAt(1) ? Double.NaN : row.getDouble(1))
                .toArray();
    }

    /** An expression that is uniform on (0, 1), and the same for a row in any partition. */
    public static String uniform(int stream) {
        return "((pmod(xxhash64(id, " + stream + "), 1000003) + 0.5D) / 1000003)";
    }
}
