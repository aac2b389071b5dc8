package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Batch;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.WeightIs;
import io.qstress.api.Worst;
import io.qstress.api.WorstResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Cli;
import io.qstress.testing.Sparks;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Searches of tables that are sampled, of hundreds of columns, and of each kind of model. */
@Tag("long")
class WorstAtSizeTest {
    private static final int ROWS = 150_000;

    private static Dataset<Row> large() {
        return Sparks.range(
                ROWS, "exp(3 * " + uniform(1) + ") AS a", "-ln(" + uniform(2) + ") AS b", "int(id % 7) AS c");
    }

    @Test
    void aMoveFoundOnASampleHoldsOnEveryRowInAnyPartitioning() {
        Function<Dataset<Row>, Stress> job = rows ->
                Stress.of(rows).model(Model.sql("sqrt(a) - b + 0.1 * c")).theta(1);
        Worst search = Worst.raise("mean").budget(0.2);
        Audit audit = job.apply(large()).worst(search).audit();
        WorstResults found = audit.results().worst();
        assertThat(found.searchedRows()).isBetween(20_000L, 30_000L);
        double squares = 0;
        for (String column : List.of("a", "b", "c")) {
            double[] before = Sparks.values(large(), column);
            double[] after = Sparks.values(audit.rows(1), column);
            Set<Double> observed = Set.copyOf(Numbers.list(before));
            assertThat(Arrays.stream(after).allMatch(observed::contains)).isTrue();
            assertThat(IntStream.range(0, ROWS)
                            .boxed()
                            .sorted(Comparator.comparingDouble(i -> before[i]))
                            .mapToDouble(i -> after[i])
                            .toArray())
                    .isSorted();
            squares += Math.pow(MathArrays.distance(before, after), 2) / ROWS / StatUtils.populationVariance(before);
        }
        assertThat(Math.sqrt(squares)).isBetween(0.199, 0.2).isCloseTo(found.size(), within(2e-6));
        assertThat(job.apply(large())
                        .perturb(found.perturb().toArray(Perturbation[]::new))
                        .run()
                        .scenario(1)
                        .outcome()
                        .metric("mean"))
                .isCloseTo(found.value(), within(1e-12));
        assertThat(job.apply(large().repartition(11))
                        .worst(search)
                        .run()
                        .worst()
                        .perturb())
                .isEqualTo(found.perturb());
    }

    /** The score is noise, so all that the search finds on its sample is noise too. */
    @Test
    void weightsFoundOnASampleMeetTheBudgetOnEveryRowAndAreHeldAgainstTheRest() {
        WorstResults found = Stress.of(large().withColumn("noise", functions.expr(uniform(9)))
                        .withColumn("many", functions.expr("string(id % 900)")))
                .mode(Mode.REWEIGHT)
                .model(Model.sql("noise"))
                .theta(1)
                .worst(Worst.raise("mean").columns("a", "many").budget(0.1))
                .run()
                .worst();
        assertThat(found.size()).isBetween(0.0998, 0.1);
        assertThat(found.value() - found.baseline()).isGreaterThan(0.004);
        assertThat(found.heldOut()).isCloseTo(0.5, within(0.003));
    }

