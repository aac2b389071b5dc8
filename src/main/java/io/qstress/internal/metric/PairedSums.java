package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.marginal.EffectiveRows;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The differences of a challenger from the first model, row by row, in the metrics that are a mean or a sum over rows. Both
 * score the same rows, so a difference is known far better than either figure.
 */
final class PairedSums implements Sums<PairedSums> {

    /** The parts of this many rows at a time stay in the processor's first cache. */
    private static final int CHUNK = 256;

    private final String[] names;
    private final boolean[] isSum;
    private final Moments[] differences;
    private final EffectiveRows[] sizes;

    /** Only adding rows needs these, and Kryo could not serialize them. */
    private final transient List<RowParts> parts;

    private PairedSums(String[] names, List<RowParts> parts) {
        this.names = names;
        this.parts = parts;
        isSum = new boolean[names.length];
        IntStream.range(0, names.length).forEach(k -> isSum[k] = parts.get(k).total() == RowParts.Total.SUM);
        differences = Stream.generate(Moments::new).limit(names.length).toArray(Moments[]::new);
        sizes = Stream.generate(EffectiveRows::new).limit(names.length).toArray(EffectiveRows[]::new);
    }

    /** Pairs the means and sums among {@code shared}, which names the metrics that both models have. */
    static Kind<PairedSums> kind(List<String> shared, List<OwnMetric> users) {
        List<Metric> own = Metrics.ofUser(users);
        List<String> paired = new ArrayList<>();
        List<RowParts> parts = new ArrayList<>();
        for (String name : shared) {
            Lists.first(own, user -> user.name().equals(name))
                    .or(() -> Metrics.named(name))
                    .flatMap(Metric::parts)
                    .filter(found -> found.total() != RowParts.Total.ROOT_OF_MEAN)
                    .ifPresent(found -> {
                        paired.add(name);
                        parts.add(found);
                    });
        }
        String[] names = paired.toArray(String[]::new);
        return new Kind<>(PairedSums.class, (task, capacity) -> new PairedSums(names, parts));
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        double[] second = new double[Math.min(CHUNK, to - from)];
        double[] first = new double[second.length];
        double[] weights = new double[second.length];
        for (int at = from; at < to; at += CHUNK) {
            int size = Math.min(CHUNK, to - at);
            for (int j = 0; j < size; j++) {
                weights[j] = block.unweighted ? 1 : block.weights[rows[at + j]];
            }
            for (int k = 0; k < names.length; k++) {
                parts.get(k).filler().fill(block, rows, at, size, second);
                parts.get(k).filler().fill(requireNonNull(block.rival), rows, at, size, first);
                differences[k].addDifferences(second, first, weights, size);
                for (int j = 0; block.uneven() && j < size; j++) {
                    if (Double.isFinite(second[j] - first[j]) && weights[j] > 0) {
                        sizes[k].add(weights[j], block.weightOfEach(rows[at + j]));
                    }
                }
            }
        }
    }

    @Override
    public void merge(PairedSums other) {
        for (int k = 0; k < names.length; k++) {
            differences[k].merge(other.differences[k]);
            sizes[k].merge(other.sizes[k]);
        }
    }

    private double factor(int k) {
        return isSum[k] ? differences[k].weight : 1;
    }

    double difference(String metric) {
        int k = List.of(names).indexOf(metric);
        return factor(k) * differences[k].mean();
    }

    /** Writes an interval for each metric that has a value. {@code writers} gives a writer for some rows per weight. */
    void write(DoubleFunction<FigureWriter> writers) {
        for (int k = 0; k < names.length; k++) {
            FigureWriter out = writers.apply(sizes[k].perWeight());
            if (out.figures().values.getOrDefault(names[k], Double.NaN).isNaN()) {
                continue;
            }
            String name = Figures.difference(names[k]);
            Moments moments = differences[k];
            if (Metrics.isRate(names[k])) {
                // A row's difference is 1, 0 or -1: the mean is the share gained less that lost, the mean square both.
                double net = moments.mean();
                double both = Math.max(Math.abs(net), moments.sd() * moments.sd() + net * net);
                out.paired(name, moments.weight * (both + net) / 2, moments.weight * (both - net) / 2, moments.weight);
            } else {
                out.normal(name, moments, factor(k));
            }
        }
    }
}
