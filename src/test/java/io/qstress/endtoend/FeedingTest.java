package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.feature.SQLTransformer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The checks that need no knowledge of a model, and how labels meet its classes. */
class FeedingTest {
    private static final Dataset<Row> ROWS =
            range(300, uniform(1) + " AS a", "element_at(array('clerk', 'nurse', 'NA'), int(id % 3) + 1) AS job");
    private static final Perturbation MOVE = Perturbation.of("a").set(Statistic.mean(), Target.by(0.05));
    private static final Stress STRESS = Stress.of(ROWS).perturb(MOVE).theta(1);

    @TempDir
    Path folder;

    private interface OfJob extends ToDoubleFunction<String>, Serializable {}

    private static Model ofJob(OfJob rate) {
        return Model.scorer(
                        batch -> Arrays.stream(batch.texts(1)).mapToDouble(rate).toArray())
                .features(List.of("a", "job"));
    }

    private static double mean(Stress stress, Model model) {
        return stress.model(model).run().baseline().metric("mean");
    }

    private Model saved(Dataset<Row> rows, PipelineStage... stages) throws IOException {
        new Pipeline().setStages(stages).fit(rows).save(folder + "/model");
        return Model.pipeline(folder + "/model");
    }

    @Test
    void aScoreThatDependsOnOtherRowsIsRefusedForEveryKind() throws IOException {
        Scorer centred = batch -> {
            double mean = Arrays.stream(batch.numbers(0)).average().orElseThrow();
            return Arrays.stream(batch.numbers(0)).map(a -> a - mean).toArray();
        };
        Model window = saved(
                ROWS, new SQLTransformer().setStatement("SELECT *, a - avg(a) OVER () AS prediction FROM __THIS__"));
        for (Model model : List.of(
                Model.scorer(centred).features(List.of("a")),
                Model.command("sort").features(List.of("a")),
                window)) {
            assertThatThrownBy(() -> STRESS.model(model).run())
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContaining("otherwise in another batch or order");
        }
    }

    @Test
    void aScoreThatDiffersOnlyInATinyBatchGetsAWarning() {
        Scorer shy = batch -> batch.size() < 3 ? new double[batch.size()] : batch.numbers(0);
        assertThat(STRESS.model(Model.scorer(shy).features(List.of("a"))).run().warnings())
                .anyMatch(text -> text.contains("otherwise in another batch"));
    }

    @ParameterizedTest
    @ValueSource(strings = {" %s", "%s ", "%-12s"})
    void aModelGetsThePaddingThatItKnows(String padding) {
        Model model = ofJob(job -> padding.formatted("clerk").equals(job)
                ? 3
                : padding.formatted("nurse").equals(job) ? 30 : 0);
        Results results = STRESS.model(model).run();
        assertThat(results.baseline().metric("mean")).isCloseTo(11, within(1e-12));
        assertThat(results.warnings()).anyMatch(text -> text.contains("\"clerk\" as \"" + padding.formatted("clerk")));
    }

    @Test
    void aRespeltCategoryIsRespeltOnceMovedToo() {
        Model model = Model.command("awk", "{ print ($0 ~ /^\"? clerk\"?$/) + 2 * ($0 == \"nurse\") }")
                .features(List.of("job"));
        Results results = Stress.of(ROWS)
                .perturb(Perturbation.of("job").set(Statistic.share("clerk"), Target.to(1)))
                .theta(1)
                .model(model)
                .run();
        assertThat(results.baseline().metric("mean")).isCloseTo(1, within(1e-12));
        assertThat(results.scenario(1).outcome().metrics())
                .containsEntry("min", 1.0)
                .containsEntry("max", 1.0);
    }

