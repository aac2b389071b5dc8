package io.qstress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Perturbation;
import io.qstress.api.Piece;
import io.qstress.api.Projection;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Ties;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.marginal.LawMarginal;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.References;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.math3.distribution.*;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ProjectionsTest {
    private static final Perturbation X = Perturbation.of("x");

    static Stream<Arguments> smallColumns() {
        return References.resource("small.json").get("cases").items().stream()
                .map(node -> Arguments.of(node.get("name").text(), node));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("smallColumns")
    void agreesWithTheReference(String name, Node reference) {
        reference.get("perturb").get("column").or("x");
        double[] values = References.numbers(reference.get("values"));
        double range = References.quantile(values, 1) - References.quantile(values, 0);
        Projection projection = Projections.of(
                values,
                PerturbationKeys.read(reference.get("perturb")),
                reference.get("theta").number());
        assertThat(Numbers.array(projection.levels()))
                .as(name)
                .containsExactly(reference.get("levels").numbers());
        assertThat(Numbers.array(projection.targets()))
                .containsExactly(reference.get("targets").numbers(), within(1e-12 * range));
        assertThat(projection.w2()).isCloseTo(reference.get("w2").number(), within(1e-6 * range));
        assertThat(Arrays.stream(values).map(projection::move).toArray())
                .containsExactly(References.numbers(reference.get("mapped")), within(1e-5 * range));
    }

    @Property(tries = 300, seed = "2")
    void keepsOrderEvenBetweenNeighbouringDoubles(@ForAll long seed, @ForAll Smoothing smoothing, @ForAll Ties ties) {
        Random random = new Random(seed);
        double scale = Math.pow(10, random.nextInt(500) - 250);
        double[] values =
                random.doubles(200).map(u -> scale * Math.rint(Math.exp(6 * u))).toArray();
        Projection projection = Projections.of(
                values,
                X.shift(0.6, Target.times(0.7), Target.times(1.4))
                        .smoothing(smoothing)
                        .ties(ties),
                2 * random.nextDouble() - 1);
        double[] probes = Arrays.stream(values)
                .flatMap(x -> DoubleStream.of(Math.nextDown(x), x, Math.nextUp(x), 1.37 * x, -x))
                .sorted()
                .toArray();
        assertThat(Arrays.stream(probes).map(projection::move).toArray()).isSorted();
    }

    @ParameterizedTest
    @CsvSource({"1e300, 0", "1e-300, 0", "0.0009765625, 1e9"})
    void anyScaleGivesTheSameShape(double scale, double offset) {
        double[] values = new Random(1).ints(500, 0, 1000).asDoubleStream().toArray();
        for (Smoothing smoothing : Smoothing.values()) {
            Projection plain = Projections.of(values, X.set(0.5, Target.by(100)).smoothing(smoothing), 1);
            Projection scaled = Projections.of(
                    Arrays.stream(values).map(x -> offset + scale * x).toArray(),
                    X.set(0.5, Target.by(100 * scale)).smoothing(smoothing),
                    1);
            assertThat(scaled.w2() / scale).as("%s", smoothing).isCloseTo(plain.w2(), withinPercentage(1e-4));
        }
    }

    @Test
    void showsItsPieces() {
        // The uniform law's quantile function is u, so on [1/2, 1] the integral of u^k q(u) is (1 - 2^-(k+2)) / (k +
        // 2).
        Piece piece = Projections.of(Law.uniform(0, 1), X.keep(0.5).degree(3), 0)
                .pieces()
                .get(1);
        assertThat(List.of(piece.from(), piece.to())).containsExactly(0.5, 1.0);
        assertThat(Numbers.array(piece.monomialMoments()))
                .containsExactly(
                        IntStream.range(2, 6)
                                .mapToDouble(k -> (1 - Math.pow(2, -k)) / k)
                                .toArray(),
                        within(1e-12));
        assertThat(Numbers.array(piece.coefficients()))
                .containsExactly(new double[] {0.75, 0.25 / Math.sqrt(3), 0, 0}, within(1e-9));
    }

    @Test
    void theExactProjectionOfALawHasItsClosedForm() {
        // Ranks from 0.5 to 0.7 are lifted to 0.7.
        assertThat(Projections.of(Law.uniform(0, 1), X.set(0.5, Target.to(0.7)), 1)
                        .w2())
                .isCloseTo(Math.sqrt(0.008 / 3), within(1e-12));
    }

    static Stream<Arguments> laws() {
        return Stream.of(
                Arguments.of(Law.uniform(2, 5), new UniformRealDistribution(2, 5)),
                Arguments.of(Law.normal(3, 2), new NormalDistribution(3, 2)),
                Arguments.of(Law.lognormal(1, 0.5), new LogNormalDistribution(1, 0.5)),
                Arguments.of(Law.triangular(0, 1, 5), new TriangularDistribution(0, 1, 5)),
                Arguments.of(Law.gumbel(3, 2), new GumbelDistribution(3, 2)),
                Arguments.of(Law.exponential(0.5), new ExponentialDistribution(2)),
                Arguments.of(Law.gamma(0.7, 3), new GammaDistribution(0.7, 3)),
                Arguments.of(Law.weibull(1.5, 3), new WeibullDistribution(1.5, 3)),
                Arguments.of(Law.beta(2, 0.6), new BetaDistribution(2, 0.6)));
    }

    @ParameterizedTest
    @MethodSource("laws")
    void lawsHaveTheirQuantiles(Law law, RealDistribution peer) {
        double low = peer.inverseCumulativeProbability(0.2);
        double high = peer.inverseCumulativeProbability(0.9);
        for (double level : new double[] {0.001, 0.3, 0.5, 0.99}) {
            assertThat(peer.cumulativeProbability(
                            Projections.of(law, X.keep(level), 0).targets().get(0)))
                    .isCloseTo(level, within(1e-10));
            assertThat(peer.cumulativeProbability(Projections.of(law.truncate(low, high), X.keep(level), 0)
                            .targets()
                            .get(0)))
                    .isCloseTo(0.2 + 0.7 * level, within(1e-6));
        }
        // Commons Math takes pi / 2e for Euler's constant in Gumbel's mean, which is right to three digits only.
        double mean = peer instanceof GumbelDistribution ? 3 + 2 * 0.5772156649015329 : peer.getNumericalMean();
        assertThat(new LawMarginal(law).mean()).isCloseTo(mean, within(1e-8));
    }

    @Test
    void aPolynomialOnAnUnboundedLawNeedsItsEnds() {
        assertThatThrownBy(() -> Projections.of(Law.normal(0, 1), X.keep(0.5).degree(5), 0))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContainingAll("unbounded", "truncate");
        assertThat(Projections.of(
                                Law.normal(0, 1),
                                X.set(0, Target.to(-4)).set(1, Target.to(4)).degree(5),
                                0)
                        .quantile(0.5))
                .isCloseTo(0, within(1e-6));
    }

    @Test
    void c1AgreesWithADenseGridSolveAndHasNoJumpInSlope() {
        Node reference = References.resource("c1.json");
        for (Node one : reference.get("cases").items()) {
            Perturbation perturbation =
                    X.smoothing(Smoothing.C1).degree(one.get("degree").integer());
            double[] levels = one.get("levels").numbers();
            for (int k = 0; k < levels.length; k++) {
                perturbation =
                        perturbation.set(levels[k], Target.to(one.get("targets").numbers()[k]));
            }
            Projection projection = Projections.of(reference.get("values").numbers(), perturbation, 1);
            assertThat(projection.w2()).isCloseTo(one.get("w2").number(), within(1e-6));
            assertThat(projection.w2LowerBound()).isBetween(projection.w2() - 1e-7, projection.w2());
            for (double level : Arrays.copyOfRange(levels, 1, levels.length - 1)) {
                double bend = projection.quantile(level + 1e-7)
                        - 2 * projection.quantile(level)
                        + projection.quantile(level - 1e-7);
                assertThat(bend / 1e-7).isCloseTo(0, within(1e-3));
            }
        }
    }

    @Test
    void c1SaysWhenItsDegreeIsTooLow() {
        assertThatThrownBy(() -> Projections.of(
                        Law.uniform(0, 1),
                        X.set(0.5, Target.to(0.9)).smoothing(Smoothing.C1).degree(1),
                        1))
                .hasMessageContaining("degree 1 is too low");
    }

    @Test
    void theAutomaticDegreeIsTheLowestNearTheBest() {
        double[] values = new Random(3).doubles(2000).map(u -> Math.exp(3 * u)).toArray();
        Perturbation move = X.set(0.5, Target.times(1.5));
        double best = Projections.of(values, move.degree(50), 1).w2();
        int expected = IntStream.rangeClosed(1, 50)
                .filter(degree -> Projections.of(values, move.degree(degree), 1).w2() <= 1.05 * best)
                .findFirst()
                .orElseThrow();
        assertThat(expected).isBetween(3, 49);
        assertThat(Projections.of(values, move.autoDegree(), 1).pieces().get(0).coefficients())
                .hasSize(expected + 1);
    }

    @Test
    void aSecondCallNarrowsOrIsRefused() {
        Law law = Law.uniform(0, 8).truncate(2, 6).truncate(-5, 4);
        assertThat(Projections.of(law, Perturbation.of("x").keep(0.5), 0).quantile(0.5))
                .isCloseTo(3, within(1e-12));
        assertThatThrownBy(() -> law.truncate(4, 5)).hasMessageContaining("overlaps");
        assertThatThrownBy(() -> Perturbation.of("x").dilate(2).dilate(3)).hasMessageContaining("twice");
    }

    @Test
    void gridsAreDecimal() {
        assertThat(Arrays.stream(Thetas.grid(-1, 1, 21)).mapToObj(Numbers::theta))
                .contains("-0.7", "0.0", "0.3", "1.0")
                .allMatch(text -> text.matches("-?\\d\\.\\d"));
    }
}
