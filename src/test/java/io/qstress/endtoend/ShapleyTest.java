package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Law;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Sample;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.text.Node;
import io.qstress.testing.LinearScorer;
import io.qstress.testing.References;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShapleyTest {
    private static final Sample GAUSSIAN = Sample.of(20_000)
            .column("a", Law.normal(0, 1))
            .column("b", Law.normal(0, 1))
            .column("c", Law.normal(0, 2))
            .correlate("b", "c", 0.6);

    private static Results run(Input input, String model, Shapley request) {
        return Stress.of(input)
                .perturb(Perturbation.of("a").keep(0.5))
                .model(Model.sql(model))
                .shapley(request)
                .run();
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 6})
    void equalsTheSensitivityPackageOfR(int neighbours) {
        Results results = run(
                Input.path(spark(), "src/test/resources/reference/neighbours.csv"),
                "y",
                Shapley.of("a", "b", "c", "d").neighbours(neighbours));
        Node expected = References.resource("neighbours.json").get(String.valueOf(neighbours));
        assertThat(results.baseline().shapley())
                .hasSize(4)
                .allSatisfy((name, effect) ->
                        assertThat(effect).isCloseTo(expected.get(name).number(), within(1e-9)));
    }

    @ParameterizedTest
    @CsvSource({"MONTECARLO, 0", "MONTECARLO, 1200", "NEIGHBOURS, 0", "NEIGHBOURS, 1200"})
    void matchesTheClosedFormOfALinearGaussianModel(Shapley.Method method, int permutations) {
        // With Y = a + b + c, Var(Y) = 1 + 1 + 4 + 2·0.6·2, and b and c trade half of 0.6²·(4 − 1).
        Map<String, Double> expected = Map.of("a", 1 / 8.4, "b", (1 + 1.2 + 0.54) / 8.4, "c", (4 + 1.2 - 0.54) / 8.4);
        Shapley request = Shapley.of().method(method);
        Results.Outcome found = run(
                        Input.sample(spark(), GAUSSIAN),
                        "a + b + c",
                        permutations == 0 ? request : request.permutations(permutations))
                .baseline();
        expected.forEach((name, effect) -> {
            assertThat(found.shapley().get(name))
                    .isCloseTo(effect, within(0.015))
                    .isCloseTo(effect, within(4 * found.shapleyErrors().get(name)));
            assertThat(found.shapleyErrors().get(name)).isBetween(1e-4, 0.01);
        });
    }

    @Test
    void fiftyColumnsAreSampledByOrders() {
        Sample sample = IntStream.range(1, 50)
                .boxed()
                .reduce(
                        Sample.of(100).column("a", Law.uniform(0, 7)),
                        (s, i) -> s.column("x" + i, Law.uniform(0, 1)),
                        (s, t) -> s);
        Results results = run(
                Input.sample(spark(), sample),
                String.join(" + ", sample.columns().keySet()),
                Shapley.of().outer(1000).inner(2).variance(5000));
        assertThat(results.baseline().shapley()).hasSize(50);
        assertThat(results.baseline().shapley().get("a"))
                .isCloseTo(0.5, within(4 * results.baseline().shapleyErrors().get("a")))
                .isGreaterThan(0.4);
    }

    @Test
    void aChangeOfPlacesIsReportedAndCanBeGated() {
        Sample sample = Sample.of(1000).column("a", Law.uniform(-1, 1)).column("b", Law.uniform(-1.3, 1.3));
        Results results = Stress.of(Input.sample(spark(), sample))
                .perturb(Perturbation.of("a").dilate(2).smoothing(Smoothing.STRETCH))
                .theta(0, 0.3, 1)
                .model(Model.sql("a + b"))
                .shapley(Shapley.of())
                .gate("a", "shapley.a <= 0.6")
                .run();
        assertThat(results.scenario(0).outcome().shapley())
                .isEqualTo(results.baseline().shapley());
        assertThat(results.scenario(1).outcome().shapley().get("a")).isCloseTo(4 / 5.69, within(0.01));
        assertThat(results.scenarios())
                .extracting(scenario -> scenario.outcome().overtakes())
                .containsExactly(List.of(), List.of(), List.of(new Results.Overtake("a", "b")));
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::theta)
                .containsExactly(1.0);
    }

    @Test
    void textMissingValuesAndClassesCountAndASampleIgnoresLayout() {
        // The class is a pair of independent fair coins, so each explains half of its one-hot variance.
        Dataset<Row> rows = range(
                12_000,
                "if(" + uniform(1) + " < 0.5, NULL, " + uniform(2) + ") AS a",
                "if(" + uniform(3) + " < 0.5, 'p', 'q') AS b",
                uniform(4) + " AS c");
        Shapley request = Shapley.of("a", "b", "c").rows(5000);
        Map<String, Double> effects = run(Input.of(rows), "concat(b, string(a IS NULL))", request)
                .baseline()
                .shapley();
        Map.of("a", 0.5, "b", 0.5, "c", 0.0)
                .forEach((name, effect) -> assertThat(effects.get(name)).isCloseTo(effect, within(0.02)));
        run(Input.of(rows.repartition(7)), "concat(b, string(a IS NULL))", request)
                .baseline()
                .shapley()
                .forEach((name, effect) -> assertThat(effect).isCloseTo(effects.get(name), within(1e-12)));
    }

    @Test
    void largeWeightsAndUnscoredDrawsDoNotFlattenTheEffects() {
        Input weighed = Input.of(range(2000, uniform(1) + " AS a", uniform(2) + " AS b", "500 + id % 7 AS w"))
                .weight("w");
        assertThat(run(weighed, "10 * a + b", Shapley.of()).baseline().shapley().get("a"))
                .isCloseTo(100 / 101.0, within(0.1));
        Results half = run(
                Input.sample(spark(), GAUSSIAN),
                "if(a < 0, NULL, b)",
                Shapley.of().outer(100).variance(100));
        assertThat(half.baseline().shapley().get("b")).isCloseTo(1, within(0.02));
    }

    @Test
    void monteCarloWorksWithABatchModel() {
        Stress stress = Stress.of(Input.sample(spark(), GAUSSIAN))
                .perturb(Perturbation.of("a").set(0.5, Target.to(1)))
                .shapley(Shapley.of("a", "b").outer(500).variance(2000));
        Map<String, Double> expected = stress.model(Model.sql("2 * a + 3 * b"))
                .run()
                .scenario(1)
                .outcome()
                .shapley();
        assertThat(stress.model(Model.scorer(new LinearScorer()).features(List.of("a", "b")))
                        .run()
                        .scenario(1)
                        .outcome()
                        .shapley()
                        .get("a"))
                .isCloseTo(expected.get("a"), within(1e-12));
    }

    @ParameterizedTest
    @EnumSource(Shapley.Method.class)
    void aConstantOutputHasNoEffects(Shapley.Method method) {
        Results results = run(
                Input.sample(spark(), GAUSSIAN),
                "0.1 + 0 * (a + b)",
                Shapley.of().method(method).outer(100).variance(100).rows(200));
        assertThat(results.baseline().shapley()).isEmpty();
        assertThat(results.warnings()).singleElement().asString().contains("constant");
    }

    @Test
    void aListedColumnThatTheModelDoesNotReadHasNoEffect() {
        Results.Outcome baseline = Stress.of(
                        range(500, uniform(1) + " AS a", uniform(2) + " AS b", uniform(3) + " AS idle"))
                .perturb(Perturbation.of("a").keep(0.5))
                .model(Model.sql("a + b"))
                .shapley(Shapley.of("idle", "a", "b"))
                .run()
                .baseline();
        assertThat(baseline.shapley()).containsEntry("idle", 0.0);
        assertThat(baseline.shapley().get("a")).isCloseTo(0.5, within(0.05));
    }
}
