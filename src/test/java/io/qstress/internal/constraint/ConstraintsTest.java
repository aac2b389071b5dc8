package io.qstress.internal.constraint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Rules become targets. The column holds 1 to 100, so its quantile at level k / 100 is k. */
class ConstraintsTest {
    private static final TableMarginal COLUMN = Summary.of(
                    "x", IntStream.rangeClosed(1, 100).asDoubleStream().toArray())
            .steps();
    private static final Perturbation X = Perturbation.of("x");

    @Test
    void eachRuleGivesTheTargetOfItsFormula() {
        Constraints constraints = new Constraints(
                X.toward(0.9, 95).keep(0.1).set(0.2, Target.by(0.5)).shift(0.5, Target.times(0.8), Target.times(1.1)),
                COLUMN);
        assertThat(constraints.levels()).containsExactly(0.1, 0.2, 0.5, 0.9);
        assertThat(constraints.observed()).containsExactly(10, 20, 50, 90);
        assertThat(constraints.targets(-1)).containsExactly(10, 20.5, 40, 85);
        assertThat(constraints.targets(0)).containsExactly(10, 20.5, 50, 90);
        assertThat(constraints.targets(0.3)).containsExactly(10, 20.5, 51.5, 91.5);
    }

    @Test
    void aDilationKeepsTheMidpointAndScalesTheWidth() {
        Constraints constraints = new Constraints(X.dilate(2, 0, 100), COLUMN);
        assertThat(constraints.targets(1)).containsExactly(-50, 150);
        assertThat(constraints.targets(-1)).containsExactly(25, 75);
    }

    @Test
    void targetsThatCrossAreRefusedWithTheFurthestThetaThatWorks() {
        Constraints constraints = new Constraints(X.keep(0.6).shift(0.5, Target.by(0), Target.by(40)), COLUMN);
        assertThatThrownBy(() -> constraints.targets(1))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContainingAll("the targets cross", "theta = 0.25");
    }

    @Test
    void aRuleOnTheSdAlsoKeepsTheMean() {
        List<Goal> goals = Goals.ofNumbers("x", X.set(Statistic.sd(), Target.times(2)), COLUMN, Mode.MOVE)
                .at(1);
        assertThat(goals).extracting(Goal::kind).containsExactly(Goal.Kind.SD, Goal.Kind.MEAN);
        assertThat(goals.get(0).target()).isCloseTo(2 * Math.sqrt((100 * 100 - 1) / 12.0), within(1e-12));
        assertThat(goals.get(1).target()).isCloseTo(50.5, within(1e-12));
    }
}
