package io.qstress.internal.marginal;

import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Rising edges, the open intervals between them, and which of those a scan should open. Bin i follows edge i. */
final class Bins implements Serializable {

    private static final int SIEVE_BITS = 16;

    final double[] edges;
    private final boolean[] open;
    private transient @Nullable Locator locator;
    private transient volatile boolean @Nullable [] sieve;

    Bins(double[] edges, boolean[] open) {
        this.edges = edges;
        this.open = open;
    }

    Locator locator() {
        Locator found = locator;
        if (found == null) {
            found = new Locator(edges);
            locator = found;
        }
        return found;
    }

    /** Moves the values that lie inside an open bin to the front, with their weights, and returns how many they are. */
    int keepOpen(double[] values, double @Nullable [] weights, int size) {
        // Few do. A sieve of equal cells, by the doubles' bits, turns most others away in one step.
        long lowest = Hash.ordered(edges[0]);
        long span = Hash.ordered(edges[edges.length - 1]) - lowest;
        int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(span) - SIEVE_BITS);
        boolean[] cells = sieve(lowest, shift);
        int kept = 0;
        for (int i = 0; i < size; i++) {
            double value = values[i];
            if (cells[(int) ((Hash.ordered(value) - lowest) >>> shift) & (cells.length - 1)] && isOpen(value)) {
                if (weights != null) {
                    weights[kept] = weights[i];
                }
                values[kept++] = value;
            }
        }
        return kept;
    }

    /** Which cells an open bin touches. */
    private boolean[] sieve(long lowest, int shift) {
        boolean[] cells = sieve;
        if (cells == null) {
            cells = new boolean[1 << SIEVE_BITS];
            for (int bin = 0; bin + 1 < edges.length; bin++) {
                if (open[bin]) {
                    int from = (int) ((Hash.ordered(edges[bin]) - lowest) >>> shift);
                    Arrays.fill(cells, from, (int) ((Hash.ordered(edges[bin + 1]) - lowest) >>> shift) + 1, true);
                }
            }
            sieve = cells;
        }
        return cells;
    }

    private boolean isOpen(double value) {
        int bin = locator().floor(value);
        return bin >= 0 && open[bin] && value != edges[bin];
    }

    /** The same open bins, with only the edges that bound them, so that a look-up stays in the processor's cache. */
    Bins openOnly() {
        int[] kept = Lists.indexes(edges.length, i -> open[i] || (i > 0 && open[i - 1]));
        boolean[] flags = new boolean[kept.length];
        for (int i = 0; i < kept.length; i++) {
            flags[i] = open[kept[i]];
        }
        return new Bins(Arrays.stream(kept).mapToDouble(i -> edges[i]).toArray(), flags);
    }
}
