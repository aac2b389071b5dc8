package io.qstress;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The files of 0.2.0 open. They come from the table below, weighted by {@code w}, under one stress for each kind of move.
 * The model was {@code (x + y) / 130}, and the challenger {@code x / 110}. The pipelines move a mean and a share, and then
 * reweight a correlation. The folder {@code moved} holds the rows that each gave at θ = 1.
 */
class SecondFormatTest {
    private static final String STORED =
            Path.of("src/test/resources/released/0.2.0").toAbsolutePath().toString();

    private static Dataset<Row> rows() {
        return range(
                99,
                "double(id) AS x",
                "double(id * id % 17) AS y",
                "elt(int(1 + id % 3), 'a', 'b', 'c') AS kind",
                "1 + id % 2 AS w");
    }

    private static void assertAsStored(Dataset<Row> moved, String name, double tolerance) throws IOException {
        assertAsStored(moved, Path.of(STORED, "moved", name + ".csv"), tolerance);
    }

    static void assertAsStored(Dataset<Row> moved, Path file, double tolerance) throws IOException {
        List<String> lines = Files.readAllLines(file);
        assertThat(String.join(",", moved.columns())).isEqualTo(lines.get(0));
        List<Row> rows = moved.collectAsList();
        assertThat(rows).hasSize(lines.size() - 1);
        for (int row = 0; row < rows.size(); row++) {
            String[] cells = lines.get(row + 1).split(",", -1);
            for (int column = 0; column < cells.length; column++) {
                Object value = rows.get(row).get(column);
                if (value instanceof Double number) {
                    assertThat(number).isCloseTo(Double.parseDouble(cells[column]), within(tolerance));
                } else {
                    assertThat(value == null ? "" : value.toString()).isEqualTo(cells[column]);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"quantiles", "statistics", "redrawn", "weights", "dependence"})
    void eachKindOfMoveGivesTheRowsThatItDid(String stress) throws IOException {
        assertAsStored(Transport.load(spark(), STORED).stress(stress).apply(rows(), 1), stress, 1e-12);
    }

    @Test
    void savedPipelinesOpen() throws IOException {
        assertAsStored(PipelineModel.load(STORED + "/fitted").transform(rows()), "pipeline", 1e-12);
        assertAsStored(Pipeline.load(STORED + "/unfitted").fit(rows()).transform(rows()), "pipeline", 1e-7);
    }

    @Test
    void resultsOpen() {
        Results results = Output.results(spark(), STORED);
        assertThat(results.baseline().challenger().metric("mean")).isCloseTo(49 / 110.0, within(1e-12));
        assertThat(results.stress("weights").scenario(1).outcome().challenger().metric("mean"))
                .isCloseTo(59 / 110.0, within(1e-9));
        assertThat(results.baseline().metric("total"))
                .isCloseTo(rows().selectExpr("sum(w * (x + y))").head().getDouble(0), within(1e-9));
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::stress, Results.Failure::group)
                .contains(tuple("quantiles", "a"));
        assertThat(Output.results(spark(), STORED + "/scan").scan())
                .extracting(Results.Scanned::column)
                .containsExactlyInAnyOrder("x", "kind");
    }

    @Test
    void aHistoryOpensAndGrows(@TempDir Path folder) throws IOException {
        for (File file : new File(STORED, "history").listFiles()) {
            Files.copy(file.toPath(), folder.resolve(file.getName()));
        }
        Stress.of(rows())
                .perturb(Perturbation.of("x").keep(0.5))
                .model(Model.sql("x"))
                .history(History.path(folder.toString(), "nightly", "2"))
                .run();
        Dataset<Row> kept = spark().read()
                .parquet(folder.toString())
                .filter("metric = 'challenger.mean' AND scanned = 'statistics' OR metric = 'mean' AND run_id = '2'"
                        + " AND theta IS NULL")
                .orderBy("run_id");
        assertThat(kept.collectAsList().stream()
                        .mapToDouble(row -> row.getAs("value"))
                        .toArray())
                .containsExactly(new double[] {59 / 110.0, 49}, within(1e-9));
    }
}
