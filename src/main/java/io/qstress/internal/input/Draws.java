package io.qstress.internal.input;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.Sample;
import io.qstress.internal.marginal.Copula;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;

/** The rows of a sample. Each is a function of the seed and its number, so partitioning cannot change it. */
public final class Draws {
    private static final long ROWS_PER_TASK = 1 << 21;

    private Draws() {}

    public static OpenedTable open(SparkSession spark, Sample sample, long seed) {
        Copula copula = new Copula(sample);
        int[] order = IntStream.range(0, copula.size()).toArray();
        double[][] factor = copula.factor(order);
        List<String> names = List.copyOf(sample.columns().keySet());
        // A column each, so that a scan draws only what it reads.
        Column[] columns = IntStream.of(order)
                .mapToObj(c -> {
                    UDF1<Long, Double> value = number -> {
                        long key = Hash.of(seed, number);
                        double[] draws = new double[c + 1];
                        Arrays.setAll(draws, j -> factor[c][j] == 0 ? 0 : Copula.draw(key, j));
                        return copula.value(order, factor, draws, c);
                    };
                    return udf(value, DataTypes.DoubleType)
                            .asNonNullable()
                            .apply(col("id"))
                            .as(names.get(c));
                })
                .toArray(Column[]::new);
        int tasks = (int) Math.max(spark.sparkContext().defaultParallelism(), sample.rows() / ROWS_PER_TASK);
        Table plain = Table.of(spark.range(0, sample.rows(), 1, tasks).select(columns));
        String laws = names.size() + (names.size() == 1 ? " law" : " laws");
        Table table = new Table(plain.rows(), plain.fields(), Map.of(), null, List.of(), sample, List.of());
        return new OpenedTable(table, Numbers.count(sample.rows()) + " rows drawn from " + laws, List.of(), List.of());
    }
}
