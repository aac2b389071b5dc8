package io.qstress;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.DriftResults;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The files of 0.3.0 open. They come from an audit of the table below, with the model {@code (x + y) / 320}, three stresses
 * of its own, and a later table whose x is 16 higher. The pipelines scale x within limits, and add noise to y. The folder
 * {@code moved} holds the rows that each gave at θ = 1.
 */
class ThirdReleaseTest {
    private static final String STORED =
            Path.of("src/test/resources/released/0.3.0").toAbsolutePath().toString();
    private static final double MEAN = (149.5 + 3) / 320;

    private static Dataset<Row> rows() {
        return range(
                300,
                "double(id) AS x",
                "double(id % 5 + 1) AS y",
                "elt(int(1 + id % 3), 'a', 'b', 'c') AS kind",
                "int(id % 3 = 0 OR id > 200) AS bad");
    }

    private static void assertAsStored(Dataset<Row> moved, String name) throws IOException {
        SecondFormatTest.assertAsStored(moved, Path.of(STORED, "moved", name + ".csv"), 1e-12);
    }

    @ParameterizedTest
    @ValueSource(strings = {"shock", "some", "quantile", "noise", "missing values", "worst move", "worst mix"})
    void eachKindOfMoveGivesTheRowsThatItDid(String stress) throws IOException {
        assertAsStored(Transport.load(spark(), STORED).stress(stress).apply(rows(), 1), stress.replace(' ', '-'));
    }

    @Test
    void savedPipelinesOpen() throws IOException {
        assertAsStored(PipelineModel.load(STORED + "/fitted").transform(rows()), "pipeline");
        assertAsStored(Pipeline.load(STORED + "/unfitted").fit(rows()).transform(rows()), "pipeline");
    }

    @Test
    void resultsOpen() {
        Results results = Output.results(spark(), STORED);
        DriftResults.Change drift = results.drift().metrics().get("mean");
        assertThat(drift.before()).isCloseTo(MEAN, within(1e-12));
        assertThat(drift.contributions().get("x")).isCloseTo(16 / 320.0, within(1e-12));
        assertThat(results.stress("worst move").worst().size()).isBetween(0.2, 0.25);
        assertThat(results.stress("worst mix").worst().columns().get(0).cells()).isNotEmpty();
        // The rows from 149 up to 179 go to 179.
        assertThat(results.stress("quantile").scenario(1).columns().get(0).movedShare())
                .isCloseTo(0.1, within(1e-12));
        assertThat(results.monotone())
                .extracting(ValidationResults.Reversals::violationRate)
                .containsExactly(0.0, 0.0);
        assertThat(results.baseline().calibration())
                .extracting(ValidationResults.Grade::grade)
                .containsExactly("low", "high");
        assertThat(results.baseline().fairness().get("kind").groups()).hasSize(3);
        assertThat(results.segments())
                .extracting(ValidationResults.Segment::where)
                .anyMatch(where -> where.contains("kind"));
        assertThat(results.findings())
                .extracting(ValidationResults.Finding::kind)
                .contains("performance");
        assertThat(results.audit().ran()).contains("scan");
        assertThat(results.passed()).isFalse();
    }

    @Test
    void aHistoryOpensAndGrows(@TempDir Path folder) throws IOException {
        for (File file : new File(STORED, "history").listFiles()) {
            Files.copy(file.toPath(), folder.resolve(file.getName()));
        }
        Stress.of(rows().limit(7))
                .model(Model.sql("x"))
                .history(History.path(folder.toString(), "nightly", "2"))
                .run();
        assertThat(spark().read()
                        .parquet(folder.toString())
                        .filter("metric LIKE '%rows'")
                        .orderBy("run_id")
                        .collectAsList())
                .extracting(row -> row.<Double>getAs("value"))
                .containsExactly(300.0, 300.0, 7.0);
    }
}
