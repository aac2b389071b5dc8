package io.qstress.endtoend;

import static io.qstress.endtoend.WeightedRows.MODEL;
import static io.qstress.endtoend.WeightedRows.MOVE;
import static io.qstress.endtoend.WeightedRows.ROWS;
import static io.qstress.endtoend.WeightedRows.assertSame;
import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.History;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.internal.words.Sentences;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Slices, weights and history, each against an answer found another way. */
class WeightsAndSlicesTest {

    @TempDir
    Path folder;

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
        // Two runs could be wrong alike.
        Row expected = Stress.of(Input.of(ROWS).weight("w"))
                .perturb(MOVE.smoothing(smoothing))
                .theta(1)
                .fit()
                .rows(1)
                .selectExpr("sum(w * (a + b) / 2) / sum(w)", "double(sum(w * int((a + b) / 2 > 0.5 AND label = 1)))")
                .head();
        assertThat(weighed.outcome().metric("mean")).isCloseTo(expected.getDouble(0), within(1e-12));
        assertThat(weighed.outcome().metric("truePositives")).isEqualTo(expected.getDouble(1));
        assertThat(weighed.outcome().shapley()).containsOnlyKeys("a", "b");
    }

    @Test
    void aWeightDecidesWhoseVarianceIsShared() {
        // Among the rows that have a weight, b is constant, so a explains everything.
        Dataset<Row> rows = ROWS.selectExpr("double(id % 5) AS a", "if(w > 0, 1D, b) AS b", "w");
        assertThat(Stress.of(Input.of(rows).weight("w"))
                        .perturb(Perturbation.of("a").keep(0.5))
                        .model(Model.sql("a + 9 * b"))
                        .shapley(Shapley.of())
                        .run()
                        .baseline()
                        .shapley()
                        .get("a"))
                .isCloseTo(1, within(0.03));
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
}
