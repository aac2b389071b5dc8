package io.qstress.internal.metric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import io.qstress.testing.PlainMetrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.SparkConf;
import org.apache.spark.serializer.KryoSerializer;
import org.junit.jupiter.api.Test;

class SumsTest {
    private static final List<OwnMetric> OWN =
            List.of(new OwnMetric("loss", true, ""), new OwnMetric("high", false, ""));

    /** Two models' scores of the same rows, and the tally of some of those rows, added in two ranges and merged. */
    private static final class Case {
        final ScoredVariant block;
        final ScoredVariant rival;
        final int[] rows;
        final List<Metric> metrics;
        final Tally tally;
        final Figures figures;

        Case(ModelTask task, long seed) {
            Random random = new Random(seed);
            int size = 200 + random.nextInt(1200);
            double[] weights = random.nextBoolean()
                    ? PlainMetrics.ones(size)
                    : random.ints(size, 0, 30).mapToDouble(k -> k / 7.0).toArray();
            double gaps = new double[] {0, 0.002, 0.3}[random.nextInt(3)];
            DoubleSupplier scores = () -> random.nextDouble() < gaps ? Double.NaN : random.nextDouble();
            block = RandomBlock.of(task, weights, scores);
            rival = RandomBlock.of(task, weights, scores);
            block.rival = rival;
            boolean all = random.nextBoolean();
            rows = IntStream.range(0, size)
                    .filter(i -> all || random.nextBoolean())
                    .toArray();
            metrics = Metrics.of(task, task, OWN, false);
            List<Sums.Kind<?>> kinds = new ArrayList<>(
                    Lists.flatMap(metrics, Metric::sums).stream().distinct().toList());
            // Spark sends a kind to its tasks by Java serialization.
            kinds.add(SerializationUtils.roundtrip(
                    PairedSums.kind(metrics.stream().map(Metric::name).toList(), OWN)));
            tally = new Tally(kinds, task, 64);
            Tally rest = new Tally(kinds, task, 64);
            int cut = random.nextInt(rows.length);
            tally.add(block, rows, 0, cut);
            tally.add(block, rows, cut, cut);
            rest.add(block, rows, cut, rows.length);
            tally.pack();
            rest.pack();
            tally.merge(rest);
            figures = Figures.of(metrics, tally, tally, List.of(), true);
        }

        double sum(IntToDoubleFunction value) {
            return Arrays.stream(rows)
                    .mapToDouble(i -> block.weights[i] * value.applyAsDouble(i))
                    .filter(Double::isFinite)
                    .sum();
        }

        double weight(IntToDoubleFunction value) {
            return sum(i -> Double.isNaN(value.applyAsDouble(i)) ? 0 : 1);
        }

        double mean(IntToDoubleFunction value) {
            return sum(value) / weight(value);
        }

        double sd(IntToDoubleFunction value) {
            double mean = mean(value);
            return Math.sqrt(mean(i -> Math.pow(value.applyAsDouble(i) - mean, 2)));
        }

        IntToDoubleFunction parts(RowParts parts, ScoredVariant model) {
            double[] found = new double[rows.length];
            parts.filler().fill(model, rows, 0, rows.length, found);
            return i -> found[Arrays.binarySearch(rows, i)];
        }

        void has(String metric, double expected) {
            assertThat(figures.values.get(metric)).as(metric).isCloseTo(expected, within(1e-10));
        }
    }

    @Property(tries = 60, seed = "1")
    void sumsAreThoseOfPlainLoops(@ForAll long seed) {
        Case c = new Case(RandomBlock.BINARY, seed);
        double[] now = c.block.scores;
        double[] before = c.block.baseline;
        double[] other = c.rival.scores;
        c.has("mean", c.mean(i -> now[i]));
        c.has("sd", c.sd(i -> now[i]));
        c.has("unscored", c.sum(i -> Double.isNaN(now[i]) ? 1 : 0));
        c.has("meanAbsChange", c.mean(i -> Math.abs(now[i] - before[i])));
        c.has(
                "maxAbsChange",
                Arrays.stream(c.rows)
                        .filter(c.block::counts)
                        .mapToDouble(i -> Math.abs(now[i] - before[i]))
                        .filter(Double::isFinite)
                        .max()
                        .orElseThrow());
        c.has("positiveRate", c.mean(i -> Math.rint(now[i])));
        c.has("flipsUp", c.sum(i -> now[i] > 0.5 && before[i] <= 0.5 ? 1 : 0));
        c.has("flipsDown", c.sum(i -> now[i] <= 0.5 && before[i] > 0.5 ? 1 : 0));
        c.has("disagreement", c.mean(i -> Math.abs(Math.rint(now[i]) - Math.rint(other[i]))));
        c.has("loss", c.sum(i -> 3 * now[i]));
        c.has("high", c.mean(i -> now[i] > 0.4 ? now[i] : Double.NaN));
        Moments changes = c.tally.get(ScoreSums.KIND).changes;
        assertThat(changes.mean()).isCloseTo(c.mean(i -> now[i] - before[i]), within(1e-12));
        assertThat(changes.sd()).isCloseTo(c.sd(i -> now[i] - before[i]), within(1e-12));
    }

