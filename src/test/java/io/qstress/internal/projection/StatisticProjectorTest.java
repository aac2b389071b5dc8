package io.qstress.internal.projection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Reach;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Rounding;
import io.qstress.testing.References;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.moment.StandardDeviation;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;

class StatisticProjectorTest {
    private static double tailMean(double[] sorted, double level) {
        int n = sorted.length;
        return IntStream.range(0, n)
                        .mapToDouble(i -> sorted[i] * Math.max(0, i + 1 - Math.max(i, level * n)))
                        .sum()
                / (n * (1 - level));
    }

    private static double sd(double[] values) {
        return new StandardDeviation(false).evaluate(values);
    }

    /** The targets are those of a random rising map, so they can be met, and at no more than that map's cost. */
    @Test
    void seededTargetsAreMetInOrderAndNoDearerThanAMapThatMeetsThem() {
        for (int seed = 0; seed < 400; seed++) {
            Random random = new Random(seed);
            double origin = seed % 4 == 0 ? 1e9 : 0;
            double grain = seed % 3 == 0 ? 2 : 1e4;
            double[] x = DoubleStream.generate(
                            () -> origin + Math.rint(grain * Math.exp(random.nextGaussian())) / grain)
                    .limit(30 + random.nextInt(300))
                    .sorted()
                    .toArray();
            double power = 0.6 + 0.7 * random.nextDouble();
            double shift = random.nextGaussian();
            double[] y = Arrays.stream(x)
                    .map(value -> origin + shift + Math.pow(value - origin, power))
                    .toArray();
            TableMarginal steps = Summary.of("x", x).steps();
            List<Goal> goals = new ArrayList<>();
            random.doubles(random.nextInt(4))
                    .map(level -> Math.rint(10 * level) / 10)
                    .distinct()
                    .sorted()
                    .forEach(level -> goals.add(new Goal(
                            "x",
                            Goal.Kind.QUANTILE,
                            level,
                            null,
                            References.quantile(x, level),
                            References.quantile(y, level))));
            boolean withSd = random.nextBoolean();
            if (withSd || random.nextBoolean()) {
                goals.add(new Goal("x", Goal.Kind.MEAN, Double.NaN, null, steps.mean(), tailMean(y, 0)));
            }
            if (withSd) {
                goals.add(new Goal("x", Goal.Kind.SD, Double.NaN, null, sd(x), sd(y)));
            }
            goals.add(new Goal("x", Goal.Kind.TAIL_MEAN, 0.87, null, tailMean(x, 0.87), tailMean(y, 0.87)));

            StatisticProjector projector = new StatisticProjector(steps);
            StatisticProjector.Points points =
                    projector.project(goals).orElseThrow(() -> new AssertionError(goals.toString()));
            double[] moved = Arrays.stream(x)
                    .map(ColumnMap.through(points.from(), points.to(), new Rounding(ColumnMap.NO_ROUNDING, null))::move)
                    .toArray();
            double tolerance = 1e-9 + 2e-15 * origin;
            assertThat(moved).isSorted();
            for (Goal goal : goals) {
                double found = switch (goal.kind()) {
                    case QUANTILE -> References.quantile(moved, goal.level());
                    case SD -> sd(moved);
                    default -> tailMean(moved, goal.kind() == Goal.Kind.MEAN ? 0 : goal.level());
                };
                assertThat(found)
                        .as("%d: %s", seed, goal)
                        .isCloseTo(goal.target(), within(goal.kind() == Goal.Kind.QUANTILE ? 0 : tolerance));
            }
            assertThat(MathArrays.distance(x, moved) / Math.sqrt(x.length))
                    .isCloseTo(points.w2(), within(tolerance))
                    .isLessThan(MathArrays.distance(x, y) / Math.sqrt(x.length) + tolerance);
            assertThat(points.w2LowerBound()).isCloseTo(points.w2(), within(1e-8));

            StatisticProjector.Points rest =
                    projector.project(Reach.partWay(goals, 0)).orElseThrow();
            assertThat(rest.to()).isEqualTo(rest.from());
        }
    }
}
