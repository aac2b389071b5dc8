package io.qstress.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Table;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChangesTest {
    @Test
    void aDerivedColumnFollowsTheMovesAndTheGapsOfItsSources() {
        Table given = Table.of(Sparks.range(1, "1 AS whole", "2 AS rounded", "'a' AS g", "3 AS still"));
        List<Derivation> derived = List.of(
                new Derivation("sum", "whole + still"),
                new Derivation("next", "rounded + 1"),
                new Derivation("size", "length(g)"),
                new Derivation("other", "-still"));
        List<Perturbation> moves = List.of(
                Stresses.shift("whole", 1),
                Stresses.shift("rounded", 1).round(true),
                Perturbation.of("g").shift(Statistic.missingRate(), Target.by(0), Target.by(0.1)));
        JobRequest request = new JobRequest(
                List.of(new StressRequest(null, moves, null, Mode.MOVE, List.of(), null)),
                derived,
                0,
                null,
                null,
                JobRequest.Questions.NONE,
                ValidationRequest.NONE,
                List.of());
        Changes changes = Changes.of(request, Derivation.apply(given, derived, unused -> {}), List.of());
        assertThat(changes.moving()).containsOnly("whole", "rounded", "g", "sum", "next", "size");
        assertThat(changes.doubles()).containsOnly("whole", "sum");
        assertThat(changes.widened()).containsOnly("whole", "sum", "g", "size");
    }
}
