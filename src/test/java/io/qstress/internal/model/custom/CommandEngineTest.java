package io.qstress.internal.model.custom;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.Command;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stresses;
import java.util.List;
import org.junit.jupiter.api.Test;

class CommandEngineTest {
    private static double[][] scores(String script) {
        SolvedStresses fit = Stresses.solve(
                Sparks.range(3, "double(id) AS x"), Mode.MOVE, new double[] {1}, Stresses.shift("x", 0.5));
        return Stresses.scores(
                Model.command(Command.of("sh", "-c", script).header(false)).features(List.of("x")), fit);
    }

    @Test
    void aCommandsLinesAreTheScoresAndNAIsNone() {
        assertThat(scores("sed 's/^2.5$/NA/'")).isEqualTo(new double[][] {{0, 0.5}, {1, 1.5}, {2, Double.NaN}});
    }

    @Test
    void aCommandThatFailsIsQuoted() {
        assertThatThrownBy(() -> scores("echo no licence >&2; exit 3"))
                .isInstanceOf(ModelFailedException.class)
                .hasMessageContaining("no licence");
    }
}
