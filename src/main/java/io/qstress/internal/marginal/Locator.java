package io.qstress.internal.marginal;

import java.util.Arrays;

/**
 * Finds a value among sorted edges in a few steps, however they are spaced. Each power of two has its own table of
 * equal cells, two to four for each edge in it, and a binary search finishes within the cell.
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

    /** The index of the last edge at or below a finite value that is not -0.0, or -1. */
    public int floor(double value) {
        int cell = cell(value);
        if (cell < 0) {
            return search(0, edges.length, value);
        }
        int above = stepOver(cells[cell], value);
        return edges[above] > value ? above - 1 : search(above, cells[cell + 1], value);
    }

    /** The floors of a run of values. Each step has a short loop, in which the processor overlaps many waits for memory. */
    public void floors(double[] values, int from, int length, int[] found) {
        if (edges.length <= FEW) {
            for (int i = 0; i < length; i++) {
                found[i] = floor(values[from + i]);
            }
            return;
        }
        for (int i = 0; i < length; i++) {
            found[i] = Math.max(0, cell(values[from + i]));
        }
        for (int i = 0; i < length; i++) {
            found[i] = cells[found[i]];
        }
        for (int i = 0; i < length; i++) {
            found[i] = stepOver(found[i], values[from + i]);
        }
        for (int i = 0; i < length; i++) {
            found[i] = edges[found[i]] > values[from + i] ? found[i] - 1 : floor(values[from + i]);
        }
    }

    /** A value's cell, or -1 where it has none. */
    private int cell(double value) {
        long key = Hash.ordered(value);
        int o = (int) (key >> MANTISSA_BITS) - firstOctave;
        if (o < 0 || o >= shift.length || value >= edges[edges.length - 1]) {
            return -1;
        }
        long offset = (key - lowestKey[o]) >> shift[o];
        return firstCell[o]
                + Math.min(
                        (int) Math.min(offset & ~(offset >> 63), Integer.MAX_VALUE),
                        firstCell[o + 1] - firstCell[o] - 1);
    }

    /** The next edge if the value has reached this one, with no branch for the processor to guess wrong. */
    private int stepOver(int edge, double value) {
        return edge + 1 - (int) (Double.doubleToRawLongBits(value - edges[edge]) >>> 63);
    }

    private int search(int from, int to, double value) {
        int found = Arrays.binarySearch(edges, from, to, value);
        return found >= 0 ? found : -found - 2;
    }
}
