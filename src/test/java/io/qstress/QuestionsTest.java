package io.qstress;

import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Batch;
import io.qstress.api.Law;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Sample;
import io.qstress.api.Scorer;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.report.Sentences;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Scans, breaking points, slices, weights and history, each against an answer found another way. */
class QuestionsTest {
    private static final Dataset<Row> ROWS = range(
            3000,
            uniform(1) + " AS a",
            uniform(2) + " AS b",
            uniform(3) + " AS c",
            "int(id % 4) AS w",
            "CASE WHEN id % 10 = 0 THEN NULL WHEN id % 10 < 4 THEN 'x' ELSE 'y' END AS kind",
            "int(" + uniform(1) + " + " + uniform(4) + " > 1) AS label");
    private static final Perturbation MOVE =
            Perturbation.of("a").shift(0.5, Target.by(-0.3), Target.by(0.3)).smoothing(Smoothing.STRETCH);
    private static final Model MODEL =
            Model.sql("(a + b) / 2").task(Task.BINARY).label("label");

    @TempDir
    Path folder;

    private static void assertSame(Map<String, Double> found, Map<String, Double> expected) {
        assertThat(found)
                .hasSameSizeAs(expected)
                .allSatisfy((name, value) -> assertThat(value).as(name).isCloseTo(expected.get(name), within(1e-9)));
    }

    @Test
    void aScanRanksTheInputsOfALinearModelAndListsWhatItCannotMove() {
        Dataset<Row> rows = ROWS.selectExpr("*", "1 AS one", "if(id < 2700, 0, id) AS tie");
        Model model = Model.sql("a + 5 * b + 2 * c + one + label + tie");
        Results results = Stress.of(rows).model(model).scan().theta(-1, 1).run(Output.to(folder.toString()));
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactly("b", "c", "a");
        // A uniform column's median moves by a quarter, and its rows by half of that on average.
        assertThat(results.scan().get(0).effect()).isCloseTo(5 * 0.125, within(0.04));
        assertThat(results.notScanned())
                .containsOnly(
                        entry("one", "it is constant"),
                        entry("label", "it has only two values"),
                        entry("tie", "90% of its rows hold the one value 0"));
        double[] c = values(rows, "c");
        Perturbation byHand = Perturbation.of("c")
                .shift(0.5, Target.to(References.quantile(c, 0.25)), Target.to(References.quantile(c, 0.75)))
                .smoothing(Smoothing.STRETCH);
        assertSame(
                results.scan().get(1).scenarios().get(1).outcome().metrics(),
                Stress.of(rows)
                        .model(model)
                        .perturb(byHand)
                        .theta(1)
                        .run()
                        .scenario(1)
                        .outcome()
                        .metrics());
        assertThat(folder.resolve("data")).doesNotExist();
        assertThat(Output.results(spark(), folder.toString())).isEqualTo(results);
    }

    @Test
    void aScanOfDrawnRowsMeasuresEachColumnsOwnMove() {
        Sample sample = Sample.of(4000).column("a", Law.uniform(0, 1)).column("b", Law.uniform(10, 14));
        Results results = Stress.of(Input.sample(spark(), sample))
                .model(Model.sql("a + b"))
                .scan()
                .theta(-1, 1)
                .run();
        assertThat(results.scan().stream()
                        .flatMap(scanned -> scanned.scenarios().stream())
                        .mapToDouble(scenario ->
                                scenario.columns().get(0).constraints().get(1).achieved())
                        .toArray())
                .containsExactly(new double[] {11, 13, 0.25, 0.75}, within(0.15));
    }

