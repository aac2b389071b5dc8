package io.qstress;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Ties;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PipelineStageTest {
    @Test
    void settingsOfANewerFormatAreRefused() {
        StressEstimator stage = new StressEstimator();
        stage.set(stage.settings(), "{\"format\":3}");
        assertThatThrownBy(() -> stage.fit(range(9, "double(id) AS x"))).hasMessageContaining("Upgrade qstress");
    }

    @Test
    void twoConditionsBothHoldAfterTheyAreStored() {
        Dataset<Row> rows = range(6, "double(id) AS x");
        Perturbation move = Perturbation.of("x")
                .where("id > 3 OR id = 0 -- the ends")
                .where("id < 5")
                .set(1, Target.to(9))
                .smoothing(Smoothing.STRETCH);
        assertThat(values(new StressEstimator().setPerturbations(move).fit(rows).transform(rows), "x"))
                .containsExactly(0, 1, 2, 3, 9, 5);
    }

    @Test
    void aConditionThatWouldMisreadTextOfOtherRowsIsRefused() {
        Dataset<Row> clean = range(6, "double(id) AS x", "string(id) AS age");
        Dataset<Row> dirty = range(6, "double(id) AS x", "if(id = 4, 'unknown', string(id)) AS age");
        Perturbation move =
                Perturbation.of("x").where("age > 2").set(1, Target.to(7)).smoothing(Smoothing.STRETCH);
        StressModel stage = new StressEstimator().setPerturbations(move).fit(clean);
        Transport transport =
                Stress.of(Input.of(clean)).perturb(move).theta(1).fit().transport();
        assertThat(values(transport.apply(clean, 1), "x")).containsExactly(0, 1, 2, 3, 5, 7);
        assertThatThrownBy(() -> transport.apply(dirty, 1)).hasMessageContainingAll("text column age", "unknown");
        assertThatThrownBy(() -> stage.transform(dirty)).hasMessageContainingAll("text column age", "unknown");
    }

    @Test
    void worksInAPipelineAndSurvivesItsSaveAndLoad(@TempDir Path folder) throws IOException {
        Dataset<Row> rows = range(500, "if(id = 3, -1, id % 90) AS x", "id % 3 AS w");
        Perturbation move = Perturbation.of("X")
                .shift(0.5, Target.by(-5), Target.by(9))
                .degree(4)
                .ties(Ties.SPREAD);
        StressEstimator stage = new StressEstimator()
                .setPerturbations(move)
                .setTheta(0.5, -1)
                .setSeed(4)
                .setWeightCol("w")
                .setIdCols("id")
                .setMissing("x", -1);
        new Pipeline()
                .setStages(new PipelineStage[] {
                    stage,
                    new VectorAssembler().setInputCols(new String[] {"x"}).setOutputCol("v")
                })
                .save(folder + "/unfitted");
        Pipeline.load(folder + "/unfitted").fit(rows).save(folder + "/fitted");
        PipelineModel loaded = PipelineModel.load(folder + "/fitted");
        Fitted expected = Stress.of(Input.of(rows).weight("w").id("id").missing("x", -1))
                .seed(4)
                .perturb(move)
                .theta(0.5, -1)
                .fit();
        assertThat(values(loaded.transform(rows), "x")).containsExactly(values(expected.rows(0.5), "x"));
        StressModel model = ((StressModel) loaded.stages()[0]).setTheta(-1);
        assertThat(values(model.transform(rows), "x")).containsExactly(values(expected.rows(-1), "x"));
        assertThat(model.transformSchema(rows.schema()).simpleString())
                .isEqualTo(model.transform(rows).schema().simpleString());
        assertThatThrownBy(() -> model.setTheta(0.1)).hasMessageContaining("Choose from: -1, 0.5");
    }
}
