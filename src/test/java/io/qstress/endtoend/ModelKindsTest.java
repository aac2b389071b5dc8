package io.qstress.endtoend;

import static io.qstress.endtoend.LinearRows.MOVE;
import static io.qstress.endtoend.LinearRows.ROWS;
import static io.qstress.endtoend.LinearRows.STRESS;
import static io.qstress.endtoend.LinearRows.aggregate;
import static io.qstress.endtoend.LinearRows.moved;
import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Command;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.testing.LinearScorer;
import io.qstress.testing.OnnxModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.feature.StringIndexer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each kind of model, against Spark SQL's own aggregates over the moved rows. */
class ModelKindsTest {

    @TempDir
    Path folder;

    private static void assertLinear(Model model, double tolerance) {
        Results results = STRESS.model(model).run();
        assertThat(results.baseline().metric("mean")).isCloseTo(aggregate(ROWS, "avg(y)"), within(tolerance));
        assertThat(results.scenario(1).outcome().metric("meanAbsChange"))
                .isCloseTo(aggregate(moved(1), "avg(2 * abs(a - before))"), within(tolerance));
        assertThat(results.scenario(0).outcome().metric("maxAbsChange")).isZero();
    }

    @Test
    void aCostlyModelIsMadeOnceAndAskedOnlyAboutChangedRows() {
        LinearScorer.MADE.set(0);
        LinearScorer.ROWS.set(0);
        Model model = Model.scorerClass(LinearScorer.class.getName())
                .features(List.of("a", "b"))
                .threshold(2.5);
        STRESS.model(model).run(Output.to(folder.toString()));
        assertThat(LinearScorer.MADE).hasValue(1);
        int tried = 200 + 150 + 2;
        assertThat(LinearScorer.ROWS)
                .hasValue(tried
                        + 2001
                        + moved(-1).filter("a <> before").count()
                        + moved(1).filter("a <> before").count());
        Dataset<Row> written = spark().read().parquet(folder + "/data");
        assertThat(written.filter(
                                "qstress_score = 2 * a + 3 * b AND qstress_baseline_score = y AND qstress_flipped = ((qstress_score > 2.5) <> (y > 2.5))")
                        .count())
                .isEqualTo(3 * 2001);
        assertLinear(model, 1e-12);
    }

    @Test
    void aLambdaIsAModel() {
        assertLinear(Model.scorer(batch -> new LinearScorer().score(batch)).features(List.of("a", "b + 0")), 1e-12);
        assertThatThrownBy(
                        () -> STRESS.model(Model.scorer(batch -> new double[1])).run())
                .hasMessageContaining("it returned 1 for");
    }

    @Test
    void aCommandIsAModel() {
        assertLinear(
                Model.command("awk", "-F,", "{ printf \"%.17g\\n\", 2 * $1 + 3 * $2 }")
                        .features(List.of("a", "b")),
                1e-12);
    }

