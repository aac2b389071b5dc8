package io.qstress.internal.metric;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.marginal.Hash;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.DoubleSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class HistogramTest {
    private static final double[] EDGES = {
        0,
        -0.0,
        1,
        0.5,
        Math.nextDown(0.5),
        Math.nextUp(0.5),
        Math.nextDown(1.0),
        Math.nextUp(1.0),
        1e-300,
        -1e-300,
        1e300,
        -7,
        Double.NaN
    };

    @Property(tries = 150, seed = "3")
    void binsAreTheFinestThatFitWhateverTheOrderOfMerging(@ForAll long seed) {
        Random random = new Random(seed);
        DoubleSupplier law = List.<DoubleSupplier>of(
                        () -> 1 / (1 + Math.exp(4 * random.nextGaussian())),
                        () -> Math.exp(9 * random.nextGaussian()),
                        random::nextGaussian,
                        () -> random.nextInt(300) - 100,
                        () -> random.nextBoolean() ? random.nextInt(50) : 7 + 1e-9 * random.nextDouble())
                .get(random.nextInt(5));
        int size = 3000;
        int capacity = 16 << random.nextInt(9);
        ScoredVariant block = RandomBlock.of(
                random.nextBoolean() ? RandomBlock.BINARY : RandomBlock.REGRESSION,
                (random.nextBoolean() ? random.ints(size, 1, 2) : random.ints(size, 0, 4))
                        .asDoubleStream()
                        .toArray(),
                () -> random.nextInt(50) == 0 ? EDGES[random.nextInt(EDGES.length)] : law.getAsDouble());
        int[] rows = IntStream.range(0, size).toArray();
        int cut = random.nextInt(size);
        Histogram[] parts = Stream.generate(() -> new Histogram(capacity, block.task.equals(RandomBlock.BINARY)))
                .limit(3)
                .toArray(Histogram[]::new);
        parts[0].add(block, rows, 0, size);
        parts[1].add(block, rows, 0, cut);
        parts[2].add(block, rows, cut, size);
        Stream.of(parts).forEach(Histogram::pack);
        parts[2].merge(parts[1]);
        assertThat(plain(parts[0].bins()))
                .isEqualTo(plain(plainBins(block, capacity)))
                .isEqualTo(plain(parts[2].bins()));
        assertThat(parts[0].bins()).isSortedAccordingTo(Comparator.comparingDouble(Histogram.Bin::least));
    }

    /** Either zero may stand for both. */
    private static List<Histogram.Bin> plain(List<Histogram.Bin> bins) {
        return bins.stream()
                .map(bin -> new Histogram.Bin(
                        bin.least() + 0.0, bin.greatest() + 0.0, bin.weight(), bin.positive(), bin.negative()))
                .toList();
    }

    private static List<Histogram.Bin> plainBins(ScoredVariant block, int capacity) {
        boolean binary = block.task.equals(RandomBlock.BINARY);
        List<Integer> rows =
                IntStream.range(0, block.size).filter(block::counts).boxed().toList();
        long[] keys = IntStream.range(0, block.size)
                .mapToLong(i -> Hash.ordered(0.0 + (binary ? widened(block.scores[i]) : block.scores[i])))
                .toArray();
        long[] sorted = rows.stream().mapToLong(i -> keys[i]).sorted().toArray();
        int dropped = IntStream.range(0, Long.SIZE)
                .filter(bits -> IntStream.range(1, sorted.length)
                                .filter(i -> sorted[i] >> bits != sorted[i - 1] >> bits)
                                .count()
                        < capacity)
                .findFirst()
                .orElseThrow();
        Map<Long, List<Integer>> bins = rows.stream()
                .collect(Collectors.groupingBy(i -> keys[i] >> dropped, TreeMap::new, Collectors.toList()));
        return bins.values().stream()
                .map(bin -> new Histogram.Bin(
                        bin.stream().mapToDouble(i -> block.scores[i]).min().orElseThrow(),
                        bin.stream().mapToDouble(i -> block.scores[i]).max().orElseThrow(),
                        bin.stream().mapToDouble(i -> block.weights[i]).sum(),
                        bin.stream()
                                .mapToDouble(i -> binary && block.truths[i] == 1 ? block.weights[i] : 0)
                                .sum(),
                        bin.stream()
                                .mapToDouble(i -> binary && block.truths[i] == 0 ? block.weights[i] : 0)
                                .sum()))
                .toList();
    }

    private static double widened(double score) {
        if (score < 0 || score > 1) {
            return score < 0 ? score : 16 + (score + 1);
        }
        return 16 + (score < 0.5 ? root(score) : 2 * root(0.5) - root(1 - score));
    }

    private static double root(double value) {
        return Math.sqrt(Math.sqrt(value));
    }
}
