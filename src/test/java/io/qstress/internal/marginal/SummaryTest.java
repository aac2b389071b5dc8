package io.qstress.internal.marginal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Projections;
import io.qstress.api.Perturbation;
import io.qstress.api.Projection;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.Plan;
import io.qstress.testing.References;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SummaryTest {
    private static final double[] LEVELS = {0, 0.07, 0.5, 0.8, 0.999, 1};

    /** Runs the scans over some parts, which merge in a shuffled order, and returns how many it took. */
    private static int feed(Summary summary, double[] values, double[] weights, int parts, Random random) {
        int scans = 0;
        for (Summary.Pass scan = summary.next(); scan != null; scan = summary.next(), scans++) {
            List<Partial> partials = new ArrayList<>();
            for (int p = 0; p < parts; p++) {
                int from = (int) ((long) values.length * p / parts);
                int to = (int) ((long) values.length * (p + 1) / parts);
                partials.add(scan.start());
                partials.get(p)
                        .add(
                                Arrays.copyOfRange(values, from, to),
                                weights == null ? null : Arrays.copyOfRange(weights, from, to),
                                to - from);
                partials.get(p).pack();
            }
            Collections.shuffle(partials, random);
            partials.stream().skip(1).forEach(partials.get(0)::merge);
            summary.accept(partials.get(0));
        }
        return scans;
    }

    @Test
    void twoMillionHeavyTailedValuesAgreeWithASort() {
        Random random = new Random(1);
        double[] values = DoubleStream.generate(() -> Math.exp(2 * random.nextGaussian()))
                .limit(2_000_000)
                .toArray();
        double[] sorted = Arrays.stream(values).sorted().toArray();
        for (Smoothing smoothing : Smoothing.values()) {
            Perturbation move = Perturbation.of("x")
                    .keep(0.07, 0.999)
                    .shift(0.8, Target.times(0.9), Target.times(1.1))
                    .smoothing(smoothing);
            Summary summary = new Summary("x", Constraints.needs(move, new double[] {1}), 1);
            assertThat(feed(summary, values, null, 5, random)).isEqualTo(3);
            TableMarginal steps = summary.steps();
            double rankError = steps.rankError();
            FittedColumn fitted = new FittedColumn(
                    new Plan("x", move, List.of(), ColumnMap.NO_ROUNDING),
                    steps,
                    new Constraints(move, steps),
                    new double[] {1},
                    null);
            assertThat(fitted.projected(0).w2())
                    .isCloseTo(Projections.of(values, move, 1).w2(), withinPercentage(0.01));
            assertThat(steps.quantile(0.8)).isEqualTo(sorted[1_599_999]);
            assertThat(rankError).isBetween(1e-9, 5e-4);
            if (smoothing == Smoothing.POLYNOMIAL) {
                // The bound is true if each row lands where a rank within it would.
                for (int i = 0; i < sorted.length; i += 37) {
                    double rank = (i + 0.5) / sorted.length;
                    Projection curve = fitted.projection(0);
                    assertThat(curve.move(sorted[i]))
                            .isBetween(
                                    curve.quantile(Math.max(0, rank - rankError)),
                                    curve.quantile(Math.min(1, rank + rankError)));
                }
            }
        }
    }

    @Test
    void rowsFollowTheExactMapWhereItIsSteep() {
        Random random = new Random(2);
        double[] values = DoubleStream.generate(() -> Math.exp(1.5 * random.nextGaussian()))
                .limit(2_000_000)
                .toArray();
        Perturbation move = Perturbation.of("x")
                .keep(0.1, 0.999)
                .shift(0.9, Target.times(0.9), Target.times(1.1))
                .degree(9);
        Summary summary = new Summary("x", Constraints.needs(move, new double[] {1}), 1);
        feed(summary, values, null, 2, random);
        Projection binned = new FittedColumn(
                        new Plan("x", move, List.of(), ColumnMap.NO_ROUNDING),
                        summary.steps(),
                        new Constraints(move, summary.steps()),
                        new double[] {1},
                        null)
                .projection(0);
        Projection exact = Projections.of(values, move, 1);
        double error = Math.sqrt(Arrays.stream(values)
                .map(x -> Math.pow(binned.move(x) - exact.move(x), 2))
                .average()
                .orElseThrow());

        assertThat(error / exact.w2()).isLessThan(0.004);
    }

    @Property(tries = 200, seed = "3")
    void isExactAtItsLevelsWhateverTheShapeOrderAndRoom(@ForAll long seed) {
        Random random = new Random(seed);
        double tie = random.nextInt(3) == 0 ? 0.9 : 0;
        DoubleUnaryOperator shape = List.<DoubleUnaryOperator>of(
                        u -> u,
                        u -> Math.rint(300 * u),
                        u -> 1e9 + u * 1e-3,
                        u -> Math.tan(Math.PI * (u - 0.5)),
                        u -> -Math.exp(600 * u))
                .get(random.nextInt(5));
        double[] values = random.doubles(1 + random.nextInt(20_000))
                .map(u -> shape.applyAsDouble(random.nextDouble() < tie ? 0.4 : u))
                .toArray();
        Summary shuffled = new Summary("x", new Summary.Needs(LEVELS), 128, 256);
        Summary ordered = new Summary("x", new Summary.Needs(LEVELS), 128, 256);
        feed(shuffled, values, null, 1 + random.nextInt(9), random);
        feed(ordered, Arrays.stream(values).sorted().toArray(), null, 1 + random.nextInt(9), random);
        for (double level : LEVELS) {
            assertThat(shuffled.steps().quantile(level)).isEqualTo(References.quantile(values, level));
        }
        assertThat(ordered.steps().knots(LEVELS).values)
                .isEqualTo(shuffled.steps().knots(LEVELS).values);
        assertThat(shuffled.steps().mean())
                .isCloseTo(
                        Arrays.stream(values).average().orElseThrow(),
                        within(1e-10
                                * Arrays.stream(values).map(Math::abs).max().orElseThrow()));
    }

    @Property(tries = 50, seed = "4")
    void wholeWeightsAreRepeatedRows(@ForAll long seed) {
        Random random = new Random(seed);
        double[] values = random.doubles(3000).toArray();
        double[] weights = random.ints(3000, 0, 5).asDoubleStream().toArray();
        double[] repeated = IntStream.range(0, 3000)
                .boxed()
                .flatMapToDouble(i -> DoubleStream.generate(() -> values[i]).limit((long) weights[i]))
                .toArray();
        Summary summary = new Summary("x", new Summary.Needs(LEVELS), 128, 256);
        feed(summary, values, weights, 3, random);
        assertThat(Arrays.stream(LEVELS).map(summary.steps()::quantile).toArray())
                .containsExactly(Arrays.stream(LEVELS)
                        .map(level -> References.quantile(repeated, level))
                        .toArray());
    }

    @Test
    void countsAndRanksHoldBeyondFourBillionRows() {
        // 100,000 values, doubled 17 times by merging, and one more row that alone decides the median.
        Summary summary = new Summary("x", new Summary.Needs(0.5), 1);
        for (Summary.Pass scan = summary.next(); scan != null; scan = summary.next()) {
            Partial all = scan.start();
            all.add(IntStream.range(0, 100_000).asDoubleStream().toArray(), null, 100_000);
            all.pack();
            for (int i = 0; i < 17; i++) {
                Partial copy = scan.start();
                copy.pack();
                copy.merge(all);
                all.merge(copy);
            }
            Partial one = scan.start();
            one.add(new double[] {49_999.5}, null, 1);
            one.pack();
            all.merge(one);
            summary.accept(all);
        }
        assertThat(summary.count()).isEqualTo((100_000L << 17) + 1).isGreaterThan(1L << 33);
        assertThat(summary.steps().quantile(0.5)).isEqualTo(49_999.5);
    }

    @Property(tries = 100, seed = "5")
    void theLocatorAgreesWithABinarySearch(@ForAll long seed) {
        Random random = new Random(seed);
        int spread = random.nextInt(200);
        DoubleSupplier draw = () -> random.nextGaussian() * Math.exp(spread * random.nextDouble());
        double[] edges = DoubleStream.generate(draw)
                .limit(1 + random.nextInt(1 << random.nextInt(10)))
                .sorted()
                .distinct()
                .toArray();
        Locator locator = new Locator(edges);
        double[] values = DoubleStream.concat(
                        Arrays.stream(edges), DoubleStream.generate(draw).limit(500))
                .toArray();
        int[] floors = Arrays.stream(values)
                .mapToInt(value -> Arrays.binarySearch(edges, value))
                .map(found -> found >= 0 ? found : -found - 2)
                .toArray();
        assertThat(Arrays.stream(values).mapToInt(locator::floor).toArray()).isEqualTo(floors);
        int[] run = new int[values.length - 3];
        locator.floors(values, 3, run.length, run);
        assertThat(run).isEqualTo(Arrays.copyOfRange(floors, 3, floors.length));
    }
}
