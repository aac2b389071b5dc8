package io.qstress.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FittedColumnTest {
    @ParameterizedTest
    @EnumSource(Smoothing.class)
    void theMovedValuesKeepTheirOrderAndHaveTheirTargetsAsQuantiles(Smoothing smoothing) {
        double[] sorted = new Random(3).doubles(200, 0, 100).sorted().toArray();
        Perturbation move = Perturbation.of("x")
                .keep(0.25)
                .shift(0.5, Target.to(35), Target.to(70))
                .smoothing(smoothing);
        TableMarginal steps = Summary.of("x", sorted).steps();
        FittedColumn column = new FittedColumn(
                new Plan("x", move, List.of(), ColumnMap.NO_ROUNDING),
                steps,
                new Constraints(move, steps),
                new double[] {-1, 1},
                null);
        for (int t = 0; t < 2; t++) {
            double[] moved =
                    Arrays.stream(sorted).map(column.projection(t)::move).toArray();
            assertThat(moved).isSorted();
            assertThat(moved[49]).isEqualTo(sorted[49]);
            assertThat(moved[99]).isEqualTo(t == 0 ? 35 : 70);
        }
    }
}
