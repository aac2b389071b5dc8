package io.qstress.internal.model.pipeline;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.internal.text.Lists;
import io.qstress.testing.Stresses;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.classification.DecisionTreeClassifier;
import org.apache.spark.ml.classification.GBTClassifier;
import org.apache.spark.ml.classification.RandomForestClassifier;
import org.apache.spark.ml.feature.Imputer;
import org.apache.spark.ml.feature.MinMaxScaler;
import org.apache.spark.ml.feature.OneHotEncoder;
import org.apache.spark.ml.feature.StringIndexer;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.RandomForestRegressor;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Spark ML's trees, walked by qstress, against the pipeline's own columns on the moved rows. */
class PipelineTreesTest {
    private static final Dataset<Row> ROWS = range(
                    500,
                    uniform(1) + " AS a",
                    "if(id % 7 = 0, NULL, round(" + uniform(2) + ", 1)) AS gappy",
                    "int(id % 11) AS count",
                    "id % 4 = 0 AS flag",
                    "element_at(array('clerk', 'nurse', 'driver', 'cook', NULL), int(id % 5) + 1) AS job",
                    "concat('r', id % 3) AS region")
            .selectExpr(
                    "*",
                    "a + coalesce(gappy, 1) + id % 5 % 2 / 2 + id % 3 / 4 + count / 20 + int(flag) / 3 + " + uniform(3)
                            + " / 2 AS amount")
            .selectExpr("*", "double(amount > 2) AS two", "double(int(amount > 1.7) + int(amount > 2.4)) AS three")
            .cache();

    private static final Dataset<Row> LATER = ROWS.withColumn("job", expr("if(id % 13 = 0, 'pilot', job)"));

    @TempDir
    Path folder;

    private PipelineModel fit(PipelineStage... last) throws IOException {
        List<PipelineStage> first = List.of(
                new StringIndexer()
                        .setInputCols(new String[] {"job", "region"})
                        .setOutputCols(new String[] {"j", "r"})
                        .setHandleInvalid("keep"),
                new OneHotEncoder().setInputCol("r").setOutputCol("hot"),
                new Imputer().setInputCol("gappy").setOutputCol("filled"),
                new VectorAssembler()
                        .setInputCols(new String[] {"a", "j", "hot", "filled", "count", "flag"})
                        .setOutputCol("features"));
        PipelineModel fitted = new Pipeline()
                .setStages(Lists.concat(first, List.of(last)).toArray(PipelineStage[]::new))
                .fit(ROWS);
        fitted.save(folder + "/model");
        return fitted;
    }

    private Audit audit(UnaryOperator<Model> settings) {
        return Stress.of(LATER)
                .perturb(Stresses.shift("a", 0.2))
                .theta(-1, 1)
                .model(settings.apply(Model.pipeline(folder + "/model")))
                .audit();
    }

    static Stream<Arguments> models() {
        return Stream.of(
                Arguments.of(new DecisionTreeClassifier().setLabelCol("three").setMaxDepth(6), "probability"),
                Arguments.of(
                        new RandomForestClassifier()
                                .setLabelCol("two")
                                .setNumTrees(6)
                                .setSeed(1),
                        "probability"),
                Arguments.of(
                        new GBTClassifier().setLabelCol("two").setMaxIter(3).setMaxDepth(4), "probability"),
                Arguments.of(
                        new GBTClassifier().setLabelCol("two").setMaxIter(2).setMaxDepth(3), "rawPrediction"),
                Arguments.of(
                        new RandomForestRegressor()
                                .setLabelCol("amount")
                                .setNumTrees(4)
                                .setSeed(1),
                        "prediction"));
    }

    @ParameterizedTest
    @MethodSource("models")
    void scoresAndDecidesAsThePipelineDoes(PipelineStage trees, String output) throws IOException {
        PipelineModel fitted = fit(trees);
        Audit audit = audit(model -> model.output(output));
        assertThat(audit.results().model())
                .extracting("kind", "scoredBy", "notWalked")
                .containsExactly("pipeline", "trees", null);
        Dataset<Row> both = audit.rows(-1).union(audit.rows(1));
        List<Row> rows = fitted.transform(both).collectAsList();
        Map<Long, Double> before = fitted.transform(LATER).collectAsList().stream()
                .collect(Collectors.toMap(row -> row.getAs("id"), row -> row.getAs("prediction")));
        for (Row row : rows) {
            double decided = row.getAs("prediction");
            Object own = row.getAs(output);
            double expected = own instanceof org.apache.spark.ml.linalg.Vector scores
                    ? scores.apply(scores.size() > 2 ? (int) decided : 1)
                    : decided;
            assertThat(row.<Double>getAs("qstress_score")).isCloseTo(expected, within(1e-14));
            if (!output.equals("prediction")) {
                assertThat(row.<Boolean>getAs("qstress_flipped"))
                        .isEqualTo(decided != before.get(row.<Long>getAs("id")));
            }
        }
    }

    @Test
    void anotherStageLeavesTheScoringToSpark() throws IOException {
        fit(
                new MinMaxScaler().setInputCol("features").setOutputCol("scaled"),
                new DecisionTreeClassifier().setFeaturesCol("scaled").setLabelCol("two"));
        assertThat(audit(model -> model).results().model())
                .extracting("scoredBy", "notWalked")
                .containsExactly("pipeline", "it has a MinMaxScalerModel before its trees");
    }
}
