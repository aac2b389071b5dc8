package io.qstress.internal.segments;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.Segments;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import io.qstress.testing.PlainMetrics;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The search and its confirmation on seeded tables of six columns, with no Spark. */
class SegmentFinderTest {
    private static final int COLUMNS = 6;

    /** A true model's outcomes, given the mean that it predicts. */
    enum Outcomes {
        COMMON_EVENTS(2000, 0.3, (random, mean) -> random.nextDouble() < mean ? 1 : 0),
        RARE_EVENTS(5000, 0.01, (random, mean) -> random.nextDouble() < mean ? 1 : 0),
        RARE_CLAIMS(
                5000,
                20,
                (random, mean) -> random.nextDouble() < mean / 1000 ? 1000 * Math.exp(random.nextGaussian() - 0.5) : 0),
        SKEWED_PRICES(2000, 100, (random, mean) -> mean * Math.exp(random.nextGaussian() - 0.5));

        final int rows;
        final double level;

        @SuppressWarnings("ImmutableEnumChecker")
        final ToDoubleBiFunction<Random, Double> draw;

        Outcomes(int rows, double level, ToDoubleBiFunction<Random, Double> draw) {
            this.rows = rows;
            this.level = level;
            this.draw = draw;
        }
    }

    /** The biased segments where the true mean is so many times the model's in the last three cells of column 2 and the first four of column 4. */
    private static List<ValidationResults.Segment> search(
            Outcomes outcomes, long seed, double planted, boolean amounts) {
        Random random = new Random(seed);
        short[][] cells = new short[COLUMNS][outcomes.rows];
        Stream.of(cells)
                .forEach(column ->
                        IntStream.range(0, column.length).forEach(i -> column[i] = (short) random.nextInt(10)));
        double[] gains = Numbers.array(outcomes.rows, i -> {
            double mean = outcomes.level * Math.exp((cells[0][i] + cells[1][i] - 12) / 6.0);
            return outcomes.draw.applyAsDouble(random, mean * (cells[2][i] >= 7 && cells[4][i] < 4 ? planted : 1))
                    - mean;
        });
        double[] weights = Numbers.array(gains.length, i -> amounts ? Math.exp(random.nextGaussian()) : 1);
        SampledGains rows = new SampledGains(cells, weights, new double[][] {gains});
        GainTest test = new GainTest(true, amounts, outcomes.level < 1 ? 1 : rows.squaredOutcome(0));
        boolean[] ordered = {true, true, true, false, true, true};
        SegmentFinder finder = new SegmentFinder(
                cells, new int[] {11, 11, 11, 11, 11, 11}, ordered, rows.searchedHalf(0, amounts, seed), gains, test);
        SegmentFinder.Picks picks = finder.find(0);
        int count = picks.segments.length;
        Weakness bias = new Weakness(Segments.By.BIAS, 0, null, 0);
        SegmentSums sums = new SegmentSums(bias, count, 0, 0, 0);
        for (int row = 0; row < gains.length; row++) {
            int i = row;
            int[] holding = Lists.indexes(count, s -> finder.holds(picks.segments[s], i));
            GainTest.add(sums.first[holding.length == 0 ? count : holding[0]], 0, weights[i], gains[i]);
            IntStream.of(holding).forEach(s -> GainTest.add(sums.whole[s], 0, weights[i], gains[i]));
        }
        return SegmentCandidates.confirmed(
                new SegmentCandidates.Picked(
                        bias,
                        null,
                        Variant.BASELINE,
                        test,
                        Lists.map(List.of(picks.segments), Arrays::toString),
                        picks.searched),
                sums,
                null);
    }

    @ParameterizedTest
    @EnumSource(Outcomes.class)
    void ofAHundredTrueModelsAtMostThreeHaveABiasedSegment(Outcomes outcomes) {
        for (boolean amounts : new boolean[] {false, true}) {
            assertThat(LongStream.range(0, 100)
                            .filter(seed -> !search(outcomes, seed, 1, amounts).isEmpty())
                            .count())
                    .isLessThanOrEqualTo(3);
        }
    }

    @Test
    void aPlantedSegmentIsFoundOnceAndNotTenTimes() {
        for (long seed = 0; seed < 20; seed++) {
            List<ValidationResults.Segment> found = search(Outcomes.COMMON_EVENTS, seed, 4, false);
            assertThat(found).hasSizeBetween(1, 2);
            assertThat(found.get(0).where()).matches("\\[2, [678], 9, 4, 0, [234]]");
        }
    }

    @Test
    void rowsThatAreAlikeOrThatAWeightStandsForFallInBothHalves() {
        for (SampledGains rows : List.of(
                new SampledGains(new short[1][4000], PlainMetrics.ones(4000), new double[1][4000]),
                new SampledGains(new short[1][100], Numbers.array(100, i -> 40), new double[1][100]),
                new SampledGains(new short[1][1], new double[] {4000}, new double[1][1]))) {
            assertThat(StatUtils.sum(rows.searchedHalf(0, false, 1))).isCloseTo(2000, within(4 * Math.sqrt(1000)));
        }
    }
}
