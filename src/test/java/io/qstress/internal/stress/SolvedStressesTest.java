package io.qstress.internal.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class SolvedStressesTest {
    private static SolvedStresses fit() {
        return Stresses.solve(
                Sparks.range(9, "double(id) AS x", "double(-id) AS y"),
                Mode.MOVE,
                new double[] {1},
                Stresses.shift("x", 3),
                Stresses.shift("y", 4));
    }

    @Test
    void aRoundSolvesOtherThetasWithNoSparkJob() {
        SolvedStresses fit = fit();
        int before = Sparks.spark().sparkContext().newRddId();
        SolvedStresses round = fit.round(List.of(fit.stresses().get(0).at(new double[] {-0.5, 0.2})));
        assertThat(Sparks.spark().sparkContext().newRddId()).isEqualTo(before + 1);
        assertThat(Numbers.array(round.variants(), round::w2)).containsExactly(new double[] {0, 2.5, 1}, within(1e-12));
    }

    @Test
    void theWatchTakesTheSummarizedRowsAndNoOthers() {
        SolvedStresses fit = fit();
        Function<Dataset<Row>, Long> checksum = rows -> rows.select(fit.watch().rowChecksum()).collectAsList().stream()
                .mapToLong(row -> row.getLong(0))
                .sum();
        fit.watch().check(9, checksum.apply(fit.table().rows()));
        assertThatThrownBy(() -> fit.watch().check(9, checksum.apply(Stresses.lastRows(fit))))
                .isInstanceOf(InvalidJobException.class);
    }
}
