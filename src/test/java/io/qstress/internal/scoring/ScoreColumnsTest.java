package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScoreColumnsTest {
    /** Spark moves a filter as far down a plan as it can. A whole-number column is also scored in its own type. */
    @ParameterizedTest
    @ValueSource(strings = {"double", "int"})
    void aUserMayFilterByAnyScoreColumn(String type) {
        Stress stress = Stress.of(Sparks.range(10, type + "(id) AS x"))
                .perturb(Stresses.shift("x", 2))
                .theta(1);
        Dataset<Row> cut = stress.model(Model.sql("x").threshold(5.5)).audit().rows(1);
        assertThat(Sparks.values(cut.filter("qstress_flipped"), "id")).containsExactly(4, 5);
        assertThat(cut.filter("qstress_score > 9 AND x < 11").count()).isEqualTo(1);
        assertThat(cut.filter(col("qstress_baseline_score").isNull()).count()).isZero();
        Dataset<Row> classes =
                stress.model(Model.sql("if(x > 5.5, 'high', 'low')")).audit().rows(1);
        assertThat(classes.filter("qstress_class = 'high' AND NOT qstress_flipped")
                        .count())
                .isEqualTo(4);
    }
}
