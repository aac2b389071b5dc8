package io.qstress.internal.analysis;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How one column parts the rows: by its values, by its quantiles, or at some edges.
 *
 * @param bins how many parts of about equal weight to cut it into, or 0
 * @param edges where to cut it, or none
 */
public record SliceRequest(String column, int bins, List<Double> edges) {
    static final int MOST_GROUPS = 50;

    public static SliceRequest byValue(String column) {
        return new SliceRequest(column, 0, List.of());
    }

    public static SliceRequest byBins(String column, int bins) {
        if (bins < 2 || bins > MOST_GROUPS) {
            throw new InvalidJobException(
                    "Cannot cut " + column + " into " + bins + " bins: give from 2 to " + MOST_GROUPS + ".");
        }
        return new SliceRequest(column, bins, List.of());
    }

    public static SliceRequest byEdges(String column, double... edges) {
        double[] rising = Arrays.stream(edges)
                .filter(Double::isFinite)
                .sorted()
                .distinct()
                .toArray();
        if (edges.length == 0 || edges.length >= MOST_GROUPS || !Arrays.equals(edges, rising)) {
            throw new InvalidJobException("Cannot cut " + column + " at " + Names.list(Numbers.list(edges))
                    + ": list from 1 to " + (MOST_GROUPS - 1) + " finite edges, rising, each once.");
        }
        return new SliceRequest(column, 0, Numbers.list(edges));
    }

    public boolean cuts() {
        return bins > 0 || !edges.isEmpty();
    }

    double[] levels() {
        return IntStream.range(1, bins).mapToDouble(k -> (double) k / bins).toArray();
    }
}
