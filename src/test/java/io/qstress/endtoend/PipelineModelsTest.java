package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Stress;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.classification.LinearSVC;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.OneVsRest;
import org.apache.spark.ml.feature.Interaction;
import org.apache.spark.ml.feature.RFormula;
import org.apache.spark.ml.feature.SQLTransformer;
import org.apache.spark.ml.feature.StringIndexer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Spark ML's classifiers, against their own {@code prediction} column. */
class PipelineModelsTest {
    private static final Dataset<Row> ROWS = range(
                    600,
                    uniform(1) + " AS a",
                    uniform(2) + " AS noise",
                    "element_at(array(' clerk', ' nurse', ' driver'), int(id % 3) + 1) AS job")
            .selectExpr("*", "double(a + noise + id % 3 / 4 > 1.3) AS two", "double(int(1.49 * (a + noise))) AS three");
    private static final Perturbation MOVE =
            Perturbation.of("a").shift(0.5, Target.by(-0.2), Target.by(0.2)).smoothing(Smoothing.STRETCH);

    @TempDir
    Path folder;

    private PipelineModel fit(String invalid, PipelineStage classifier) throws IOException {
        PipelineModel fitted = new Pipeline()
                .setStages(new PipelineStage[] {
                    new StringIndexer().setInputCol("job").setOutputCol("index").setHandleInvalid(invalid),
                    new VectorAssembler()
                            .setInputCols(new String[] {"a", "index"})
                            .setOutputCol("features"),
                    classifier
                })
                .fit(ROWS);
        fitted.save(folder + "/model");
        return fitted;
    }

    private Stress stress(Dataset<Row> rows, UnaryOperator<Model> settings) {
        return Stress.of(rows).perturb(MOVE).theta(1).model(settings.apply(Model.pipeline(folder + "/model")));
    }

    private static LogisticRegression logistic(String label) {
        return new LogisticRegression().setLabelCol(label).setMaxIter(8);
    }

    static Stream<PipelineStage> classifiers() {
        return Stream.of(
                logistic("two").setThreshold(0.3),
                logistic("three").setThresholds(new double[] {0.1, 0.8, 0.1}),
                new LinearSVC().setLabelCol("two").setMaxIter(8).setThreshold(0.4),
                new OneVsRest().setLabelCol("three").setClassifier(logistic("label")));
    }

    @ParameterizedTest
    @MethodSource("classifiers")
    void decidesAsThePipelineDoes(PipelineStage classifier) throws IOException {
        PipelineModel fitted = fit("error", classifier);
        Dataset<Row> before = fitted.transform(ROWS).select("id", "a", "job", "prediction");
        Stress stress = stress(before, model -> model.label("prediction"));
        Results results = stress.run();
        assertThat(results.baseline().metric("accuracy")).isEqualTo(1);
        long flips = fitted.transform(stress.fit().rows(1).withColumnRenamed("prediction", "was"))
                .filter("prediction <> was")
                .count();
        assertThat(results.scenario(1).outcome().metric("flipRate"))
                .isPositive()
                .isEqualTo(flips / 600.0);
    }

    @Test
    void anIndexerGetsTheSpellingsThatItKnows() throws IOException {
        fit("keep", logistic("two"));
        Results padded = stress(ROWS, model -> model).run();
        Results trimmed = stress(ROWS.withColumn("job", expr("trim(job)")), model -> model)
                .run();
        assertThat(trimmed.baseline().metric("mean"))
                .isCloseTo(padded.baseline().metric("mean"), within(1e-12));
        assertThat(trimmed.warnings()).singleElement().asString().contains("\"clerk\" as \" clerk\"");
        assertThat(stress(ROWS.withColumn("job", expr("if(id < 6, 'pilot', job)")), model -> model)
                        .run()
                        .warnings())
                .singleElement()
                .asString()
                .contains("1% of the rows (6)", "\"pilot\"");
    }

    @Test
    void aStrictIndexerAndAWideOutputAreRefusedByName() throws IOException {
        fit("error", logistic("two"));
        assertThatThrownBy(() -> stress(ROWS.withColumn("job", expr("if(id = 599, NULL, job)")), model -> model)
                        .run())
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContainingAll("job", "missing", "input.where");
        assertThatThrownBy(() -> stress(ROWS, model -> model.output("features")).run())
                .hasMessageContaining("model.outputIndex");
        assertThat(stress(ROWS, model -> model.output("features").outputIndex(0))
                        .run()
                        .baseline()
                        .metric("mean"))
                .isCloseTo(ROWS.selectExpr("avg(a)").head().getDouble(0), within(1e-12));
    }

    static Stream<List<PipelineStage>> roundaboutPipelines() {
        return Stream.of(
                List.of(new RFormula().setFormula("word ~ a + job").setHandleInvalid("keep"), logistic("label")),
                List.of(
                        new SQLTransformer().setStatement("SELECT *, upper(job) AS loud FROM __THIS__"),
                        new StringIndexer().setInputCol("word").setOutputCol("label"),
                        new StringIndexer().setInputCol("loud").setOutputCol("index"),
                        new VectorAssembler()
                                .setInputCols(new String[] {"index", "a"})
                                .setOutputCol("plain"),
                        new Interaction()
                                .setInputCols(new String[] {"index", "a"})
                                .setOutputCol("crossed"),
                        new VectorAssembler()
                                .setInputCols(new String[] {"plain", "crossed"})
                                .setOutputCol("features"),
                        logistic("label")));
    }

    @ParameterizedTest
    @MethodSource("roundaboutPipelines")
    void categoriesAreCheckedWhereverAnIndexerStands(List<PipelineStage> stages) throws IOException {
        Dataset<Row> rows = ROWS.withColumn("word", expr("if(two = 1, 'bad', 'good')"));
        PipelineModel fitted =
                new Pipeline().setStages(stages.toArray(PipelineStage[]::new)).fit(rows);
        fitted.save(folder + "/model");
        Results results = stress(rows.withColumn("job", expr("trim(job)")), model -> model.label("word"))
                .run();
        assertThat(results.baseline().metric("accuracy"))
                .isCloseTo(
                        fitted.transform(rows)
                                .selectExpr("avg(double(prediction = label))")
                                .head()
                                .getDouble(0),
                        within(1e-12));
        assertThat(results.warnings()).singleElement().asString().containsIgnoringCase("\"clerk\" as \" clerk\"");
    }
}
