package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Task;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table with weights, groups and labels, a move of {@code a}, and a classifier. */
final class WeightedRows {
    static final Dataset<Row> ROWS = range(
            3000,
            uniform(1) + " AS a",
            uniform(2) + " AS b",
            uniform(3) + " AS c",
            "int(id % 4) AS w",
            "CASE WHEN id % 10 = 0 THEN NULL WHEN id % 10 < 4 THEN 'x' ELSE 'y' END AS kind",
            "int(" + uniform(1) + " + " + uniform(4) + " > 1) AS label");
    static final Perturbation MOVE =
            Perturbation.of("a").shift(0.5, Target.by(-0.3), Target.by(0.3)).smoothing(Smoothing.STRETCH);
    static final Model MODEL = Model.sql("(a + b) / 2").task(Task.BINARY).label("label");

    private WeightedRows() {}

    static void assertSame(Map<String, Double> found, Map<String, Double> expected) {
        assertThat(found)
                .hasSameSizeAs(expected)
                .allSatisfy((name, value) -> assertThat(value).as(name).isCloseTo(expected.get(name), within(1e-9)));
    }
}
