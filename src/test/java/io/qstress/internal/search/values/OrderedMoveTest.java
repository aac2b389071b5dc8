package io.qstress.internal.search.values;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.text.Numbers;
import java.util.Random;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;

class OrderedMoveTest {
    /** The allowed moves are a polytope whose corners put the first knots at the lower end and the rest at the upper. A concave function is at its greatest where no corner lies uphill. */
    @Test
    void theMoveIsAllowedAndNoCornerLiesUphill() {
        for (int seed = 0; seed < 3000; seed++) {
            Random random = new Random(new Random(seed).nextLong());
            int size = 2 + random.nextInt(20);
            double[] knots =
                    random.doubles(size).map(u -> Math.exp(3 * u)).sorted().toArray();
            Tridiagonal masses = new Tridiagonal(new double[size], new double[size]);
            for (int k = 0; k < size; k++) {
                masses.diagonal()[k] += Math.pow(10, -6 * random.nextDouble());
                if (k + 1 < size) {
                    double along = random.nextDouble();
                    masses.diagonal()[k] += (1 - along) * (1 - along);
                    masses.diagonal()[k + 1] += along * along;
                    masses.beside()[k] = along * (1 - along);
                }
            }
            double strength = Math.pow(10, 6 * random.nextDouble() - 3);
            double bias = random.nextInt(3) - 1;
            double[] pull = Numbers.array(size, k -> strength * (bias + random.nextGaussian()));
            double[] d = OrderedMove.best(masses, knots, pull);
            double[] uphill = MathArrays.ebeSubtract(pull, masses.times(d));
            for (int k = 0; k <= size; k++) {
                int corner = k;
                double gap =
                        (k == size ? knots[size - 1] : knots[k] + d[k]) - (k == 0 ? knots[0] : knots[k - 1] + d[k - 1]);
                assertThat(gap).as("seed %d", seed).isGreaterThan(-1e-9);
                assertThat(Numbers.sum(size, j -> uphill[j] * (knots[j < corner ? 0 : size - 1] - knots[j] - d[j])))
                        .as("seed %d", seed)
                        .isLessThan(1e-8 * (1 + strength));
            }
        }
    }
}