    @Test
    void aFilesWordForMissingGoesInAsMissingAndATablesGetsAWarning() throws IOException {
        Model model = ofJob(job -> job == null ? 30 : job.equals("clerk") ? 3 : 0);
        Path file = Files.writeString(
                folder.resolve("in.csv"),
                IntStream.range(0, 90)
                        .mapToObj(i ->
                                i / 90.0 + "," + List.of("clerk", "nurse", "NA").get(i % 3))
                        .collect(Collectors.joining("\n", "a,job\n", "\n")));
        assertThat(mean(
                        Stress.of(Input.path(spark(), file.toString()))
                                .perturb(MOVE)
                                .theta(1),
                        model))
                .isCloseTo(11, within(1e-12));
        Results results = STRESS.model(model).run();
        assertThat(results.baseline().metric("mean")).isCloseTo(1, within(1e-12));
        assertThat(results.warnings()).anyMatch(text -> text.contains("\"NA\", but a missing value"));
    }

    @Test
    void anExpressionThatKnowsAnotherSpellingGetsAWarning() {
        assertThat(STRESS.model(Model.sql("a + if(job = ' clerk', 1, 0)")).run().warnings())
                .anyMatch(text -> text.contains("\"clerk\", but \" clerk\""));
    }

    @Test
    void aModelThatReadsLettersOrHashesIsLeftAlone() {
        for (Model model : List.of(
                ofJob(job -> job != null && job.contains(" cl") ? 1 : 0),
                ofJob(job -> job != null && job.startsWith("c", 1) ? 1 : 0),
                ofJob(job -> Math.floorMod(String.valueOf(job).hashCode() - " clerk".hashCode(), 64) == 0
                                && String.valueOf(job).length() > 6
                        ? 1
                        : 0),
                Model.sql("a + if(job = 'clerk', 1, 0)"),
                Model.sql("a + int(job = 'clerk') + length(job)"))) {
            assertThat(STRESS.model(model).check().warnings()).noneMatch(text -> text.contains("nonsense"));
        }
    }

    @Test
    void aModelWithNoMarginRefusesAnOffset() {
        assertThatThrownBy(() -> STRESS.model(Model.sql("a").offset("a")).run())
                .hasMessageContainingAll("Cannot use model.offset", "model.transform");
    }

    @Test
    void aLabelMatchesWhateverItsPadding() {
        Dataset<Row> rows = ROWS.selectExpr("a", "concat(if(job = 'NA', ' ', ''), if(a > 0.5, 'bad', 'good')) AS y");
        Stress stress = Stress.of(rows).perturb(MOVE).theta(1);
        for (Model model : List.of(
                Model.sql("a > 0.5").positiveLabel("bad"),
                Model.sql("if(a > 0.5, 'bad ', 'good ')").task(Task.MULTICLASS))) {
            Results results = stress.model(model.label("y")).run();
            assertThat(results.baseline().metric("accuracy")).isEqualTo(1);
            assertThat(results.warnings()).noneMatch(text -> text.contains("label"));
        }
    }

    @Test
    void aPositiveLabelChoosesTheModelsClassOnlyIfTheLabelsAreItsClasses() throws IOException {
        Dataset<Row> rows = ROWS.selectExpr("a", "double(a + if(job = 'NA', 0.3, 0) > 0.8) AS label")
                .selectExpr("*", "if(label = 1, 0, 7) AS coded");
        VectorAssembler features =
                new VectorAssembler().setInputCols(new String[] {"a"}).setOutputCol("features");
        LogisticRegressionModel fitted = new LogisticRegression().fit(features.transform(rows));
        double second = features.transform(rows).collectAsList().stream()
                .mapToDouble(
                        row -> fitted.predictProbability(row.getAs("features")).apply(1))
                .average()
                .orElseThrow();
        Model model = saved(rows, features, fitted).positiveLabel("0");
        Stress stress = Stress.of(rows).perturb(MOVE).theta(1);
        Results first = stress.model(model.label("label")).run();
        assertThat(first.baseline().metric("mean")).isCloseTo(1 - second, within(1e-12));
        assertThat(first.baseline().metric("auc")).isGreaterThan(0.8);
        assertThat(mean(stress, model.label("coded"))).isCloseTo(second, within(1e-12));
    }
}
