package io.qstress.internal.shapley;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class KdTreeTest {
    @Property(tries = 100, seed = "8")
    void findsRowsAsNearAsAllPairsDo(@ForAll long seed) {
        Random random = new Random(seed);
        int n = 20 + random.nextInt(300);
        int k = 2 + random.nextInt(8);
        Axis[] axes = Stream.generate(() -> switch (random.nextInt(3)) {
                    case 0 ->
                        new Axis[] {
                            Axis.ofCodes(random.ints(n, 0, 4).asDoubleStream().toArray())
                        };
                    case 1 ->
                        Axis.ofNumbers(random.ints(n, 0, 6).asDoubleStream().toArray());
                    default ->
                        Axis.ofNumbers(random.doubles(n)
                                .map(u -> u < 0.1 ? Double.NaN : u)
                                .toArray());
                })
                .limit(1 + random.nextInt(4))
                .flatMap(Stream::of)
                .toArray(Axis[]::new);
        int[] nearest = new KdTree(axes).nearest(IntStream.range(0, n).toArray(), k, seed);
        for (int row = 0; row < n; row++) {
            RowDistances sweep = new RowDistances(new double[n], row, k, seed);
            int[] swept = sweep.add(axes);
            double[] least = Arrays.stream(sweep.distances()).sorted().limit(k).toArray();
            for (int[] found : List.of(Arrays.copyOfRange(nearest, row * k, row * k + k), swept)) {
                assertThat(found).contains(row).doesNotHaveDuplicates();
                assertThat(IntStream.of(found)
                                .mapToDouble(i -> sweep.distances()[i])
                                .sorted()
                                .toArray())
                        .containsExactly(least);
            }
        }
    }
}