    @Property(tries = 30, seed = "2")
    void rowPartsAddUpToTheirMetricAndToItsPairedDifference(@ForAll long seed) {
        for (ModelTask task : List.of(RandomBlock.BINARY, RandomBlock.REGRESSION, RandomBlock.MULTICLASS)) {
            Case c = new Case(task, seed);
            c.metrics.forEach(metric -> metric.parts().ifPresent(parts -> {
                IntToDoubleFunction own = c.parts(parts, c.block);
                c.has(
                        metric.name(),
                        switch (parts.total()) {
                            case MEAN -> c.mean(own);
                            case SUM -> c.sum(own);
                            case ROOT_OF_MEAN -> Math.sqrt(c.mean(own));
                        });
                if (parts.total() != RowParts.Total.ROOT_OF_MEAN) {
                    IntToDoubleFunction other = c.parts(parts, c.rival);
                    checkPaired(c, metric.name(), i -> own.applyAsDouble(i) - other.applyAsDouble(i));
                }
            }));
        }
    }

    private static void checkPaired(Case c, String metric, IntToDoubleFunction difference) {
        double n = c.weight(difference);
        double factor = metric.equals("loss") ? n : 1;
        double centre = factor * c.mean(difference);
        assertThat(c.tally.find(PairedSums.class).orElseThrow().difference(metric))
                .isCloseTo(centre, within(1e-10));
        double error = factor * c.sd(difference) / Math.sqrt(n - 1);
        if (Metrics.isRate(metric)) {
            double up = (c.sum(i -> Math.max(0, difference.applyAsDouble(i))) + 1) / (n + 2);
            double down = (c.sum(i -> Math.max(0, -difference.applyAsDouble(i))) + 1) / (n + 2);
            centre = up - down;
            error = Math.sqrt((up + down - centre * centre) / (n + 2));
        }
        Results.Interval interval = c.figures.intervals.get(Figures.difference(metric));
        assertThat(interval.low()).isCloseTo(centre - 1.959963984540054 * error, within(1e-10));
        assertThat(interval.high()).isCloseTo(centre + 1.959963984540054 * error, within(1e-10));
    }

    @Test
    void onlyMeansAndSumsHaveAPairedInterval() {
        assertThat(paired(RandomBlock.BINARY))
                .containsExactly(
                        "mean",
                        "meanAbsChange",
                        "positiveRate",
                        "flipRate",
                        "accuracy",
                        "brier",
                        "logLoss",
                        "loss",
                        "high");
        assertThat(paired(RandomBlock.REGRESSION))
                .containsExactly("mean", "meanAbsChange", "positiveRate", "flipRate", "mae", "loss", "high");
        assertThat(paired(RandomBlock.MULTICLASS))
                .containsExactly("mean", "meanAbsChange", "flipRate", "accuracy", "loss", "high");
    }

    private static List<String> paired(ModelTask task) {
        return new Case(task, 3)
                .figures.intervals.keySet().stream()
                        .filter(name -> name.endsWith("Difference"))
                        .map(name -> name.replace("Difference", ""))
                        .toList();
    }

    @Test
    void aDominantWeightFarFromTheFirstRowKeepsTheSpread() {
        double[] weights = PlainMetrics.ones(100);
        weights[57] = 1e18;
        Random random = new Random(4);
        ScoredVariant block = RandomBlock.of(RandomBlock.REGRESSION, weights, () -> 1e9 + random.nextGaussian());
        ScoreSums sums = new ScoreSums();
        sums.add(block, IntStream.range(0, 100).toArray(), 0, 100);
        Moments differences = new Moments();
        differences.addDifferences(block.scores, new double[100], weights, 100);
        double sd = Math.sqrt(Arrays.stream(block.scores)
                        .map(x -> Math.pow(x - block.scores[57], 2))
                        .sum()
                / 1e18);
        assertThat(sums.scores.sd()).isCloseTo(sd, within(1e-12 * sd));
        assertThat(differences.sd()).isCloseTo(sd, within(1e-12 * sd));
    }

    @Test
    void sumsSurviveKryo() {
        Case c = new Case(RandomBlock.BINARY, 5);
        Kryo kryo = new KryoSerializer(new SparkConf(false)).newKryo();
        Output output = new Output(4096, -1);
        kryo.writeObject(output, c.tally);
        Tally copy = kryo.readObject(new Input(output.toBytes()), Tally.class);
        Figures figures = Figures.of(c.metrics, copy, copy, List.of(), true);
        assertThat(figures.values).isEqualTo(c.figures.values);
        assertThat(figures.intervals).isEqualTo(c.figures.intervals);
    }
}
