package io.qstress.internal.metric;

import java.util.Arrays;

/** The values of the user's metrics, and the weight of the rows that have one. */
final class OwnSums implements Sums<OwnSums> {
    private static final long serialVersionUID = 1L;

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
    public void add(Block block, int[] rows, int from, int to) {
        double[] rowWeights = block.weights;
        for (int k = 0; k < sums.length; k++) {
            double[] values = block.own(k);
            double sum = 0;
            double weight = 0;
            for (int at = from; at < to; at++) {
                int i = rows[at];
                // All ones where there is a value. Whether there is one is often a toss-up, so this takes no branch.
                long bits = Double.doubleToRawLongBits(values[i]);
                long known = ((bits & Long.MAX_VALUE) - Double.doubleToRawLongBits(Double.POSITIVE_INFINITY) - 1) >> 63;
                sum += rowWeights[i] * Double.longBitsToDouble(bits & known);
                weight += rowWeights[i] * -known;
            }
            sums[k] += sum;
            weights[k] += weight;
        }
    }

    @Override
    public void merge(OwnSums other) {
        Arrays.setAll(sums, k -> sums[k] + other.sums[k]);
        Arrays.setAll(weights, k -> weights[k] + other.weights[k]);
    }

    /** An infinite one has no value. */
    double value(int metric, boolean isSum) {
        return !Double.isFinite(sums[metric]) ? Double.NaN : isSum ? sums[metric] : sums[metric] / weights[metric];
    }
}
