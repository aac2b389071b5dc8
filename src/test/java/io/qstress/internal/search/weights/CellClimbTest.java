package io.qstress.internal.search.weights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;

class CellClimbTest {
    /** Every pair of a cell of 3 and a cell of 4 has one row. */
    private static GainRows grid(IntToDoubleFunction gain) {
        short[][] cells = new short[2][12];
        for (int i = 0; i < 12; i++) {
            cells[0][i] = (short) (i % 3);
            cells[1][i] = (short) (i / 3);
        }
        return new GainRows(cells, Numbers.array(12, i -> 1 + i % 3), Numbers.array(12, gain));
    }

    private static double[] weights(GainRows rows, double[] logs) {
        return MathArrays.normalizeArray(Numbers.array(logs.length, i -> rows.weights[i] * Math.exp(logs[i])), 1);
    }

    private static double kl(GainRows rows, double[] weights) {
        double[] given = MathArrays.normalizeArray(rows.weights, 1);
        return Numbers.sum(weights.length, i -> weights[i] * Math.log(weights[i] / given[i]));
    }

    /** The worst weights of any form are exp(t · gain), which is a product of factors where the gain is a sum. */
    @Test
    void anAdditiveGainGetsTheExponentialTilt() {
        GainRows rows = grid(i -> Math.pow(i % 3, 2) - 0.7 * Math.floor(i / 3.0));
        for (double t : new double[] {-1.5, -0.01, 0.3, 2}) {
            double[] best = weights(rows, MathArrays.scale(t, rows.gains));
            double[][] found = CellClimb.best(rows, rows.weights, new int[] {3, 4}, t > 0 ? 1 : -1, kl(rows, best));
            assertThat(weights(rows, rows.logs(found))).containsExactly(best, within(1e-4));
        }
    }

    @Test
    void aBudgetBeyondReachPutsAllTheWeightOnTheWorstCell() {
        GainRows rows = grid(i -> i % 3);
        assertThat(rows.mean(weights(rows, rows.logs(CellClimb.best(rows, rows.weights, new int[] {3, 0}, 1, 5)))))
                .isCloseTo(2, within(1e-6));
    }

    @Test
    void aGainThatNoCellBearsOnGetsNoFactors() {
        for (GainRows rows : List.of(grid(i -> 0.1), grid(i -> Math.floor(i / 3.0)))) {
            assertThat(CellClimb.best(rows, rows.weights, new int[] {3, 0}, 1, 0.1)[0])
                    .isEmpty();
        }
    }
}
