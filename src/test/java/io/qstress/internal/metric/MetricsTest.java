package io.qstress.internal.metric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.text.Lists;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.References;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetricsTest {
    private static final ModelTask BINARY =
            new ModelTask(Task.BINARY, ScoreKind.PROBABILITY, true, 0.5, true, false, List.of());

    @Property(tries = 60, seed = "6")
    void figuresFromAHistogramAreWithinTheirStatedErrors(@ForAll long seed, @ForAll boolean probabilities) {
        Random random = new Random(seed);
        int capacity = random.nextBoolean() ? 64 : 2000;
        double[] scores = DoubleStream.generate(() -> probabilities
                        ? 1 / (1 + Math.exp(6 * random.nextGaussian()))
                        : Math.rint(900 * random.nextGaussian()))
                .limit(1500)
                .toArray();
        double[] truths = Arrays.stream(scores)
                .map(score -> score + random.nextGaussian() > 0.5 ? 1 : 0)
                .toArray();
        Histogram[] parts =
                Stream.generate(() -> new Histogram(capacity, true)).limit(4).toArray(Histogram[]::new);
        IntStream.range(0, scores.length)
                .forEach(i -> add(parts[random.nextInt(3)], probabilities, scores[i], 1, truths[i]));
        Stream.of(parts).forEach(Histogram::pack);
        Stream.of(parts).limit(3).forEach(parts[3]::merge);
        for (double level : new double[] {0, 0.025, 0.5, 0.975, 1}) {
            Histogram.Estimate estimate = parts[3].quantile(level);
            assertThat(estimate.value()).isCloseTo(References.quantile(scores, level), within(estimate.error()));
            assertThat(capacity == 64 || estimate.error() == 0).isTrue();
        }
        Histogram.Estimate ks = new LabelCurves(parts[3]).ks();
        assertThat(ks.value())
                .isCloseTo(
                        PlainMetrics.ks(scores, truths, PlainMetrics.ones(scores.length)), within(ks.error() + 1e-12));
        double[] moved = Arrays.stream(scores)
                .map(score -> probabilities ? Math.pow(score, 0.7) : score + 150)
                .toArray();
        Histogram after = new Histogram(capacity, true);
        Arrays.stream(moved).forEach(score -> add(after, probabilities, score, 1, Double.NaN));
        after.pack();
        Histogram.Estimate psi = Stability.of(parts[3], after);
        assertThat(psi.value())
                .isCloseTo(
                        PlainMetrics.psi(
                                scores,
                                moved,
                                PlainMetrics.ones(scores.length),
                                PlainMetrics.deciles(scores, PlainMetrics.ones(scores.length))),
                        within(psi.error() + 1e-12));
        assertThat(capacity == 64 || ks.error() + psi.error() < 1e-12).isTrue();
        double won = 0;
        double pairs = 0;
        for (int i = 0; i < scores.length; i++) {
            for (int j = 0; j < scores.length && truths[i] == 1; j++) {
                pairs += 1 - truths[j];
                won += (1 - truths[j]) * (1 + Math.signum(scores[i] - scores[j])) / 2;
            }
        }
        assertThat(new LabelCurves(parts[3]).auc().value())
                .isCloseTo(won / pairs, within(new LabelCurves(parts[3]).auc().error() + 1e-12));
    }

    @Property(tries = 300, seed = "24")
    void psiIsWithinItsBoundWhateverTheTiesAndTheShift(@ForAll long seed) {
        Random random = new Random(seed);
        double cap = random.nextBoolean() ? 9 : random.nextDouble();
        double tie = random.nextBoolean() ? 0 : random.nextDouble() / 2;
        double shift = random.nextGaussian() * (random.nextBoolean() ? 0.05 : 2);
        DoubleUnaryOperator model = x -> Math.abs(x + 0.5) < tie ? -0.3 : Math.min(cap, x);
        double[] inputs =
                DoubleStream.generate(random::nextGaussian).limit(1000).toArray();
        double[] weights = random.ints(inputs.length, 1, 4).asDoubleStream().toArray();
        double[] before = Arrays.stream(inputs).map(model).toArray();
        double[] after =
                Arrays.stream(inputs).map(x -> model.applyAsDouble(x + shift)).toArray();
        int capacity = 16 << random.nextInt(7);
        List<Histogram> both = Stream.of(before, after)
                .map(scores -> {
                    Histogram histogram = new Histogram(capacity, true);
                    IntStream.range(0, scores.length)
                            .forEach(i -> add(histogram, false, scores[i], weights[i], Double.NaN));
                    histogram.pack();
                    return histogram;
                })
                .toList();
        Histogram.Estimate psi = Stability.of(both.get(0), both.get(1));
        assertThat(psi.value())
                .isCloseTo(
                        PlainMetrics.psi(before, after, weights, PlainMetrics.deciles(before, weights)),
                        within(psi.error() + 1e-10));
        assertThat(capacity < inputs.length || psi.error() < 1e-10).isTrue();
    }

    @Test
    void intervalsCoverTheTruthNineteenTimesInTwenty() {
        // The baseline is uniform, and the move multiplies it by 1.25, so scores from 0.4 to 0.5 flip.
        Map<String, Double> truths = Map.of(
                "mean",
                0.625,
                "meanChange",
                0.125,
                "positiveRate",
                0.6,
                "positiveRateChange",
                0.1,
                "flipRate",
                0.1,
                "accuracy",
                0.7,
                "accuracyChange",
                -0.1);
        Map<String, Double> coverage = new HashMap<>();
        Random random = new Random(7);
        for (int run = 0; run < 4000; run++) {
            List<Metric> metrics = Metrics.of(BINARY);
            Tally tally = new Tally(
                    Lists.flatMap(metrics, Metric::sums).stream().distinct().toList(), BINARY, 16);
            double[] drawn = random.doubles(400).toArray();
            ScoredVariant block = Blocks.of(
                    BINARY,
                    new double[][] {
                        drawn, DoubleStream.of(drawn).map(u -> 1.25 * u).toArray()
                    },
                    null,
                    DoubleStream.of(drawn).map(u -> u > 0.7 ? 1 : 0).toArray());
            tally.add(block, IntStream.range(0, 400).toArray(), 0, 400);
            tally.pack();
            Figures.of(metrics, tally, tally, List.of(), true)
                    .intervals
                    .forEach((name, interval) -> coverage.merge(
                            name,
                            interval.low() <= truths.get(name) && truths.get(name) <= interval.high() ? 1 / 4000.0 : 0,
                            Double::sum));
        }
        assertThat(coverage)
                .hasSameSizeAs(truths)
                .allSatisfy((name, share) -> assertThat(share).as(name).isBetween(0.935, 0.968));
    }

    @ParameterizedTest
    @CsvSource({
        "mean median q025 q975 min max, true, 0, 1",
        "mean median q025 q975 min max, false, -Infinity, Infinity",
        "unscored flipsUp flipsDown truePositives falsePositives trueNegatives falseNegatives, true, 0, 40",
        "brier auc ks accuracy positiveRate flipRate classRates.a gradeChangeRate disagreement, false, 0, 1",
        "sd meanAbsChange maxAbsChange rmse mae logLoss psi kl effectiveRows, true, 0, Infinity"
    })
    void metricsKnowTheirRanges(String names, boolean probabilities, double least, double greatest) {
        assertThat(names.split(" ", -1))
                .allSatisfy(name -> assertThat(Metrics.named(name).orElseThrow().range(probabilities, 40))
                        .containsExactly(least, greatest));
    }

    @Test
    void momentsKeepTheirDigitsFarFromZero() {
        Moments first = new Moments();
        Moments second = new Moments();
        IntStream.range(0, 1001).forEach(i -> (i < 300 ? first : second).add(1e12 + i, 1));
        first.merge(second);
        assertThat(first.mean()).isEqualTo(1e12 + 500);
        assertThat(first.sd()).isCloseTo(Math.sqrt((1001.0 * 1001 - 1) / 12), within(1e-10));
    }

    @ParameterizedTest
    @CsvSource({"0.1, 20, 1", "0.7, 2000, 1", "0.1, 2, 300000"})
    void equalFractionalWeightsGiveTheMedianOfPlainRows(double weight, int values, int copies) {
        Histogram histogram = new Histogram(values, true);
        IntStream.range(0, values * copies).forEach(i -> add(histogram, false, 1 + i % values, weight, Double.NaN));
        histogram.pack();
        assertThat(histogram.quantile(0.5).value()).isEqualTo(values / 2.0);
        // So many additions could have drifted across the level.
        assertThat(histogram.quantile(0.5).error()).isEqualTo(copies > 1 ? 1 : 0);
    }

    private static void add(Histogram histogram, boolean probability, double score, double weight, double truth) {
        ScoredVariant block = Blocks.of(
                new ModelTask(
                        Task.BINARY,
                        probability ? ScoreKind.PROBABILITY : ScoreKind.MARGIN,
                        true,
                        0.5,
                        true,
                        false,
                        List.of()),
                new double[][] {{score}},
                new double[] {weight},
                new double[] {truth});
        histogram.add(block, new int[1], 0, 1);
    }
}
