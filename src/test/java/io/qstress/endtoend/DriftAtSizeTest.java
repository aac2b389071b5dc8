package io.qstress.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Batch;
import io.qstress.api.Drift;
import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Cli;
import io.qstress.testing.Sparks;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Drifts of many rows, of many columns, and of each kind of model. */
@Tag("long")
class DriftAtSizeTest {
    /** Independent uniform columns, each raised to a power. The mean of one is 1 / (1 + its power). */
    private static Dataset<Row> powers(int rows, int columns, int stream, IntToDoubleFunction power) {
        return Sparks.range(
                rows,
                Lists.indexed(
                                columns,
                                c -> "pow(" + Sparks.uniform(stream + c) + ", " + power.applyAsDouble(c) + "D) AS x"
                                        + c)
                        .toArray(String[]::new));
    }

    private static double[] sum(Batch batch, int columns) {
        return IntStream.range(0, columns)
                .mapToObj(batch::numbers)
                .reduce(MathArrays::ebeAdd)
                .orElseThrow();
    }

    private static Results explain(Mode mode, int columns, Dataset<Row> earlier, Dataset<Row> later) {
        return Stress.of(earlier)
                .mode(mode)
                .model(Model.scorer(batch -> sum(batch, columns)).features(List.of(WideModels.names(columns))))
                .drift(Drift.to(Input.of(later)))
                .run();
    }

    private static double rise(Dataset<Row> earlier, Dataset<Row> later, String column) {
        return StatUtils.mean(Sparks.values(later, column)) - StatUtils.mean(Sparks.values(earlier, column));
    }

    /** The score is a sum, so a column's part is the rise in its own mean. Weights match the deciles' shares alone. */
    @ParameterizedTest
    @EnumSource(Mode.class)
    void fiftyColumnsGetTheirPartsFromSampledOrders(Mode mode) {
        Dataset<Row> earlier = powers(6000, 50, 0, c -> 1);
        Dataset<Row> later = powers(6000, 50, 1000, c -> c % 10 == 9 ? 0.7 : 1);

        DriftResults.Change mean =
                explain(mode, 50, earlier, later).drift().metrics().get("mean");

        assertThat(mean.errors()).hasSize(50);
        assertThat(mean.unsure()).isEmpty();
        assertThat(mean.contributions())
                .hasSize(50)
                .allSatisfy((column, part) -> assertThat(part)
                        .isCloseTo(rise(earlier, later, column), within(mode == Mode.MOVE ? 1e-3 : 0.02)));
        assertThat(mean.before()
                        + StatUtils.sum(
                                Numbers.array(List.copyOf(mean.contributions().values()), part -> part))
                        + mean.unexplained())
                .isCloseTo(mean.after(), within(1e-12));
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void ofHundredsOfInputsThoseThatMatterGetParts(Mode mode) {
        Results results =
                explain(mode, 300, powers(2000, 300, 0, c -> 1), powers(2000, 300, 1000, c -> c % 100 == 99 ? 0.6 : 1));

        Map<String, Double> parts = results.drift().metrics().get("mean").contributions();
        assertThat(results.drift().columns()).hasSize(300);
        assertThat(parts).hasSize(50).containsKeys("x99", "x199", "x299");
        assertThat(parts.get("x199")).isCloseTo(1 / 1.6 - 0.5, within(0.04));
        assertThat(results.warnings()).anyMatch(warning -> warning.startsWith("Only the 50 columns"));
    }

    /** The summaries do not know every value of so many rows. */
    @Test
    void aLargeTableIsMovedWithinTheRankErrorInAnyPartitioning() {
        Dataset<Row> earlier = powers(200_000, 2, 0, c -> 1);
        Dataset<Row> later = powers(150_000, 2, 1000, c -> 1 + c);

        Map<String, Double> parts = explain(Mode.MOVE, 2, earlier, later)
                .drift()
                .metrics()
                .get("mean")
                .contributions();
        Map<String, Double> again = explain(Mode.MOVE, 2, earlier.repartition(7), later.coalesce(1))
                .drift()
                .metrics()
                .get("mean")
                .contributions();

        assertThat(parts)
                .hasSize(2)
                .allSatisfy((column, part) -> assertThat(part)
                        .isCloseTo(rise(earlier, later, column), within(1e-5))
                        .isCloseTo(again.get(column), within(1e-12)));
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void everyKindOfModelGetsTheSameParts(Mode mode, @TempDir Path folder) throws IOException {
        WideModels.writeTable(folder.resolve("in.csv"), 1);
        WideModels.writeTable(folder.resolve("later.csv"), 2);
        List<DriftResults.Change> changes = new ArrayList<>();
        for (String model : WideModels.ofEachKind(Sparks.spark(), folder)) {
            Cli.run(
                            "run",
                            Files.writeString(
                                    folder.resolve("job.conf"),
                                    "input.path = in.csv, drift.path = later.csv, output { path = out, overwrite = true }, mode = "
                                            + mode.name().toLowerCase(Locale.ROOT) + ", " + model))
                    .exits(0);
            changes.add(Output.results(Sparks.spark(), folder + "/out")
                    .drift()
                    .metrics()
                    .get("mean"));
        }

        assertThat(changes)
                .allSatisfy(change -> assertThat(change.contributions())
                        .hasSize(3)
                        .allSatisfy((column, part) -> assertThat(part)
                                .isNotZero()
                                .isCloseTo(changes.get(0).contributions().get(column), within(1e-6))));
    }
}
