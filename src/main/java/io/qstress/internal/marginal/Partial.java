package io.qstress.internal.marginal;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What one scan has learnt of one column from some of its rows. Partials merge in any order and grouping, and their
 * size does not depend on the number of rows.
 */
public abstract sealed class Partial implements Serializable permits DistinctValues, BinTotals {

    long count;
    long missing;
    /** Tells whether two scans saw the same values. */
    long checksum;

    /**
     * Takes the first {@code size} values, and may overwrite both arrays. A value that is not finite counts as missing.
     * Null weights are all 1.
     */
    public final void add(double[] values, double @Nullable [] weights, int size) {
        int kept = 0;
        long sum = 0;
        int finite = 0;
        for (int i = 0; i < size; i++) {
            double value = values[i] + 0.0;
            if (Double.isFinite(value)) {
                finite++;
                sum += checksum(value);
                if (weights == null) {
                    values[kept++] = value;
                } else if (weights[i] > 0) {
                    weights[kept] = weights[i];
                    values[kept++] = value;
                }
            }
        }
        count += finite;
        missing += size - finite;
        checksum += sum;
        take(values, weights, kept);
    }

    /** What a finite value adds to its column's checksum. */
    public static long checksum(double value) {
        long bits = Double.doubleToRawLongBits(value + 0.0);
        return bits ^ (bits >>> 29);
    }

    /** Takes in another partial of the same scan and column. */
    public final void merge(Partial other) {
        count += other.count;
        missing += other.missing;
        checksum += other.checksum;
        absorb(other);
    }

    /** Sheds working memory before the partial travels. No rows are added afterwards. */
    public void pack() {}

    abstract void take(double[] values, double @Nullable [] weights, int size);

    abstract void absorb(Partial other);
}
