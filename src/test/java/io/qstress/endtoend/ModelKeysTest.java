package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Command;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.internal.results.ResultRecords;
import io.qstress.testing.Cli;
import io.qstress.testing.LinearScorer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a job says about its model beyond the source: transform, label, reconcile, and what the results record of it. */
class ModelKeysTest {
    private static final Dataset<Row> ROWS = range(400, uniform(1) + " AS a", uniform(2) + " AS b", "int(id % 7) AS k")
            .selectExpr("*", "if(id % 100 = 0, NULL, 2 * a + 3 * b) AS stored");
    private static final Stress STRESS = Stress.of(ROWS)
            .perturb(Perturbation.of("a")
                    .shift(0.5, Target.by(-0.2), Target.by(0.2))
                    .smoothing(Smoothing.STRETCH))
            .theta(1);
    private static final Model SCORER =
            Model.scorerClass(LinearScorer.class.getName()).features(List.of("a", "b"));

    @TempDir
    Path folder;

    private static double mean(Dataset<Row> rows, String expression) {
        return rows.selectExpr("avg(" + expression + ")").head().getDouble(0);
    }

    static Stream<Model> linear() {
        return Stream.of(Model.sql("2 * a + 3 * b"), SCORER, SCORER.features(List.of("a + 0", "b")));
    }

    @ParameterizedTest
    @MethodSource("linear")
    void aTransformSeesTheOutputAndTheMovedRow(Model model) {
        Results results = STRESS.model(
                        model.transform("exp(qstress_score) * a + k").threshold(9))
                .run(Output.to(folder.toString()));
        String score = "exp(2 * a + 3 * b) * a + k";
        assertThat(results.baseline().metric("mean")).isCloseTo(mean(ROWS, score), within(1e-11));
        assertThat(results.scenario(1).outcome().metric("positiveRate"))
                .isCloseTo(mean(STRESS.fit().rows(1), "int(" + score + " > 9)"), within(1e-12));
        assertThat(spark().read()
                        .parquet(folder + "/data")
                        .filter("abs(qstress_score - (" + score + ")) < 1e-11")
                        .count())
                .isEqualTo(400);
    }

    @Test
    void aTransformLeavesTheModelsOwnDecisionsAndMustReadItsOutput() {
        assertThat(STRESS.model(Model.sql("a > 0.3").transform("600 - 100 * qstress_score"))
                        .run()
                        .baseline()
                        .metric("positiveRate"))
                .isCloseTo(mean(ROWS, "int(a > 0.3)"), within(1e-12));
        assertThatThrownBy(() -> STRESS.model(SCORER.transform("exp(a)")).run())
                .hasMessageContaining("does not read the model's output");
    }

    @Test
    void aLabelMayBeAnExpressionOfTheUntouchedRow() {
        assertThat(STRESS.model(Model.sql("a").label("a / 2"))
                        .run()
                        .scenario(1)
                        .outcome()
                        .metric("mae"))
                .isCloseTo(
                        mean(STRESS.fit().rows(1).join(ROWS.selectExpr("id", "a AS was"), "id"), "abs(a - was / 2)"),
                        within(1e-12));
        assertThat(STRESS.model(Model.sql("a > 0.5").label("k >= 3"))
                        .run()
                        .baseline()
                        .metric("accuracy"))
                .isCloseTo(mean(ROWS, "int((a > 0.5) = (k >= 3))"), within(1e-12));
        assertThatThrownBy(() -> STRESS.model(Model.sql("a").label("storde")).run())
                .hasMessageContaining("Did you mean \"stored\"");
    }

    @Test
    void classesMatchLabelsAcrossPaddingUnlessOnlyThatTellsThemApart() {
        assertThat(STRESS.model(Model.sql("concat('0', k)").label("k"))
                        .run()
                        .baseline()
                        .metric("accuracy"))
                .isEqualTo(1);
        Model echo =
                Model.command("cat").features(List.of("if(k < 2, '01', '1')")).task(Task.MULTICLASS);
        assertThat(STRESS.model(echo.label("if(k < 3, '01', '1')"))
                        .run()
                        .baseline()
                        .metric("accuracy"))
                .isCloseTo(mean(ROWS, "int(k <> 2)"), within(1e-12));
    }

