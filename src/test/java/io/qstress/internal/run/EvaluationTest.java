package io.qstress.internal.run;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Target;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.spark.Stages;
import java.util.List;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Test;

class EvaluationTest {
    @Test
    void twoModelsAreMeasuredInOneSparkJob() {
        JobRequest request = new JobRequest(
                List.of(Perturbation.of("x").set(0, Target.to(5))),
                new double[] {1},
                0,
                List.of(
                        Model.sql("x > 4").label("id % 2"),
                        Model.scorer(batch -> batch.numbers(0)).features(List.of("2 * x"))),
                List.of(),
                null,
                List.of("g"),
                false,
                null,
                List.of());
        FittedJob fitted = FittedJob.fit(CheckedJob.validate(
                request, TableSource.of(range(10, "double(id) AS x", "id < 5 AS g"), "rows"), new Ending()));
        JavaSparkContext context = Stages.context(fitted.fit().table().rows());
        context.setJobGroup("evaluate", "evaluate");
        Evaluation evaluation;
        try {
            evaluation = Evaluation.evaluate(fitted, fitted.scores());
            Assembly.assemble(fitted, evaluation);
        } finally {
            context.clearJobGroup();
        }
        assertThat(evaluation.models().get(0).outcomes().get(1).metrics())
                .containsEntry("flipsUp", 5.0)
                .containsEntry("accuracy", 0.5);
        assertThat(evaluation.models().get(1).outcomes().get(1).slices())
                .extracting(slice -> slice.metrics().get("mean"))
                .containsExactly(14.0, 10.0);
        assertThat(context.statusTracker().getJobIdsForGroup("evaluate")).hasSize(1);
    }
}