    @Test
    void aScanSaysWhichNumbersItLeavesOut() throws IOException {
        Path file = Files.writeString(
                folder.resolve("codes.csv"),
                "x,zip,w,void\n1,01234,1,NA\n2,02345,2,NA\n3,13456,1,NA\n4,24567,3,NA\n5,35678,1,NA\n");
        Stress stress = Stress.of(Input.path(spark(), file.toString()).weight("w"))
                .model(Model.sql("x + zip + w + coalesce(void, 0)"))
                .theta(1);
        Results results = stress.scan().gate("never", "mean < 0").run();
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::scanned)
                .containsExactly("x");
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactly("x");
        assertThat(results.notScanned()).containsOnlyKeys("zip", "w", "void").containsEntry("void", "it has no values");
        assertThat(results.notScanned().get("zip")).contains("scan.columns");
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("cells of zip lose leading zeros"));
        assertThat(stress.scan("zip").run().scan())
                .extracting(Results.Scanned::column)
                .containsExactly("zip");
        assertThatThrownBy(() -> stress.model(Model.sql("zip")).scan().run())
                .hasMessageContaining("zip (it looks like a code");
    }

    @Test
    void breakingPointsEqualAFineSweepEvenWhereAMetricTurnsBack() {
        Stress stress = Stress.of(ROWS)
                .perturb(MOVE)
                .model(MODEL)
                .gate("flips", "flipRate <= 0.05")
                .gate("window", "NOT (mean - baseline.mean BETWEEN 0.045 AND 0.05)")
                .gate("never", "mean < 9");
        Results sweep = stress.thetaGrid(-1, 1, 201).run();
        Results searched = stress.theta(-1, 1).breaking(true).run();
        for (int g = 0; g < 3; g++) {
            List<Double> failed = sweep.gates().get(g).failures().stream()
                    .map(Results.Failure::theta)
                    .toList();
            assertThat(Optional.ofNullable(searched.gates().get(g).below()).map(Results.Failure::theta))
                    .isEqualTo(failed.stream().filter(theta -> theta <= 0).max(Double::compare));
            assertThat(Optional.ofNullable(searched.gates().get(g).above()).map(Results.Failure::theta))
                    .isEqualTo(failed.stream().filter(theta -> theta >= 0).min(Double::compare));
        }
        Results.Failure window = searched.gates().get(1).above();
        assertThat(searched.gates().get(1).passed()).isTrue();
        assertThat(window.w2()).isEqualTo(sweep.scenario(window.theta()).w2());
        assertThat(window.targets().get("a"))
                .containsOnly(entry(
                        0.5,
                        sweep.scenario(window.theta())
                                .columns()
                                .get(0)
                                .constraints()
                                .get(1)
                                .target()));
    }

    @Test
    void aScanKeepsWholeNumbersWhole() {
        Results results = Stress.of(ROWS.selectExpr("int(100 * a) AS months"))
                .model(Model.sql("months div 12"))
                .scan()
                .theta(1)
                .run();
        assertThat(results.scan().get(0).effect()).isCloseTo(12.5 / 12, within(0.1));
    }

    @Test
    void aClassThatIsNotYetPredictedHasTheRateZero() {
        Stress stress = Stress.of(ROWS)
                .perturb(Perturbation.of("a").shift(1, Target.to(0.5), Target.to(2)))
                .model(Model.sql("if(a > 1.505, 'reject', 'ok')"));
        Results results = stress.gate("g", "classRates.reject = 0")
                .theta(0.1)
                .breaking(true)
                .run();
        assertThat(results.passed()).isTrue();
        assertThat(results.gates().get(0).below()).isNull();
        assertThat(results.gates().get(0).above().theta()).isEqualTo(0.51);
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("never predicts"));
    }

    @Test
    void theSearchStopsWhereTargetsCrossOrLeaveTheirType() {
        Perturbation small =
                Perturbation.of("x").shift(1, Target.by(0), Target.by(100)).round(true);
        assertThat(Stress.of(range(101, "tinyint(id) AS x"))
                        .perturb(small)
                        .theta(0.1)
                        .gate("g", "w2 < 99")
                        .breaking(true)
                        .run()
                        .warnings())
                .anyMatch(warning -> warning.contains("short of theta = 0.28"));
        Results results = Stress.of(ROWS)
                .perturb(MOVE.keep(0.6))
                .theta(0.1)
                .gate("g", "w2 < 9")
                .breaking(true)
                .run();
        assertThat(results.warnings()).singleElement().asString().contains("stops short of theta = 0.3");
    }

    @Test
    void aSliceEqualsAFilterOfTheMovedRows() {
        Stress stress = Stress.of(ROWS).perturb(MOVE).theta(1).model(MODEL);
        Results results = stress.slices("kind", "id").run();
        List<Results.Slice> slices = results.scenario(1).outcome().slices();
        assertThat(slices.subList(0, 3)).extracting(Results.Slice::value).containsExactly("x", "y", null);
        assertThat(slices)
                .hasSize(3 + 51)
                .last()
                .satisfies(
                        rest -> assertThat(rest.pooled() && rest.rows() == 2950).isTrue());
        Dataset<Row> nulls = stress.fit().rows(1).filter("kind IS NULL");
        Map<String, Double> expected = Stress.of(nulls)
                .perturb(Perturbation.of("a").keep(0.5))
                .model(MODEL)
                .run()
                .baseline()
                .metrics();
        Stream.of("mean", "median", "positiveRate", "auc", "truePositives")
                .forEach(name ->
                        assertThat(slices.get(2).metrics().get(name)).isCloseTo(expected.get(name), within(1e-12)));
        assertThat(Sentences.effects(stress.model(Model.sql("if(kind = 'x', a, b)"))
                        .slices("kind")
                        .run()))
                .anyMatch(sentence -> sentence.startsWith("The worst group is kind = x"));
    }

    @ParameterizedTest
    @EnumSource(Smoothing.class)
    void wholeWeightsEqualRepeatedRows(Smoothing smoothing) {
        Function<Input, Results.Scenario> run = input -> Stress.of(input)
                .perturb(MOVE.smoothing(smoothing))
                .theta(1)
                .model(MODEL)
                .shapley(Shapley.of().rows(2000))
                .run()
                .scenario(1);
        Results.Scenario weighed = run.apply(Input.of(ROWS).weight("w"));
        Results.Scenario repeated = run.apply(Input.of(ROWS.selectExpr("*", "explode(array_repeat(1, w))")));
        assertThat(weighed.columns()).isEqualTo(repeated.columns());
        assertSame(weighed.outcome().metrics(), repeated.outcome().metrics());
        assertSame(weighed.outcome().shapley(), repeated.outcome().shapley());
    }

    @Test
    void fractionalWeightsWorkAndBadOnesDoNot() {
        Function<String, Results.Scenario> run =
                weight -> Stress.of(Input.of(ROWS.withColumn("w", expr(weight))).weight("w"))
                        .perturb(MOVE)
                        .theta(1)
                        .model(MODEL)
                        .run()
                        .scenario(1);
        assertThat(run.apply("w * 0.1D").columns().get(0).constraints())
                .extracting(Results.Constraint::target)
                .isEqualTo(run.apply("w").columns().get(0).constraints().stream()
                        .map(Results.Constraint::target)
                        .toList());
        assertThat(run.apply("w * 0.1D").outcome().metric("flipsUp"))
                .isCloseTo(0.1 * run.apply("w").outcome().metric("flipsUp"), within(1e-9));
        assertThatThrownBy(() -> run.apply("w - 1")).hasMessageContaining("it holds -1");
        assertThatThrownBy(() -> run.apply("nullif(w, 2)")).hasMessageContaining("a missing value");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRetryAddsNoRowsToTheHistory(boolean catalog) {
        String name = "night's ${x} \\";
        BiFunction<String, String, Results> run = (runId, model) -> Stress.of(ROWS)
                .perturb(MOVE)
                .theta(0, 1)
                .model(Model.sql(model))
                .history(catalog ? History.table("audits", name, runId) : History.path(folder.toString(), name, runId))
                .run();
        assertThat(run.apply("2026-06-30", "a").passed()).isTrue();
        Results other = run.apply("2026/07/01", "b + a");
        Results retried = run.apply("2026-06-30", "2 * a");
        Dataset<Row> history =
                catalog ? spark().table("audits") : spark().read().parquet(folder.toString());
        assertThat(history.filter("metric = 'mean' AND theta = 1 AND time IS NOT NULL")
                        .orderBy("run_id")
                        .select("name", "run_id", "value")
                        .collectAsList())
                .containsExactly(
                        RowFactory.create(
                                name,
                                "2026-06-30",
                                retried.scenario(1).outcome().metric("mean")),
                        RowFactory.create(
                                name, "2026/07/01", other.scenario(1).outcome().metric("mean")));
    }

    @Test
    void aSearchKeepsToTheLimitOfPolynomialMapsAndSaysThatItFoundNothing() {
        String[] columns =
                IntStream.range(0, 125).mapToObj(c -> uniform(c) + " AS x" + c).toArray(String[]::new);
        Stress stress = Stress.of(range(30, columns))
                .theta(1)
                .gate("small", "w2 < 99")
                .breaking(true)
                .perturb(IntStream.range(0, 125)
                        .mapToObj(c -> Perturbation.of("x" + c)
                                .shift(0.5, Target.by(-0.01), Target.by(0.01))
                                .degree(2))
                        .toArray(Perturbation[]::new));
        Results.Verdict verdict = stress.model(Model.scorer(new PassCounter()).features(List.of("x0")))
                .run()
                .gates()
                .get(0);
        assertThat(PassCounter.MOST).hasValueBetween(20, 5000 / 125 + 1);
        assertThat(verdict.searched()).containsExactly(-1.0, 1.0);
        assertThat(Sentences.gate(verdict)).endsWith("The search finds no breaking point from theta = -1 to 1.");
    }

    /** A task's ten rows come in one batch, each with its baseline and every θ of the pass. */
    private static final class PassCounter implements Scorer {
        static final AtomicInteger MOST = new AtomicInteger();
        private static final long serialVersionUID = 1L;

        @Override
        public double[] score(Batch batch) {
            MOST.accumulateAndGet(batch.size() / 10, Math::max);
            return batch.numbers(0);
        }
    }

    @Test
    void aScanListsEveryInputThatItLeavesOut() {
        Results results = Stress.of(range(40, "id * 1.5 AS x", "id * id AS y", "string(id % 3) AS t", "id > 9 AS f"))
                .theta(1)
                .model(Model.sql("x + y + length(t) + int(f)"))
                .scan("x")
                .run();
        assertThat(results.notScanned())
                .containsOnly(
                        entry("y", "scan.columns leaves it out"),
                        entry("t", "it is text"),
                        entry("f", "it is of type boolean"));
    }
}
