package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.testing.Cli;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Models of many features. Their cost against narrow ones is in the benchmarks. */
@Tag("long")
class WideModelsTest {
    @TempDir
    Path folder;

    private Results run(String kind, int features, String... settings) throws IOException {
        Cli.run(Stream.concat(
                                Stream.of("run", WideModels.job(spark(), folder, kind, features)),
                                Stream.of(settings).map(setting -> "--set=" + setting))
                        .toArray())
                .exits(0);
        return Output.results(spark(), folder + "/out");
    }

    @ParameterizedTest
    @CsvSource({
        "sql, 300, parquet",
        "onnx, 1000, parquet",
        "pipeline, 300, parquet",
        "class, 300, csv",
        "command, 300, parquet"
    })
    void scoresAndWritesEveryRow(String kind, int features, String format) throws IOException {
        double mean = WideModels.table(folder, 40, features);
        Results results = run(kind, features, WideModels.move(), "output.format=" + format, "input.where=x1 + x2 < 99");
        assertThat(results.baseline().metric("mean")).isCloseTo(mean, within(1e-9));
        assertThat(results.model().features()).hasSize(features);
        Dataset<Row> written =
                spark().read().format(format).option("header", true).load(folder + "/out/data");
        assertThat(written.selectExpr("avg(double(qstress_score))").head().getDouble(0))
                .isCloseTo(mean + WideModels.weight(0), within(1e-9));
        String last = "x" + (features - 1);
        assertThat(values(written, last))
                .containsExactly(values(spark().read().option("header", true).csv(folder + "/in.csv"), last));
    }

    @ParameterizedTest
    @ValueSource(strings = {"sql", "pipeline", "class"})
    void everyColumnMayMoveAndEveryQuestionBeAsked(String kind) throws IOException {
        WideModels.table(folder, 60, 45);
        String moves = IntStream.range(0, 45)
                .mapToObj(f -> "{ column = x" + f
                        + ", smoothing = stretch, shift = [{ level = 0, by = [-1, 1] }, { level = 1, by = [-1, 1] }] }")
                .collect(Collectors.joining(", ", "perturb=[", "]"));
        double slope = IntStream.range(0, 45).mapToDouble(WideModels::weight).sum();
        Results results = run(
                kind,
                45,
                moves,
                "slices=g",
                "shapley.permutations=1",
                "breaking=true",
                "theta=0.1",
                "gates.0.require=meanAbsChange < " + 0.205 * slope);
        assertThat(results.scenario(0.1).outcome().slices())
                .hasSize(3)
                .allSatisfy(slice ->
                        assertThat(slice.metrics().get("meanAbsChange")).isCloseTo(0.1 * slope, within(1e-9)));
        assertThat(results.gates().get(0).above().theta()).isEqualTo(0.21);
        assertThat(results.baseline().shapley()).hasSize(45);
    }

    @Test
    void aScanMovesEachOfManyColumnsAlone() throws IOException {
        WideModels.table(folder, 40, 200);
        Results results = run("class", 200, "scan=true");
        assertThat(results.scan()).hasSize(200).allSatisfy(scanned -> {
            Results.Scenario scenario = scanned.scenarios().get(0);
            double before = results.columns().stream()
                    .filter(column -> column.name().equals(scanned.column()))
                    .findFirst()
                    .orElseThrow()
                    .mean();
            assertThat(scenario.outcome().metric("mean") - results.baseline().metric("mean"))
                    .isCloseTo(
                            WideModels.weight(Integer.parseInt(scanned.column().substring(1)))
                                    * (scenario.columns().get(0).mean() - before),
                            within(1e-9));
        });
    }
}
