package io.qstress.internal.metric;

import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The distribution of a regression's labels, for the Gini coefficient. A move changes no label, so a moved variant keeps only
 * the rows that have lost or gained a score against the baseline. There are usually none.
 */
final class LorenzSums implements Sums<LorenzSums> {
    static final Kind<LorenzSums> KIND = new Kind<>(LorenzSums.class, (task, capacity) -> new LorenzSums(capacity));

    // The baseline and any other variant get at most so many bins, since the scores' bins alone may fill most of a
    // task's result.
    private static final int MOST_BINS = 1 << 16;
    private static final int FEW_BINS = 2000;

    private static final int ALL = 0;
    private static final int GAINED = 1;
    private static final int LOST = 2;

    private final int capacity;
    private final @Nullable Histogram[] labels = new Histogram[3];
    private boolean moved;

    private LorenzSums(int capacity) {
        this.capacity = capacity;
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        moved = !block.atBaseline() && block.factors == null;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            boolean scored = !Double.isNaN(block.scores[i]);
            if ((moved ? scored == Double.isNaN(block.baseline[i]) : scored)
                    && block.weights[i] > 0
                    && Double.isFinite(block.truths[i])) {
                double label = block.truths[i] + 0.0;
                histogram(!moved ? ALL : scored ? GAINED : LOST, block.atBaseline())
                        .add(Hash.ordered(label), label, block.weights[i], label);
            }
        }
    }

    private Histogram histogram(int which, boolean atBaseline) {
        Histogram own = labels[which];
        if (own == null) {
            own = new Histogram(Math.min(capacity, atBaseline ? MOST_BINS : FEW_BINS), 2, false);
            labels[which] = own;
        }
        return own;
    }

    @Override
    public void merge(LorenzSums other) {
        moved |= other.moved;
        for (int k = 0; k < labels.length; k++) {
            Histogram own = labels[k];
            Histogram more = other.labels[k];
            if (own == null) {
                labels[k] = more;
            } else if (more != null) {
                own.merge(more);
            }
        }
    }

    @Override
    public void pack() {
        Stream.of(labels).filter(Objects::nonNull).forEach(Histogram::pack);
    }

    private List<Histogram.Bin> bins(int which) {
        Histogram own = labels[which];
        return own == null ? List.of() : own.bins();
    }

    /** Some rows as one point of a Lorenz curve. Both figures are negative for rows that are taken away. */
    private record Mass(double weight, double sum) {}

    /** Twice the area between the diagonal and the Lorenz curve of some masses in their order, times the labels' sum. */
    private static double area(List<Mass> masses, double total) {
        double below = 0;
        double area = 0;
        for (Mass mass : masses) {
            area += mass.sum * ((2 * below + mass.weight) / total - 1);
            below += mass.weight;
        }
        return area;
    }

    /** The area in the order of the scores, over that in the order of the labels. It has no value where a label is negative, or all are equal. */
    Histogram.Estimate gini(Histogram scores, LorenzSums baseline) {
        List<Histogram.Bin> kept = Lists.concat((moved ? baseline : this).bins(ALL), bins(GAINED));
        List<Histogram.Bin> lost = bins(LOST);
        List<Histogram.Bin> ranked = scores.bins();
        double total = Numbers.sum(ranked.size(), b -> ranked.get(b).negative());
        double sum = Numbers.sum(ranked.size(), b -> ranked.get(b).positive());
        double best = area(
                Stream.concat(
                                kept.stream().map(bin -> new Mass(bin.weight(), bin.positive())),
                                lost.stream().map(bin -> new Mass(-bin.weight(), -bin.positive())))
                        .sorted(Comparator.comparingDouble(mass -> mass.sum / mass.weight))
                        .toList(),
                total);
        if (!(best > 1e-12 * sum) || kept.stream().anyMatch(bin -> bin.least() < 0)) {
            return new Histogram.Estimate(Double.NaN, 0);
        }
        double gini = area(Lists.map(ranked, bin -> new Mass(bin.negative(), bin.positive())), total) / best;
        // Only the order within a bin is in doubt, unless the bins of lost or gained rows overlap the baseline's.
        boolean overlap = !lost.isEmpty() || !bins(GAINED).isEmpty();
        double ofScores = ranked.stream()
                .filter(bin -> bin.least() < bin.greatest())
                .mapToDouble(bin -> bin.positive() * (bin.negative() / total))
                .sum();
        List<Histogram.Bin> all = Lists.concat(kept, lost);
        double spread = all.stream().mapToDouble(Histogram.Bin::weight).sum() / total;
        double ofLabels = all.stream()
                .mapToDouble(bin -> (bin.greatest() - bin.least())
                        * bin.weight()
                        * (overlap ? spread / 2 : bin.weight() / total / 4))
                .sum();
        return new Histogram.Estimate(
                gini,
                Math.min(2, (ofScores + Math.abs(gini) * ofLabels) / Math.max(Double.MIN_NORMAL, best - ofLabels)));
    }
}
