package io.qstress.internal.marginal;

import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The distinct values of smallest hash, with their exact weights: all values while there are at most {@code capacity},
 * and beyond that a uniform sample of them that does not depend on the rows' order.
 *
 * <p>A value whose hash is under the final ceiling was under every earlier one, so none of its rows was passed over.
 */
final class DistinctValues extends Partial {
    private static final int CUT_BITS = 10;

    private final int capacity;
    private final transient @Nullable Bins only;
    private final transient Ceiling shared;
    private long ceiling = Long.MAX_VALUE;
    private int size;
    /** An open-addressed table of pairs (value, weight). A weight of 0 marks a free slot. */
    private double[] slots = new double[128];

    double min = Double.POSITIVE_INFINITY;
    double max = Double.NEGATIVE_INFINITY;

    /**
     * A ceiling that some rows have justified holds for all rows. So the tasks of one JVM tell each other theirs, and the
     * later ones keep far less.
     */
    static final class Ceiling implements Serializable {

        private volatile long lowest = Long.MAX_VALUE;

        long lower(long ceiling) {
            // A race may leave the higher of two, which is still right.
            long known = Math.min(ceiling, lowest);
            lowest = known;
            return known;
        }
    }

    /** Takes only the values that lie inside the open bins of {@code only}, or all values where it is null. */
    DistinctValues(int capacity, @Nullable Bins only, Ceiling shared) {
        this.capacity = capacity;
        this.only = only;
        this.shared = shared;
    }

    @Override
    void take(double[] values, double @Nullable [] weights, int length) {
        ceiling = shared.lower(ceiling);
        int taken = only == null ? length : only.keepOpen(values, weights, length);
        for (int i = 0; i < taken; i++) {
            double value = values[i];
            if (value < min) {
                min = value;
            }
            if (value > max) {
                max = value;
            }
            long hash = hash(value);
            if (hash <= ceiling) {
                put(hash, value, weights == null ? 1 : weights[i]);
            }
        }
    }

    private static long hash(double value) {
        return Hash.mix(Double.doubleToRawLongBits(value)) >>> 1;
    }

    private void put(long hash, double value, double weight) {
        int mask = slots.length - 2;
        int at = (int) hash & mask;
        while (slots[at + 1] != 0 && slots[at] != value) {
            at = (at + 2) & mask;
        }
        boolean fresh = slots[at + 1] == 0;
        slots[at] = value;
        slots[at + 1] += weight;
        if (fresh && ++size > slots.length / 8 * 3) {
            makeRoom(0);
        }
    }

    /** Moves what is still wanted to a table that has room for {@code more} values besides. */
    private void makeRoom(int more) {
        pack();
        double[] pairs = slots;
        slots = new double[Math.max(128, 4 * Integer.highestOneBit((size + more) * 4 / 3))];
        size = 0;
        putAll(pairs);
    }

    private void putAll(double[] pairs) {
        for (int at = 0; at < pairs.length; at += 2) {
            if (pairs[at + 1] != 0 && hash(pairs[at]) <= ceiling) {
                put(hash(pairs[at]), pairs[at], pairs[at + 1]);
            }
        }
    }

    @Override
    void absorb(Partial partial) {
        DistinctValues other = (DistinctValues) partial;
        min = Math.min(min, other.min);
        max = Math.max(max, other.max);
        ceiling = Math.min(ceiling, other.ceiling);
        // Entries arrive in the order of their slots, which would pile up in a table that had to grow meanwhile.
        makeRoom(other.size);
        putAll(other.slots);
        pack();
    }

    /** Leaves just the pairs under the ceiling. Free slots lie at random, so no branch may depend on which they are. */
    @Override
    public void pack() {
        int end = 0;
        for (int at = 0; at < slots.length; at += 2) {
            double weight = slots[at + 1];
            slots[end] = slots[at];
            slots[end + 1] = weight;
            end += (int) (-Double.doubleToRawLongBits(weight) >>> 63) << 1;
        }
        if (size > capacity) {
            lowerCeiling();
        }
        int kept = 0;
        for (int at = 0; at < end; at += 2) {
            slots[kept] = slots[at];
            slots[kept + 1] = slots[at + 1];
            kept += (int) (~(ceiling - hash(slots[at])) >>> 63) << 1;
        }
        size = kept / 2;
        slots = Arrays.copyOf(slots, kept);
    }

    /** Lowers the ceiling nearly as far as leaves more than {@code capacity} values, by counting instead of sorting. */
    private void lowerCeiling() {
        int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(ceiling) - CUT_BITS);
        int[] counts = new int[(1 << CUT_BITS) + 1];
        for (int i = 0; i < size; i++) {
            counts[(int) Math.min(hash(slots[2 * i]) >>> shift, 1 << CUT_BITS)]++;
        }
        int kept = 0;
        for (int cut = 0; cut < 1 << CUT_BITS; cut++) {
            kept += counts[cut];
            if (kept > capacity) {
                ceiling = Math.min(ceiling, ((cut + 1L) << shift) - 1);
                return;
            }
        }
    }

    /** Whether every distinct value is here. */
    boolean complete() {
        return size <= capacity && ceiling == Long.MAX_VALUE;
    }

    /** The {@code limit} values of smallest hash, or all that there are, rising. */
    double[] values(int limit) {
        pack();
        double[] values = new double[size];
        Arrays.setAll(values, i -> slots[2 * i]);
        if (size > limit) {
            long cut = Arrays.stream(values)
                    .mapToLong(DistinctValues::hash)
                    .sorted()
                    .toArray()[limit];
            values = Arrays.stream(values).filter(value -> hash(value) < cut).toArray();
        }
        Arrays.sort(values);
        return values;
    }

    /** Adds each value's weight to the edge that it equals. */
    void addTo(BinTotals totals) {
        for (int at = 0; at < slots.length; at += 2) {
            if (slots[at + 1] != 0) {
                totals.add(slots[at], slots[at + 1]);
            }
        }
    }
}
