package io.qstress.internal.marginal;

import java.util.Arrays;

/**
 * Finds a value among sorted edges in a few steps, however they are spaced. Each power of two has its own table of
 * equal cells, about two for each edge in it, and a binary search finishes within the cell.
 */
public final class Locator {
    private static final int FEW = 8;
    private static final int MANTISSA_BITS = 52;

    private final double[] edges;
    private final int firstOctave;
    private final long[] lowestKey;
    private final int[] shift;
    private final int[] firstCell;
    /** For each cell, the index of the first edge in it or after it. */
    private final int[] cells;

    /** The edges rise strictly, and none is -0.0. */
    public Locator(double[] edges) {
        this.edges = edges;
        firstOctave = octave(edges[0]);
        int octaves = edges.length <= FEW ? 0 : octave(edges[edges.length - 1]) - firstOctave + 1;
        lowestKey = new long[octaves];
        shift = new int[octaves];
        firstCell = new int[octaves + 1];
        int[] table = new int[octaves == 0 ? 1 : 4 * edges.length + 2 * octaves + 1];
        int cell = 0;
        int edge = 0;
        for (int o = 0; o < octaves; o++) {
            int end = edge;
            while (end < edges.length && octave(edges[end]) == firstOctave + o) {
                end++;
            }
            int start = cell;
            table[cell++] = edge;
            if (end > edge) {
                lowestKey[o] = Hash.ordered(edges[edge]);
                long span = Hash.ordered(edges[end - 1]) - lowestKey[o];
                while (span >> shift[o] >= 4L * (end - edge)) {
                    shift[o]++;
                }
                for (; edge < end; edge++) {
                    while (cell - start <= (Hash.ordered(edges[edge]) - lowestKey[o]) >> shift[o]) {
                        table[cell++] = edge;
                    }
                }
            }
            firstCell[o + 1] = cell;
        }
        table[cell] = edges.length;
        cells = Arrays.copyOf(table, cell + 1);
    }

    private static int octave(double value) {
        return (int) (Hash.ordered(value) >> MANTISSA_BITS);
    }

    /** The index of the last edge at or below a value that is neither NaN nor -0.0, or -1. */
    public int floor(double value) {
        int low = 0;
        int high = edges.length;
        long key = Hash.ordered(value);
        int o = (int) (key >> MANTISSA_BITS) - firstOctave;
        if (o >= 0 && o < shift.length) {
            long offset = Math.max(0, (key - lowestKey[o]) >> shift[o]);
            int cell = (int) Math.min(firstCell[o] + offset, firstCell[o + 1] - 1);
            low = cells[cell];
            high = cells[cell + 1];
        }
        while (high - low > 1) {
            int middle = (low + high) >>> 1;
            if (edges[middle] <= value) {
                low = middle;
            } else {
                high = middle;
            }
        }
        // At most one edge of the cell is left, and any edge beyond the cell is above the value.
        return low - (low < edges.length && edges[low] <= value ? 0 : 1);
    }
}
