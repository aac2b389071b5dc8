package io.qstress.internal.projection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.marginal.Legendre;
import io.qstress.internal.text.Node;
import io.qstress.testing.References;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PieceSolverTest {
    @Test
    void agreesWithTheReferencePieces() {
        List<Node> pieces = References.resource("pieces.json").get("pieces").items();
        assertThat(pieces).hasSize(200);
        for (Node piece : pieces) {
            Solution solution = PieceSolver.solve(piece.get("moments").numbers());
            double slack = 1e-9 * (1 + solution.cost());
            assertThat(solution.cost())
                    .isBetween(
                            piece.get("costAtLeast").number() - slack,
                            piece.get("costAtMost").number() + slack);
            assertThat(solution.lowerBound())
                    .isLessThanOrEqualTo(piece.get("costAtMost").number() + slack);
            assertThat(solution.converged()).isTrue();
            assertThat(solution.shapes()[0])
                    .containsExactly(piece.get("coefficients").numbers(), within(1e-4));
        }
    }

    @Property(tries = 150, seed = "1")
    void neverReturnsADecreasingPiece(@ForAll long seed) {
        Random random = new Random(seed);
        double size = Math.pow(10, random.nextInt(6) - 2);
        double[] moments = random.doubles(2 + random.nextInt(50))
                .map(u -> size * (u - 0.5))
                .toArray();
        Solution solution = PieceSolver.solve(moments);
        double[] values = IntStream.rangeClosed(0, 4000)
                .mapToDouble(i -> Legendre.sum(solution.shapes()[0], (1 - Math.cos(Math.PI * i / 4000)) / 2))
                .toArray();
        assertThat(values[0]).isCloseTo(0, within(1e-9));
        assertThat(values[4000]).isCloseTo(1, within(1e-9));
        assertThat(IntStream.range(0, 4000)
                        .mapToDouble(i -> values[i + 1] - values[i])
                        .min()
                        .orElseThrow())
                .isGreaterThan(-1e-12);
        assertThat(solution.lowerBound()).isLessThanOrEqualTo(solution.cost());
    }

    @Property(tries = 100, seed = "2")
    void aDipOfKnownDepthIsFoundAndNeverUnderstated(@ForAll long seed) {
        Random random = new Random(seed);
        double[] moments =
                random.doubles(4 + random.nextInt(48)).map(u -> 10 * (u - 0.5)).toArray();
        moments[2] += 20;
        // The nearest rising curve to such a wild one has a least slope of 0, and tilting it lowers that by the tilt.
        double[] shape = PieceSolver.solve(moments).shapes()[0];
        double tilt = Math.pow(10, -random.nextInt(6));
        Vectors.addTo(shape, -tilt, Legendre.line(shape.length - 1));
        Dips dips = new Dips(shape, tilt / 100);
        assertThat(dips.depth()).isBetween(tilt - 1e-8, 1.05 * tilt);
        assertThat(dips.places()).isNotEmpty();
    }

    @Test
    void aGapBeyondTheToleranceIsNotConvergence() {
        assertThat(new Solution(new double[0][], 1, 1 - 1e-6).converged()).isFalse();
    }
}
