package io.qstress.internal.metric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.PlainMetrics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class LorenzSumsTest {
    private static final ModelTask TASK =
            new ModelTask(Task.REGRESSION, ScoreKind.NUMBER, false, Double.NaN, true, false, List.of());

    /** Over all pairs of rows, the label's gain in the order of some keys. Ties gain nothing. */
    private static double pairs(double[] keys, double[] scores, double[] labels, double[] weights) {
        return PlainMetrics.sum(
                weights,
                i -> PlainMetrics.sum(
                        weights,
                        j -> 0 * (scores[i] + scores[j]) + Math.signum(keys[i] - keys[j]) * (labels[i] - labels[j])));
    }

    private static Figures figures(double[][] scores, double[] weights, double[] labels, int capacity) {
        List<Metric> metrics =
                Lists.filter(Metrics.of(TASK), metric -> metric.name().equals(Metrics.GINI));
        ScoredVariant block = Blocks.of(TASK, scores, weights, labels);
        int[] rows = IntStream.range(0, labels.length).toArray();
        List<Tally> tallies = Lists.indexed(scores.length, variant -> {
            block.turnTo(variant);
            List<Tally> halves = Lists.indexed(2, half -> {
                Tally tally = new Tally(metrics.get(0).sums(), TASK, capacity);
                tally.add(block, rows, half * rows.length / 2, (half + 1) * rows.length / 2);
                tally.pack();
                return tally;
            });
            halves.get(0).merge(halves.get(1));
            return halves.get(0);
        });
        return Figures.of(metrics, tallies.get(scores.length - 1), tallies.get(0), List.of(), true);
    }

    @Property(tries = 60, seed = "1")
    void theGiniIsThatOfAllPairsWithinItsBound(@ForAll long seed, @ForAll boolean exact, @ForAll boolean gaps) {
        Random random = new Random(seed);
        int size = 300;
        double[] labels =
                Numbers.array(size, i -> i % 17 == 0 ? Double.NaN : i % 3 == 0 ? 0 : Math.exp(random.nextGaussian()));
        double[] weights = Numbers.array(size, i -> random.nextInt(5) / 3.0);
        double[][] scores = Lists.indexed(
                        2,
                        v -> Numbers.array(
                                size,
                                i -> gaps && random.nextInt(8) == 0
                                        ? Double.NaN
                                        : Math.rint(20 * ((labels[i] > 0 ? labels[i] : 0) + random.nextGaussian()))))
                .toArray(double[][]::new);
        Figures found = figures(scores, weights, labels, exact ? size : 60);
        double expected = pairs(scores[1], scores[1], labels, weights) / pairs(labels, scores[1], labels, weights);
        assertThat(found.errors.get("gini")).isBetween(0.0, exact ? 0 : 0.3);
        assertThat(found.values.get("gini")).isCloseTo(expected, within(1e-10 + found.errors.get("gini")));
    }

    @Test
    void aNegativeOrAConstantLabelHasNoGini() {
        double[][] scores = {{1, 2, 3, 4}};
        assertThat(figures(scores, null, new double[] {1, 2, -1, 5}, 16).values.get("gini"))
                .isNaN();
        assertThat(figures(scores, null, new double[] {0.1, 0.1, 0.1, 0.1}, 16)
                        .values
                        .get("gini"))
                .isNaN();
        assertThat(figures(scores, null, new double[] {9, 2, 1, 0}, 16).values.get("gini"))
                .isCloseTo(-1, within(1e-12));
    }
}
