package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.apache.spark.sql.functions.expr;

import io.qstress.Stress;
import io.qstress.api.Perturbation;
import io.qstress.api.Target;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table on which {@code y = 2a + 3b}, and a move of {@code a}. */
final class LinearRows {
    static final Dataset<Row> ROWS = range(2001, uniform(1) + " AS a", uniform(2) + " AS b", uniform(3) + " AS noise")
            .selectExpr(
                    "*",
                    "2 * a + 3 * b AS y",
                    "if(a + noise > 1, 'yes', 'no') AS label",
                    "element_at(array('low', 'mid', 'top'), int(3 * a + noise / 2) % 3 + 1) AS grade");
    static final Perturbation MOVE = Perturbation.of("a").shift(0.5, Target.by(-0.2), Target.by(0.2));
    static final Stress STRESS = Stress.of(ROWS).perturb(MOVE).theta(-1, 0, 1);

    private LinearRows() {}

    static double aggregate(Dataset<Row> rows, String expression) {
        return rows.agg(expr(expression).cast("double")).head().getDouble(0);
    }

    static Dataset<Row> moved(double theta) {
        return STRESS.fit().rows(theta).join(ROWS.selectExpr("id", "a AS before"), "id");
    }
}
