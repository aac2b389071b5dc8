package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.spark.Sql;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Models that scikit-learn, XGBoost and LightGBM fitted, against their own answers. src/test/python/export_models.py
 * made them.
 */
class ExportedModelsTest {
    private static final String FOLDER = "src/test/resources/models/";
    private static final Dataset<Row> ROWS = read("table.csv")
            .join(read("answers.csv"), "id")
            .orderBy("id")
            .coalesce(1)
            .cache();
    private static final Perturbation STILL = Perturbation.of("a").keep(0.5);

    private static Dataset<Row> read(String file) {
        return spark().read().option("header", true).option("inferSchema", true).csv(FOLDER + file);
    }

    private static Model model(String name) {
        return Model.onnx(FOLDER + name + ".onnx");
    }

    private static Results run(Dataset<Row> rows, Model model) {
        return Stress.of(rows).perturb(STILL).model(model).run();
    }

    private static double aggregate(String expression) {
        return ROWS.agg(expr(expression).cast("double")).head().getDouble(0);
    }

    /** With the library's decisions for labels, an accuracy of 1 means that they agree in every row. */
    @ParameterizedTest
    @CsvFileSource(files = FOLDER + "models.csv", numLinesToSkip = 1)
    void decidesAndScoresAsItsLibraryDoes(String name, String label, String score) {
        Model model = score.equals("quantity")
                ? model(name).label(label)
                : model(name).label(name + ".decision");
        Results results = run(ROWS, score.equals("class") ? model : model.reconcile(name + ".score", 2e-5));
        assertThat(results.model().score()).isEqualTo(score.replace("quantity", "number"));
        if (score.equals("quantity")) {
            assertThat(results.baseline().metric("rmse"))
                    .isCloseTo(aggregate("sqrt(avg(pow(`" + name + ".score` - " + label + ", 2)))"), within(1e-5));
        } else {
            assertThat(results.baseline().metric("accuracy")).isEqualTo(1);
        }
        if (score.equals("class")) {
            assertThat(results.warnings()).singleElement().asString().contains("pairs of classes");
        } else {
            assertThat(results.baseline().metric("mean"))
                    .isCloseTo(aggregate("avg(`" + name + ".score`)"), within(1e-5));
            assertThat(results.warnings())
                    .allMatch(warning -> warning.matches("(No perturbed column|Every decision).*"));
        }
    }

    @ParameterizedTest
    @CsvSource({"svc, refuse, false", "svc, refuse, true", "ridge, 1, false", "ridge, 1, true", "hinge, refuse, true"})
    void aMarginsDirectionIsFoundFromRowsOfOneClass(String name, String positive, boolean decision) {
        Dataset<Row> rows = ROWS.filter(Sql.named(name + ".decision").equalTo(decision));
        Results results = run(rows, model(name).positiveClass(positive).reconcile(name + ".score", 2e-5));
        assertThat(results.model().score()).isEqualTo("margin");
        assertThat(results.baseline().metric("positiveRate")).isEqualTo(decision ? 1 : 0);
    }

    @Test
    void theFirstClassMayBeThePositiveOne() {
        Results.Outcome baseline =
                run(ROWS, model("linear-svc").positiveClass("0").label("bad")).baseline();
        assertThat(baseline.metric("mean")).isCloseTo(-aggregate("avg(`linear-svc.score`)"), within(1e-5));
        assertThat(baseline.metric("accuracy"))
                .isCloseTo(aggregate("avg(int(`linear-svc.decision` = (bad = 1)))"), within(1e-12));
    }

    @Test
    void aThresholdOverrulesTheModelsOwnDecision() {
        double aboveHalf = aggregate("avg(int(`svc-platt.score` > 0.5))");
        assertThat(aboveHalf).isLessThan(aggregate("avg(int(`svc-platt.decision`))") - 0.05);
        assertThat(run(ROWS, model("svc-platt").threshold(0.5)).baseline().metric("positiveRate"))
                .isCloseTo(aboveHalf, within(1e-12));
    }

    @Test
    void oneClassOfManyIsPositiveWhereItIsPredicted() {
        assertThat(run(ROWS, model("forest").positiveClass("mid")).baseline().metric("positiveRate"))
                .isCloseTo(aggregate("avg(int(`forest.decision` = 'mid'))"), within(1e-12));
    }

