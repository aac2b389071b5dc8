package io.qstress.internal.move.weight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.move.Reweighting;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import org.junit.jupiter.api.Test;

class WeightMoveTest {
    /** Taking a share from p to q with the least relative entropy multiplies its rows by q / p, and the rest alike. */
    @Test
    void aShareGetsTheWeightsOfTheClosedForm() {
        SolvedStresses fit = Stresses.solve(
                Sparks.range(8, "if(id < 2, 'a', 'b') AS g"),
                Mode.REWEIGHT,
                new double[] {1},
                Perturbation.of("g").shift(Statistic.share("a"), Target.times(1), Target.times(2)));
        assertThat(Sparks.values(Stresses.lastRows(fit), Reweighting.COLUMN))
                .containsExactly(Numbers.array(8, i -> i < 2 ? 2 : 2.0 / 3), within(1e-9));
        assertThat(fit.weights(fit.variants().get(1)).orElseThrow().kl())
                .isCloseTo(0.5 * Math.log(2) + 0.5 * Math.log(2.0 / 3), within(1e-9));
        assertThat(fit.rewrite().moving()).isEmpty();
    }
}