    @Test
    void unseenRowsShowNoiseForWhatItIsWhereRowsRepeat() {
        Dataset<Row> rows = Sparks.range(80_000, "string(id % 1000) AS shop", "int(" + uniform(4) + " < 0.5) AS coin")
                .drop("id");
        Results results = Stress.of(rows)
                .mode(Mode.REWEIGHT)
                .model(Model.sql("coin"))
                .theta(1)
                .worst(Worst.raise("mean").columns("shop").budget(0.05))
                .run();
        assertThat(results.worst().value() - results.worst().baseline()).isGreaterThan(0.01);
        assertThat(results.worst().heldOut()).isCloseTo(results.worst().baseline(), within(0.007));
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("is noise"));
    }

    /** Three rows of the input have the category that 5% of the second table has, so a sample may hold none or all. */
    @Test
    void aBudgetCountsACategoryThatTheSampleMisses() {
        Dataset<Row> rows =
                Sparks.range(ROWS, "if(id < 3, 'rare', 'usual') AS g", "string(id % 3) AS h", uniform(1) + " AS a");
        Input later = Input.of(Sparks.range(600, "if(id < 30, 'rare', 'usual') AS g", "string(id % 3) AS h"));
        for (int seed = 0; seed < 2; seed++) {
            assertThat(Stress.of(rows)
                            .seed(seed)
                            .mode(Mode.REWEIGHT)
                            .model(Model.sql("a"))
                            .theta(1)
                            .worst(Worst.raise("mean").columns("g", "h").budget(later))
                            .run()
                            .worst()
                            .budget())
                    .isCloseTo(
                            0.05 * Math.log(0.05 * ROWS / 3) + 0.95 * Math.log(0.95 * ROWS / (ROWS - 3)), within(4e-4));
        }
    }

    /** One row outside the sample has a third of the weight, and its score falls where the others' rise. */
    @Test
    void aMoveThatHoldsOnlyOnTheSampleIsNotPassedOffAsTheWorst() {
        Dataset<Row> rows =
                Sparks.range(40_000, uniform(1) + " AS a", "if(id = 5, 2e4, 1D) AS w", "if(id = 5, -90, 1) AS side");
        List<Results> runs = Lists.indexed(
                4,
                seed -> Stress.of(Input.of(rows).weight("w").weightIs(WeightIs.AMOUNT))
                        .seed(seed)
                        .model(Model.sql("a * side"))
                        .theta(1)
                        .worst(Worst.raise("mean").columns("a").budget(0.1))
                        .run());
        assertThat(runs)
                .anyMatch(run -> run.worst().value() < run.worst().baseline())
                .allSatisfy(run -> assertThat(
                                run.warnings().stream().anyMatch(warning -> warning.contains("no worst case")))
                        .isEqualTo(run.worst().value() < run.worst().baseline()));
    }

    @Test
    void rowsThatRepeatAreSampledInProportion() {
        Dataset<Row> rows = Sparks.range(ROWS, "double(id % 10) AS a", "double(int(id / 10) % 5) AS b")
                .drop("id");
        WorstResults found = Stress.of(rows)
                .model(Model.sql("a * b"))
                .theta(1)
                .worst(Worst.raise("mean").budget(0.1).snap(false))
                .run()
                .worst();
        WorstResults whole = Stress.of(rows.distinct())
                .model(Model.sql("a * b"))
                .theta(1)
                .worst(Worst.raise("mean").budget(0.1).snap(false))
                .run()
                .worst();
        assertThat(found.searchedRows()).isLessThan(ROWS);
        assertThat(found.value()).isCloseTo(whole.value(), within(1e-3));
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void ofHundredsOfInputsThoseThatMatterAreSearched(Mode mode) {
        Dataset<Row> rows = Sparks.range(
                1500, Lists.indexed(300, c -> uniform(c) + " AS x" + c).toArray(String[]::new));

        WorstResults found = Stress.of(rows)
                .mode(mode)
                .model(Model.scorer(WorstAtSizeTest::score).features(List.of(WideModels.names(300))))
                .theta(1)
                .worst(Worst.raise("mean").budget(0.1))
                .run()
                .worst();
        assertThat(found.columns()).hasSize(50);
        assertThat(found.notSearched()).hasSize(250);
        assertThat(found.columns().subList(0, 3))
                .extracting(WorstResults.FoundColumn::name)
                .containsExactlyInAnyOrder("x99", "x199", "x299");
        assertThat((found.value() - found.baseline()) / (0.5 * (mode == Mode.MOVE ? 0.1 : Math.sqrt(0.2))))
                .isBetween(0.93, 1.05);
    }

    @Test
    void everyKindOfModelGetsTheSameStress(@TempDir Path folder) throws IOException {
        WideModels.writeTable(folder.resolve("in.csv"), 1);
        List<Double> values = new ArrayList<>();
        for (String model : WideModels.ofEachKind(spark(), folder)) {
            Cli.run(
                            "run",
                            Files.writeString(
                                    folder.resolve("job.conf"),
                                    "input.path = in.csv, output { path = out, overwrite = true }, theta = 1, worst { raise = mean, budget = 0.2 }, "
                                            + model))
                    .exits(0);
            WorstResults found = Output.results(spark(), folder + "/out").worst();
            values.add(found.value() - found.baseline());
        }
        assertThat(values).allSatisfy(value -> assertThat(value).isPositive().isCloseTo(values.get(0), within(1e-6)));
    }

    /** Three of 300 inputs matter. */
    private static double[] score(Batch batch) {
        return IntStream.range(0, 300)
                .mapToObj(c -> MathArrays.scale(c % 100 == 99 ? 1 : 0.001, batch.numbers(c)))
                .reduce(MathArrays::ebeAdd)
                .orElseThrow();
    }
}
