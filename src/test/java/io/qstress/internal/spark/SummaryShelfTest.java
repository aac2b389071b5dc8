package io.qstress.internal.spark;

import static io.qstress.testing.Sparks.range;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.quantile.QuantileMove;
import java.util.List;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long")
class SummaryShelfTest {
    @Test
    void aSummaryIsReusedOnlyForTheSameRowsAndForLevelsThatItKnows() {
        Table table = Table.of(range(200_000, "sqrt(id) AS x")).sharingSummaries();
        BiFunction<Table, double[], Summary> summary = (rows, levels) -> Summaries.of(
                        rows, "test", List.of(QuantileMove.quantiles(rows, rows.field("x"), levels)))
                .columns()
                .get(0);
        Summary first = summary.apply(table, new double[] {0.25, 0.5});
        assertThat(summary.apply(table, new double[] {0.5})).isSameAs(first);
        assertThat(summary.apply(table, new double[] {0.3})).isNotSameAs(first);
        assertThat(summary.apply(table.over(table.rows().limit(10)), new double[] {0.5})
                        .count())
                .isEqualTo(10);
    }
}
