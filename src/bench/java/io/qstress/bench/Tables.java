package io.qstress.bench;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.Fitted;
import io.qstress.api.Perturbation;
import io.qstress.api.Projection;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** The benchmarks' Spark and data. Tables are made from seeds, and kept under target/bench. */
final class Tables {
    static final long ROWS = Long.parseLong(System.getenv().getOrDefault("ROWS", "20000000"));
    static final Path WORK = Path.of("target/bench").toAbsolutePath();
    static final String MAIN = WORK.resolve("main-" + ROWS).toString();

    /** The paper's whole path: exact quantiles, moments, polynomial pieces, and a map that moves every row. */
    static Perturbation move(String column) {
        return Perturbation.of(column)
                .keep(0.5, 0.99)
                .shift(0.8, Target.times(0.9), Target.times(1.1))
                .degree(9);
    }

    static Perturbation stretch(String column) {
        return Perturbation.of(column)
                .shift(0.8, Target.times(0.9), Target.times(1.1))
                .smoothing(Smoothing.STRETCH);
    }

    private Tables() {}

    static SparkSession spark() {
        return SparkSession.builder()
                .master("local[2]")
                .config("spark.driver.bindAddress", "127.0.0.1")
                .config("spark.driver.host", "127.0.0.1")
                .config("spark.ui.enabled", false)
                .config("spark.sql.ansi.enabled", false)
                .getOrCreate();
    }

    static Dataset<Row> main() {
        return of(
                "main",
                ROWS,
                "id",
                "exp(randn(1)) AS x",
                "randn(2) AS a",
                "rand(3) AS b",
                "int(100 * rand(4)) AS k",
                "concat('group ', int(50 * rand(5))) AS g");
    }

    static Dataset<Row> lognormal(long rows, int columns) {
        return of(
                "wide" + columns,
                rows,
                IntStream.range(0, columns)
                        .mapToObj(c -> "exp(randn(" + 1000 * c + ")) AS x" + c)
                        .toArray(String[]::new));
    }

    static Dataset<Row> of(String name, long rows, String... columns) {
        Path folder = WORK.resolve(name + "-" + rows);
        if (!Files.exists(folder.resolve("_SUCCESS"))) {
            spark().range(0, rows, 1, (int) Math.max(8, rows / 2_500_000))
                    .selectExpr(columns)
                    .write()
                    .mode(SaveMode.Overwrite)
                    .parquet(folder.toString());
        }
        return spark().read().parquet(folder.toString());
    }

    /** How many rows lie between a value's ranks and the rank of the 80th percentile, as a share of all rows. */
    static double rankError(Dataset<Row> rows, String column, double value) {
        Row counts = rows.agg(
                        functions.count(when(col(column).lt(value), 1)),
                        functions.count(when(col(column).leq(value), 1)),
                        functions.count(lit(1)))
                .head();
        long wanted = (4 * counts.getLong(2) + 4) / 5;
        return (double) Math.max(0, Math.max(counts.getLong(0) + 1 - wanted, wanted - counts.getLong(1)))
                / counts.getLong(2);
    }

    static double target(Fitted fitted, String column, double theta) {
        Projection projection = fitted.projection(column, theta);
        return projection.targets().get(projection.levels().indexOf(0.8));
    }

    static void discard(Dataset<Row> rows) {
        rows.write().format("noop").mode(SaveMode.Overwrite).save();
    }
}
