package io.qstress.internal.marginal;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The distinct values of smallest hash, with their exact weights: all values while there are at most {@code capacity},
 * and beyond that a uniform sample of them that does not depend on the rows' order.
 *
 * <p>A value whose hash is under the final ceiling was under every earlier one, so none of its rows was passed over.
 */
final class DistinctValues extends Partial {
    private static final long serialVersionUID = 1L;
    private static final int CUT_BITS = 10;

    private final int capacity;
    private final transient @Nullable Bins only;
    private long ceiling = Long.MAX_VALUE;
    private int size;
    /** An open-addressed table of pairs (value, weight). A weight of 0 marks a free slot. */
    private double[] slots = new double[128];

    double min = Double.POSITIVE_INFINITY;
    double max = Double.NEGATIVE_INFINITY;

    /** Takes only the values that lie inside the open bins of {@code only}, or all values where it is null. */
    DistinctValues(int capacity, @Nullable Bins only) {
        this.capacity = capacity;
        this.only = only;
    }

    @Override
    void take(double[] values, double @Nullable [] weights, int length) {
        Bins bins = only;
        for (int i = 0; i < length; i++) {
            double value = values[i];
            if (bins == null || bins.isInOpenBin(value)) {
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
            if (size > capacity + capacity / 4) {
                lowerCeiling();
                refill(slots.length);
            } else {
                refill(2 * slots.length);
            }
        }
    }

    /** Lowers the ceiling nearly as far as leaves more than {@code capacity} values, by counting instead of sorting. */
    private void lowerCeiling() {
        int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(ceiling) - CUT_BITS);
        int[] counts = new int[1 << CUT_BITS];
        for (int at = 0; at < slots.length; at += 2) {
            if (slots[at + 1] != 0) {
                counts[(int) (hash(slots[at]) >>> shift)]++;
            }
        }
        long cut = 0;
        for (int kept = 0; kept <= capacity; cut++) {
            kept += counts[(int) cut];
        }
        ceiling = Math.min(ceiling, (cut << shift) - 1);
    }

    private void refill(int length) {
        double[] old = slots;
        slots = new double[length];
        size = 0;
        putAll(old);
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
        refill(Math.max(128, 4 * Integer.highestOneBit(Math.max(1, size + other.size) * 4 / 3)));
        putAll(other.slots);
        pack();
    }

    @Override
    public void pack() {
        if (size > capacity) {
            lowerCeiling();
        }
        double[] pairs = new double[2 * size];
        size = 0;
        for (int at = 0; at < slots.length; at += 2) {
            if (slots[at + 1] != 0 && hash(slots[at]) <= ceiling) {
                pairs[2 * size] = slots[at];
                pairs[2 * size++ + 1] = slots[at + 1];
            }
        }
        slots = Arrays.copyOf(pairs, 2 * size);
    }

    /** Whether every distinct value is here. */
    boolean complete() {
        return size <= capacity;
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
