package io.qstress.internal.projection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.netlib.blas.Daxpy.daxpy;

import io.qstress.internal.marginal.Legendre;
import io.qstress.internal.text.Node;
import io.qstress.testing.References;
import java.util.Arrays;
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
        daxpy(shape.length, -tilt, Legendre.line(shape.length - 1), 0, 1, shape, 0, 1);
        NegativeSlopes dips = new NegativeSlopes(shape, tilt / 100);
        assertThat(dips.depth()).isBetween(tilt - 1e-8, 1.05 * tilt);
        // The slope at the deepest place is the tilt's.
        double[] slope = derivative(shape);
        assertThat(Arrays.stream(dips.places())
                        .map(t -> Legendre.sum(slope, t))
                        .min()
                        .orElseThrow())
                .isCloseTo(-tilt, within(0.05 * tilt));
    }

    @Test
    void findsTheOneDipOfACubic() {
        // The slope of P_3(2t − 1) is 15(2t − 1)² − 3.
        NegativeSlopes dips = new NegativeSlopes(new double[] {0, 0, 0, 1 / Math.sqrt(7)}, 1e-9);
        assertThat(dips.places()).containsExactly(new double[] {0.5}, within(1e-6));
        assertThat(dips.depth()).isBetween(3.0, 3 * 1.02);
    }

    @Test
    void aGapBeyondTheToleranceIsNotConvergence() {
        // At a cost of 1 the gap may be 2e-9.
        assertThat(new Solution(new double[0][], 1, 1 - 1.99e-9).converged()).isTrue();
        assertThat(new Solution(new double[0][], 1, 1 - 2.01e-9).converged()).isFalse();
    }

    /** The coefficients of the derivative in t, in the same basis. */
    private static double[] derivative(double[] coefficients) {
        double[] result = new double[coefficients.length - 1];
        double[] tails = new double[2];
        for (int k = result.length - 1; k >= 0; k--) {
            tails[k & 1] += coefficients[k + 1] * Math.sqrt(2 * k + 3);
            result[k] = 2 * Math.sqrt(2 * k + 1) * tails[k & 1];
        }
        return result;
    }
}