    @Test
    void recordedNamesGiveTheOrder() {
        assertThat(run(ROWS, model("lasso")).model().features()).containsExactly("b", "a", "c");
        assertThatThrownBy(() -> run(ROWS, model("lasso").features(List.of("a", "b", "c"))))
                .hasMessageContaining("it was fitted on b, a, c");
        assertThatThrownBy(() -> run(ROWS.drop("c"), model("lasso")))
                .hasMessageContaining("a column for the input \"c\"");
    }

    @ParameterizedTest
    @ValueSource(strings = {"one-hot", "ordinal", "imputed"})
    void paddingCaseAndWordsForMissingAreSettled(String name) {
        Dataset<Row> rows = ROWS.withColumn("job", expr("coalesce(concat(upper(job), ' '), 'NA')"));
        Results results = run(rows, model(name).reconcile(name + ".score", 2e-5));
        assertThat(results.model().reconciled().rows()).isEqualTo(240);
        assertThat(results.warnings()).singleElement().asString().contains("job", "\"CLERK \" as \"clerk\"");
    }

    @Test
    void anUnknownCategoryIsToldOrRefused() {
        Dataset<Row> rows =
                ROWS.withColumn("region", expr("CASE WHEN id < 18 THEN 'West' WHEN id < 24 THEN NULL ELSE region END"));
        assertThat(run(rows, model("one-hot")).warnings())
                .singleElement()
                .asString()
                .contains("10% of the rows (24)", "region", "\"West\", or missing", "\"North\"");
        assertThatThrownBy(() -> run(rows, model("imputed")))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContainingAll("7.5% of the rows (18)", "\"West\"", "input.where");
    }

    @Test
    void anInputThatCannotReachTheOutputHasNoShapleyEffect() {
        Results.Outcome lasso = Stress.of(ROWS)
                .perturb(STILL)
                .model(model("lasso"))
                .shapley(Shapley.of())
                .run()
                .baseline();
        assertThat(lasso.shapley()).containsOnlyKeys("a", "b", "c").containsEntry("c", 0.0);
        assertThat(lasso.shapleyErrors()).containsEntry("c", 0.0);
        assertThat(lasso.shapley().get("a") + lasso.shapley().get("b")).isCloseTo(1, within(1e-12));
        Results stump = Stress.of(ROWS)
                .perturb(STILL)
                .model(model("stump").task(Task.REGRESSION))
                .shapley(Shapley.of())
                .run();
        assertThat(stump.baseline().shapley().values()).containsExactlyInAnyOrder(0.0, 0.0, 1.0);
    }

    /** ONNX Runtime is the oracle for the moved rows, and the library that fitted the model is that for the untouched ones above. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "stump",
                "forest",
                "boosting",
                "xgboost",
                "xgboost-three",
                "xgboost-amount",
                "lightgbm",
                "lightgbm-three",
                "lightgbm-amount",
                "one-hot-trees"
            })
    void walkedTreesGiveTheScoresAndDecisionsOfOnnxRuntime(String name) {
        Stress stress = Stress.of(ROWS.select("id", "a", "b", "c", "gappy", "job", "region"))
                .perturb(Stresses.shift("a", 0.5))
                .theta(1);
        Audit walked = stress.model(model(name)).audit();
        Audit run = stress.model(model(name).walkTrees(false)).audit();
        assertThat(walked.results().model()).extracting("scoredBy", "notWalked").containsExactly("trees", null);
        assertThat(run.results().model().scoredBy()).isEqualTo("onnx");
        assertThat(Sparks.values(walked.rows(1), "qstress_score"))
                .containsExactly(Sparks.values(run.rows(1), "qstress_score"), within(2e-7));
        assertThat(walked.rows(1)
                        .drop("qstress_score", "qstress_baseline_score")
                        .collectAsList())
                .isEqualTo(run.rows(1)
                        .drop("qstress_score", "qstress_baseline_score")
                        .collectAsList());
    }

    @Test
    void treesInsideAVoteAreLeftToOnnxRuntime() {
        Results.AuditedModel audited = run(ROWS, model("voting")).model();
        assertThat(audited.scoredBy()).isEqualTo("onnx");
        assertThat(audited.notWalked()).startsWith("its output comes from the operator");
    }
}
