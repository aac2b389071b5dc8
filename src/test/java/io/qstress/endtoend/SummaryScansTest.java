package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.udf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Sample;
import io.qstress.api.Target;
import io.qstress.testing.References;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the summary reads, and how it takes an input that changes. */
class SummaryScansTest {
    private static final Perturbation X = Perturbation.of("x");
    private static final Perturbation SHIFT = X.keep(0.07).shift(0.8, Target.times(0.9), Target.times(1.2));
    private static final AtomicLong READ = new AtomicLong();
    private static final AtomicLong UNWANTED = new AtomicLong();

    @Test
    void threeScansSummarizeAllColumnsAndReadNoOthers() {
        UDF1<Double, Double> counted = x -> READ.incrementAndGet() > 0 ? x : 0;
        UDF1<Long, Long> unwanted = id -> UNWANTED.incrementAndGet();
        Dataset<Row> rows = range(150_000, "exp(5 * " + uniform(1) + ") AS raw", uniform(2) + " AS y")
                .withColumn("x", udf(counted, DataTypes.DoubleType).apply(col("raw")))
                .withColumn("other", udf(unwanted, DataTypes.LongType).apply(col("id")));
        Fitted fitted = Stress.of(rows)
                .perturb(SHIFT.degree(9), Perturbation.of("y").set(0.5, Target.to(0.6)))
                .fit();
        assertThat(READ).hasValue(3 * 150_000);
        assertThat(UNWANTED).hasValue(0);
        assertThat(fitted.rows(1).javaRDD().toDebugString()).doesNotContain("Shuffle");
        assertThat(fitted.rows(1).rdd().getNumPartitions()).isEqualTo(3);
        assertThat(References.quantile(values(fitted.rows(1), "y"), 0.5)).isEqualTo(0.6);
    }

    @Test
    void aWideTableIsSummarizedWithinKryosBuffer() {
        Dataset<Row> rows = range(
                70_000,
                IntStream.range(0, 40)
                        .mapToObj(c -> "sin(id + " + c + ") AS x" + c)
                        .toArray(String[]::new));
        Fitted fitted = Stress.of(rows)
                .perturb(IntStream.range(0, 40)
                        .mapToObj(c -> Perturbation.of("x" + c).keep(0.3))
                        .toArray(Perturbation[]::new))
                .fit();
        assertThat(fitted.projection("x37", 1).targets())
                .containsExactly(References.quantile(values(rows, "x37"), 0.3));
    }

    @Test
    void inputThatChangesBetweenScansIsRefused(@TempDir Path folder) {
        UDF1<Long, Double> drifting = id -> (double) System.nanoTime();
        for (int size : new int[] {100, 100_000}) {
            Stress stress = Stress.of(range(size)
                            .withColumn(
                                    "x",
                                    udf(drifting, DataTypes.DoubleType)
                                            .asNondeterministic()
                                            .apply(col("id"))))
                    .perturb(X.keep(0.5));
            assertThatThrownBy(() -> stress.model(Model.sql("x")).run())
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContaining("changed between");
            assertThatThrownBy(() -> stress.run(Output.to(folder.resolve("out").toString())))
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContaining("changed between");
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aSampleIsTheSameInAnyLayoutAndFollowsItsCopula() {
        Sample sample = Sample.of(20_000)
                .column("id", Law.uniform(0, 1e15))
                .column("x", Law.normal(1, 2))
                .column("y", Law.normal(0, 1))
                .correlate("x", "y", -0.6);
        Function<Long, Dataset<Row>> draw = seed -> Stress.of(Input.sample(spark(), sample))
                .seed(seed)
                .perturb(X.keep(0.5))
                .fit()
                .rows(1);
        assertThat(draw.apply(1L).stat().corr("x", "y")).isCloseTo(-0.6, within(0.02));
        // Rows 0, 1, 10,000 and 19,999, from SplitMix64 and Python's NormalDist. They lie in different partitions.
        List<Row> drawn = draw.apply(1L).collectAsList();
        assertThat(IntStream.of(0, 1, 10_000, 19_999)
                        .mapToDouble(row -> drawn.get(row).getDouble(1))
                        .toArray())
                .containsExactly(
                        new double[] {0.5096857117935074, -2.065061726545816, 3.3533156989076365, 0.7818954527359896},
                        within(1e-12));
        assertThat(draw.apply(2L).head().getDouble(1)).isCloseTo(-2.069395029974024, within(1e-12));
        assertThat(Stress.of(Input.sample(spark(), sample))
                        .perturb(X.keep(0.5))
                        .fit()
                        .projection("x", 1)
                        .targets())
                .containsExactly(1.0);
        assertThatThrownBy(() -> Input.sample(
                                spark(), sample.correlate("id", "x", 0.9).correlate("id", "y", 0.9))
                        .detected())
                .hasMessageContaining("not positive definite");
    }
}
