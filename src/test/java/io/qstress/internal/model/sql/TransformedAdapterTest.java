package io.qstress.internal.model.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import org.junit.jupiter.api.Test;

class TransformedAdapterTest {
    private static SolvedStresses fit() {
        return Stresses.solve(
                Sparks.range(3, "double(id) AS x", "if(id = 1, double('NaN'), 5) AS k"),
                Mode.MOVE,
                new double[] {1},
                Stresses.shift("x", 2));
    }

    @Test
    void aTransformSeesTheMovedRowAndGivesNoScoreWhereTheModelGivesNone() {
        double[][] scores = Stresses.scores(Model.sql("x * k").transform("nanvl(qstress_score, 0) + 100 * x"), fit());
        assertThat(scores[0]).containsExactly(0, 210);
        assertThat(scores[1]).containsExactly(Double.NaN, Double.NaN);
        assertThat(scores[2]).containsExactly(210, 420);
    }

    @Test
    void aTransformMustReadTheScore() {
        assertThatThrownBy(() -> Stresses.scores(Model.sql("x").transform("2 * x"), fit()))
                .hasMessageContaining("does not read the model's output");
    }
}