    @Test
    void aCommandGetsItsFilesAHeaderAndTextAsText() throws IOException {
        Path script = Files.writeString(
                folder.resolve("score.sh"),
                "#!/bin/sh\nread -r names\n[ \"$names\" = a,odd ] || exit 9\nwhile read -r row; do case $row in *',\"$(x), \"\"y\"\"\"') echo \"$1\";; *) echo NA;; esac; done\n");
        Model model = Model.command(Command.of("./score.sh", "; echo 2")
                        .files(List.of(script.toString()))
                        .header(true))
                .task(Task.MULTICLASS);
        Results results = Stress.of(range(20, "id AS a", "'$(x), \"y\"' AS odd").drop("id"))
                .perturb(MOVE)
                .theta(1)
                .model(model)
                .run();
        assertThat(results.baseline().metrics())
                .containsEntry("classRates.; echo 2", 1.0)
                .containsEntry("unscored", 0.0);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "echo why >&2; exit 7 | exit code 7",
                "echo why >&2; echo 1 | printed 1 lines",
                "echo why >&2; sleep 600 | did not finish",
                "echo why >&2; sed s/.*/oops/ | not a number"
            })
    void aFailingCommandShowsItsStandardError(String script, String expected) {
        Model model = Model.command(
                Command.of("sh", "-c", script).timeout(Duration.ofSeconds(script.contains("sleep") ? 1 : 60)));
        assertThatThrownBy(() -> STRESS.model(model).run())
                .hasMessageContainingAll(expected, "standard error ends:\nwhy");
    }

    private Model saved(Dataset<Row> training, PipelineStage... stages) throws IOException {
        String path = folder.resolve(UUID.randomUUID().toString()).toString();
        new Pipeline().setStages(stages).fit(training).save(path);
        return Model.pipeline(path);
    }

    private static VectorAssembler features() {
        return new VectorAssembler().setInputCols(new String[] {"a", "b"}).setOutputCol("features");
    }

    @Test
    void aRegressionPipelineIsAModel() throws IOException {
        assertLinear(saved(ROWS, features(), new LinearRegression().setLabelCol("y")), 1e-9);
        Model skipping = saved(ROWS, features().setHandleInvalid("skip"), new LinearRegression().setLabelCol("y"));
        assertThatThrownBy(() -> Stress.of(ROWS.withColumn("b", expr("if(id = 5, NULL, b)")))
                        .perturb(MOVE)
                        .model(skipping)
                        .run())
                .hasMessageContaining("drops or reorders rows");
    }

    @ParameterizedTest
    @ValueSource(strings = {"label", "grade"})
    void aClassifierPipelineKnowsItsClasses(String label) throws IOException {
        Model model = saved(
                ROWS,
                features(),
                new StringIndexer().setInputCol(label).setOutputCol("index"),
                new LogisticRegression().setLabelCol("index").setMaxIter(5));
        Dataset<Row> predicted =
                PipelineModel.load(((Model.Pipeline) model.source()).folder()).transform(moved(1));
        assertThat(STRESS.model(model.label(label)).run().scenario(1).outcome().metric("accuracy"))
                .isCloseTo(aggregate(predicted, "avg(int(prediction = index))"), within(1e-12));
    }

    @ParameterizedTest
    @CsvSource({"1, -1", "11, -1", "1, 1", "11, 64"})
    void anOnnxTensorMayBeFloatOrDoubleAndOfFixedSize(int type, int batch) throws IOException {
        assertLinear(
                Model.onnx(OnnxModels.linear(type, batch).save(folder.resolve("m.onnx")))
                        .features(List.of("a", "b")),
                type == OnnxModels.FLOAT ? 1e-6 : 1e-12);
    }

    @Test
    void namedOnnxInputsFindTheirColumnsAndClassesMayBeWords() throws IOException {
        List<String> classes = List.of("low", "mid", "top");
        Model model = Model.onnx(new OnnxModels()
                .input("B", OnnxModels.FLOAT, -1, 1)
                .input("A", OnnxModels.FLOAT, -1, 1)
                .node("Concat", "A B", "X", OnnxModels.attribute("axis", 1))
                .node(
                        "LinearClassifier",
                        "X",
                        "class raw",
                        OnnxModels.attribute("classlabels_strings", classes),
                        OnnxModels.attribute("coefficients", 0f, 0f, 10f, 0f, 20f, 0f),
                        OnnxModels.attribute("intercepts", 0f, -4f, -10f),
                        OnnxModels.attribute("post_transform", "SOFTMAX"))
                .node("ZipMap", "raw", "chances", OnnxModels.attribute("classlabels_strings", classes))
                .output("class", OnnxModels.STRING, -1)
                .mapOutput("chances")
                .save(folder.resolve("m.onnx")));
        double top = aggregate(moved(1), "avg(int(a > 0.6))");
        assertThat(STRESS.model(model).run().scenario(1).outcome().metric("classRates.top"))
                .isCloseTo(top, within(1e-12));
        assertThat(STRESS.model(model.output("class"))
                        .run()
                        .scenario(1)
                        .outcome()
                        .metric("classRates.top"))
                .isCloseTo(top, within(1e-12));
        assertThat(STRESS.model(model.positiveClass("mid")).run().baseline().metric("mean"))
                .isCloseTo(
                        aggregate(ROWS, "avg(exp(10 * a - 4) / (1 + exp(10 * a - 4) + exp(20 * a - 10)))"),
                        within(1e-6));
        assertThatThrownBy(() ->
                        STRESS.model(model).gate("g", "classRates.tpo < 1").run())
                .hasMessageContaining("Did you mean \"classRates.top\"");
        assertThatThrownBy(() -> STRESS.model(model.features(List.of("a"))).run())
                .hasMessageContaining("it takes 2 values for a row");
    }

    @Test
    void aNamedProbabilityOfTheFirstClassIsTakenAsItIs() throws IOException {
        Model model = Model.onnx(new OnnxModels()
                .input("X", OnnxModels.FLOAT, -1, 1)
                .weights("first", OnnxModels.FLOAT, 2, 1, 1, 0)
                .node(
                        "LinearClassifier",
                        "X",
                        "class chances",
                        OnnxModels.attribute("classlabels_strings", List.of("no", "yes")),
                        OnnxModels.attribute("coefficients", 0f, 4f),
                        OnnxModels.attribute("intercepts", 0f, -2f),
                        OnnxModels.attribute("post_transform", "SOFTMAX"))
                .node("MatMul", "chances first", "no")
                .output("class", OnnxModels.STRING, -1)
                .output("no", OnnxModels.FLOAT, -1, 1)
                .save(folder.resolve("m.onnx")));
        assertThat(STRESS.model(model.features(List.of("a")).output("no"))
                        .run()
                        .baseline()
                        .metric("mean"))
                .isCloseTo(aggregate(ROWS, "avg(1 / (1 + exp(4 * a - 2)))"), within(1e-6));
    }
}
