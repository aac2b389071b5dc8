package io.qstress.internal.marginal;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Rising edges, the open intervals between them, and which of those a scan should open. Bin i follows edge i. */
final class Bins implements Serializable {
    private static final long serialVersionUID = 1L;

    final double[] edges;
    private final boolean[] open;
    private transient @Nullable Locator locator;

    Bins(double[] edges, boolean[] open) {
        this.edges = edges;
        this.open = open;
    }

    /** The index of the last edge at or below the value, or -1. */
    int floor(double value) {
        Locator found = locator;
        if (found == null) {
            found = new Locator(edges);
            locator = found;
        }
        return found.floor(value);
    }

    boolean isInOpenBin(double value) {
        int bin = floor(value);
        return bin >= 0 && open[bin] && value != edges[bin];
    }

    /** The same open bins, with only the edges that bound them, so that a look-up stays in the processor's cache. */
    Bins openOnly() {
        int[] kept = IntStream.range(0, edges.length)
                .filter(i -> open[i] || (i > 0 && open[i - 1]))
                .toArray();
        boolean[] flags = new boolean[kept.length];
        for (int i = 0; i < kept.length; i++) {
            flags[i] = open[kept[i]];
        }
        return new Bins(Arrays.stream(kept).mapToDouble(i -> edges[i]).toArray(), flags);
    }
}
