package io.qstress.internal.move.share;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.util.List;
import java.util.Objects;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class ShareMoveTest {
    /** The account comes from blocks inside tasks, and the rows from Spark's plan. */
    @Test
    void theAchievedSharesAreThoseOfTheMovedRowsAndNoRowChangesNeedlessly() {
        Dataset<Row> rows = Sparks.range(10_000, "if(id % 9 = 0, null, chr(97 + id % 4)) AS g")
                .selectExpr("*", "g AS was");
        SolvedStresses fit = Stresses.solve(
                rows,
                Mode.MOVE,
                new double[] {0.5, 1},
                Perturbation.of("g").shift(Statistic.share("b"), Target.by(0), Target.by(0.2)));
        List<Row> moved = Stresses.lastRows(fit).select("g", "was").collectAsList();
        double known = (double) moved.stream().filter(row -> !row.isNullAt(1)).count();
        List<Results.StatisticTarget> shares =
                fit.accounts().get(0).moved().get(1).get(0).statistics();
        assertThat(shares).hasSize(4).allSatisfy(share -> {
            long count = moved.stream()
                    .filter(row -> share.category().equals(row.get(0)))
                    .count();
            assertThat(share.achieved())
                    .isCloseTo(count / known, within(1e-12))
                    .isCloseTo(share.target(), within(0.015));
        });
        assertThat(moved)
                .allMatch(row -> Objects.equals(row.get(0), row.get(1))
                        || (!row.isNullAt(1) && row.get(0).equals("b")));
    }
}
