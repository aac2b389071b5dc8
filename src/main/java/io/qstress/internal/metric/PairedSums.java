package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Task;
import io.qstress.internal.marginal.EffectiveRows;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The differences of a challenger from the first model, row by row, in the metrics that are a mean or a sum over rows. Both
 * score the same rows, so a difference is known far better than either figure.
 */
final class PairedSums implements Sums<PairedSums> {
    private static final long serialVersionUID = 1L;

    /** What one row adds to a metric; NaN where it takes no part. */
    private interface Term {
        double of(Block block, int row);
    }

    private static final Map<String, Term> MEANS = Map.of(
            "mean", (block, i) -> block.scores[i],
            "meanAbsChange", (block, i) -> Math.abs(block.scores[i] - block.baseline[i]),
            "mae", (block, i) -> Math.abs(block.scores[i] - block.truths[i]),
            "brier", (block, i) -> LossSums.square(block.scores[i], block.truths[i]),
            "logLoss", (block, i) -> LossSums.log(block.scores[i], block.truths[i]));

    private static final Map<String, Term> RATES = Map.of(
            "positiveRate", (block, i) -> block.counts(i) ? block.positive[i] : Double.NaN,
            "flipRate", (block, i) -> !block.counts(i) ? Double.NaN : block.flipped(i) ? 1 : 0,
            "accuracy", (block, i) -> block.counts(i) ? right(block, i) : Double.NaN);

    private final String[] names;

    /** For each, its place among the user's metrics, or -1. */
    private final int[] own;

    private final boolean[] isSum;
    private final Moments[] differences;
    private final Share[] shares;
    private final EffectiveRows[] sizes;

    private PairedSums(String[] names, int[] own, boolean[] isSum) {
        this.names = names;
        this.own = own;
        this.isSum = isSum;
        differences = Stream.generate(Moments::new).limit(names.length).toArray(Moments[]::new);
        shares = Stream.generate(Share::new).limit(names.length).toArray(Share[]::new);
        sizes = Stream.generate(EffectiveRows::new).limit(names.length).toArray(EffectiveRows[]::new);
    }

    /** For those that can be paired, among some metrics that both models have. */
    static Kind<PairedSums> kind(List<String> shared, List<OwnMetric> users) {
        List<String> userNames = users.stream().map(OwnMetric::name).toList();
        String[] names = shared.stream()
                .filter(name -> MEANS.containsKey(name) || RATES.containsKey(name) || userNames.contains(name))
                .toArray(String[]::new);
        int[] own = Stream.of(names).mapToInt(userNames::indexOf).toArray();
        boolean[] isSum = new boolean[names.length];
        IntStream.range(0, names.length)
                .forEach(k -> isSum[k] = own[k] >= 0 && users.get(own[k]).isSum());
        return new Kind<>(PairedSums.class, (task, capacity) -> new PairedSums(names, own, isSum));
    }

    private static double right(Block block, int i) {
        if (block.task.type() != Task.MULTICLASS) {
            return 1 - Math.abs(block.positive[i] - block.truths[i]);
        }
        String label = block.labels[i];
        return label == null ? Double.NaN : block.task.sameClass(block.predicted(i), label) ? 1 : 0;
    }

    private Term term(int k) {
        if (own[k] < 0) {
            return requireNonNull(MEANS.getOrDefault(names[k], RATES.get(names[k])));
        }
        return (block, i) -> isSum[k] && Double.isNaN(block.own(own[k])[i]) ? 0 : block.own(own[k])[i];
    }

    @Override
    public void add(Block block, int[] rows, int from, int to) {
        Block rival = requireNonNull(block.rival);

        for (int k = 0; k < names.length; k++) {
            Term term = term(k);
            boolean rate = RATES.containsKey(names[k]);
            for (int at = from; at < to; at++) {
                int i = rows[at];
                double second = term.of(block, i);
                double first = term.of(rival, i);
                if (Double.isFinite(second - first) && block.weights[i] > 0) {
                    differences[k].add(second - first, block.weights[i]);
                    if (block.uneven()) {
                        sizes[k].add(block.weights[i], block.weightOfEach(i));
                    }
                    if (rate) {
                        shares[k].add(second, first, block.weights[i]);
                    }
                }
            }
        }
    }

    @Override
    public void merge(PairedSums other) {
        for (int k = 0; k < names.length; k++) {
            differences[k].merge(other.differences[k]);
            shares[k].merge(other.shares[k]);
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

    /** Writes an interval for each metric that has a value. */
    void write(Figures figures) {
        for (int k = 0; k < names.length; k++) {
            String name = Figures.difference(names[k]);
            if (figures.values.getOrDefault(names[k], Double.NaN).isNaN()) {
                continue;
            }
            figures.rowsPerWeight = sizes[k].perWeight();

            if (RATES.containsKey(names[k])) {
                figures.paired(name, shares[k], differences[k].weight);
            } else {
                figures.normal(name, differences[k], factor(k));
            }
        }
    }
}
