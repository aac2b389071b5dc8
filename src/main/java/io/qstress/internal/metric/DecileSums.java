package io.qstress.internal.metric;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A histogram that spends all its bins on a few ranges of scores, those that hold the baseline's deciles. */
final class DecileSums implements Sums<DecileSums> {

    /** Few enough to be cheap, and enough for each pass to narrow a range. */
    private static final int LEAST_BINS = 16;

    private final double[] lows;
    private final double[] highs;
    private final Histogram[] inside;

    /** The weight before each range and after the last, and what rounding has taken from each. */
    private final double[] between;

    private final double[] lost;

    private DecileSums(double[] lows, double[] highs, int capacity) {
        this.lows = lows;
        this.highs = highs;
        inside = Stream.generate(() -> new Histogram(Math.max(LEAST_BINS, capacity / Math.max(1, lows.length)), false))
                .limit(lows.length)
                .toArray(Histogram[]::new);
        between = new double[lows.length + 1];
        lost = new double[between.length];
    }

    /** The ranges are those of some bins, which rise and do not overlap. */
    static Kind<DecileSums> kind(List<Histogram.Bin> ranges, int capacity) {
        double[] lows = Numbers.array(ranges, Histogram.Bin::least);
        double[] highs = Numbers.array(ranges, range -> range.greatest() + 0.0);
        return new Kind<>(DecileSums.class, (task, unused) -> new DecileSums(lows, highs, capacity));
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i)) {
                add(block.scores[i] + 0.0, block.weights[i]);
            }
        }
    }

    private void add(double score, double weight) {
        // The sign of a difference takes no branch, which the processor would often guess wrong.
        int range = 0;
        for (double high : highs) {
            range += (int) (Double.doubleToRawLongBits(high - score) >>> 63);
        }
        if (range < lows.length && score >= lows[range]) {
            inside[range].add(Hash.ordered(score), score, weight, Double.NaN);
        } else {
            // Kahan's summation: fractional weights must not drift across a decile.
            double more = weight - lost[range];
            lost[range] = (between[range] + more - between[range]) - more;
            between[range] += more;
        }
    }

    @Override
    public void merge(DecileSums other) {
        IntStream.range(0, inside.length).forEach(k -> inside[k].merge(other.inside[k]));
        Arrays.setAll(between, k -> between[k] + other.between[k]);
    }

    @Override
    public void pack() {
        Stream.of(inside).forEach(Histogram::pack);
    }

    boolean hasRanges() {
        return lows.length > 0;
    }

    /** All scores, rising, with one bin for those between each two ranges. */
    List<Histogram.Bin> bins() {
        List<Histogram.Bin> bins = new ArrayList<>();
        for (int k = 0; k < between.length; k++) {
            if (between[k] > 0) {
                double least = k == 0 ? -Double.MAX_VALUE : Math.nextUp(highs[k - 1]);
                double greatest = k == lows.length ? Double.MAX_VALUE : Math.nextDown(lows[k]);
                bins.add(new Histogram.Bin(least, greatest, between[k], 0, 0));
            }
            if (k < inside.length) {
                bins.addAll(inside[k].bins());
            }
        }
        return bins;
    }
}
