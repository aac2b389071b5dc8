package io.qstress.internal.metric;

import io.qstress.internal.block.Vector;
import java.util.Arrays;

/** The values of the user's metrics, and the weight of the rows that have one. */
final class OwnSums implements Sums<OwnSums> {

    private final double[] sums;
    private final double[] weights;

    private OwnSums(int metrics) {
        sums = new double[metrics];
        weights = new double[metrics];
    }

    static Kind<OwnSums> kind(int metrics) {
        return new Kind<>(OwnSums.class, (task, capacity) -> new OwnSums(metrics));
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int k = 0; k < sums.length; k++) {
            int added =
                    Sums.unweightedRun(block, rows, from, to) ? addByEights(k, block.own(k), rows[from], to - from) : 0;
            addEach(k, block.own(k), block, rows, from + added, to);
        }
    }

    /** Adds neighbouring rows of weight 1, eight at a time, until eight include one with no value. Returns how many. */
    private int addByEights(int metric, double[] values, int first, int size) {
        double sum = 0;
        int i = first;
        for (; i < first + size - 7; i += 8) {
            double eight = Vector.sumOfEight(values, i);
            if (Double.isNaN(eight)) {
                break;
            }
            sum += eight;
        }
        sums[metric] += sum;
        weights[metric] += i - first;
        return i - first;
    }

    private void addEach(int metric, double[] values, ScoredVariant block, int[] rows, int from, int to) {
        double sum = 0;
        double weight = 0;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            // All ones where there is a value. Whether there is one is often a toss-up, so this takes no branch.
            long bits = Double.doubleToRawLongBits(values[i]);
            long known = ((bits & Long.MAX_VALUE) - Double.doubleToRawLongBits(Double.POSITIVE_INFINITY) - 1) >> 63;
            double each = block.unweighted ? 1 : block.weights[i];
            sum += each * Double.longBitsToDouble(bits & known);
            weight += each * DecisionSums.SIDES[(int) known & 1];
        }
        sums[metric] += sum;
        weights[metric] += weight;
    }

    @Override
    public void merge(OwnSums other) {
        Arrays.setAll(sums, k -> sums[k] + other.sums[k]);
        Arrays.setAll(weights, k -> weights[k] + other.weights[k]);
    }

    /** The sum or the mean of one metric; NaN where the sum is infinite. */
    double value(int metric, boolean isSum) {
        return !Double.isFinite(sums[metric]) ? Double.NaN : isSum ? sums[metric] : sums[metric] / weights[metric];
    }
}