    @Test
    void aReconciledBaselineIsRecordedAndItsColumnIsNoFeature() throws IOException {
        Model model =
                Model.scorerClass(LinearScorer.class.getName()).label("k + 1").reconcile("stored", 1e-12);
        Results results = Stress.of(Input.of(ROWS).id("id"))
                .perturb(Perturbation.of("a").keep(0.5))
                .model(model)
                .run(Output.to(folder.toString()));
        assertThat(results.model().features()).containsExactly("a", "b");
        assertThat(results.model().reconciled()).isEqualTo(new ResultRecords.Reconciled("stored", 1e-12, 396, 4, 0));
        assertThat(Output.results(spark(), folder.toString()).model()).isEqualTo(results.model());
        assertThat(Files.readString(folder.resolve("report.html")))
                .contains("reproduces stored in 396 rows", results.model().sha256());
    }

    @Test
    void aBaselineThatDiffersInAnyRowIsRefused() {
        assertThatThrownBy(() -> STRESS.model(SCORER.features(List.of("b", "a")).reconcile("stored", 1e-6))
                        .check(Output.to(folder.toString())))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("198 of the first 198 rows differ");
        for (String last : List.of("7", "NULL")) {
            assertThatThrownBy(() -> STRESS.model(Model.sql("if(id = 399, " + last + ", 2 * a + 3 * b)")
                                    .reconcile("stored", 1e-6))
                            .run())
                    .hasMessageContainingAll(
                            "1 of 396 rows differ", last.equals("7") ? "gives 7 where" : "gives no score");
        }
        assertThatThrownBy(() -> Stress.of(ROWS.filter("stored IS NULL"))
                        .perturb(Perturbation.of("a").keep(0.5))
                        .model(SCORER.reconcile("stored", 1))
                        .run())
                .hasMessageContaining("no value in any row");
    }

    @Test
    void initSuggestsReconcilingAStoredScore() throws IOException {
        Path data = Files.writeString(
                folder.resolve("in.csv"), "income,credit_score,pd_12m\n1,700,0.1\n2,650,0.2\n3,600,0.4\n");
        assertThat(Cli.run("init", data).exits(0).out()).contains("# model.reconcile { column = \"pd_12m\"");
    }

    /** The digests are those that sha256sum prints. */
    @Test
    void theDigestFollowsTheModel() throws IOException {
        assertThat(STRESS.model(Model.sql("a")).run().model().sha256())
                .isEqualTo("ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb");
        assertThat(STRESS.model(Model.onnx("src/test/resources/cases/json-order/m.onnx")
                                .features(List.of("a", "b")))
                        .run()
                        .model()
                        .sha256())
                .isEqualTo("2ab18d8f8549c25ee292a24f0c50c5ff24ed512540fc78c5dae2fe394b725fbe");
        Set<String> digests = new HashSet<>();
        for (String script : List.of("{ print $1 }", "{ print $2 }")) {
            Files.writeString(folder.resolve("score.awk"), script);
            digests.add(STRESS.model(Model.command(
                            Command.of("awk", "-F,", "-f", "score.awk").directory(folder.toString())))
                    .run()
                    .model()
                    .sha256());
        }
        assertThat(digests).hasSize(2);
    }

    @Test
    void aMarginThatIsCutAtAHalfIsWarnedOf() {
        Model margin = Model.sql("4 * a - 2").task(Task.BINARY);
        assertThat(STRESS.model(margin).run().warnings())
                .singleElement()
                .asString()
                .contains("model.threshold = 0");
        assertThat(STRESS.model(margin.threshold(0)).run().warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"float", "decimal(9,2)"})
    void theBaselineKeepsTheArithmeticOfItsOwnTypes(String type) {
        Dataset<Row> rows = range(50, "cast(id / 10 AS " + type + ") AS x");
        Results results = Stress.of(rows)
                .perturb(Perturbation.of("x").keep(0.5))
                .model(Model.sql("x * x * x"))
                .run(Output.to(folder.toString()));
        assertThat(results.scenario(1).outcome().metric("maxAbsChange")).isZero();
        Dataset<Row> written = spark().read().parquet(folder + "/data");
        assertThat(values(written, "qstress_baseline_score"))
                .containsExactly(values(rows.withColumn("y", expr("x * x * x")), "y"))
                .containsExactly(values(written, "qstress_score"));
    }
}
