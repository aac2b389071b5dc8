package io.qstress.internal.segments;

import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Picks the weakest segments among the searched half of some rows, one after the other. Each takes its rows out of the search, so
 * that one weakness is not found ten times over.
 */
final class SegmentFinder {
    static final int MOST_SEGMENTS = 10;

    /** A segment and the rows outside it each need so many of the searched rows. */
    static final int LEAST_ROWS = 30;

    /** Only so many columns, those that are weakest alone, are tried in pairs. */
    static final int MOST_PAIRED = 24;

    private static final int MOST_CELLS_OF_PAIR = 20_000;

    /** A segment that is nearer than so many standard errors would hardly be confirmed. */
    private static final double LEAST_Z = 3;

    /** What a second condition must add to the squared z. Among so many pairs, chance alone adds about this much. */
    private static final double SECOND_CONDITION = 8;

    private static final int[] NONE = {};

    /** What a search found. A segment is a column, its first cell and its last cell, once or twice over. */
    static final class Picks implements Serializable {
        final int weakness;
        final double outcome;
        final int[][] segments;

        /** The sums of the searched rows that each segment is the first to hold, and last those of the rows that none holds. */
        final double[][] searched;

        Picks(int weakness, double outcome, int[][] segments, double[][] searched) {
            this.weakness = weakness;
            this.outcome = outcome;
            this.segments = segments;
            this.searched = searched;
        }
    }

    private record Scored(int[] segment, double z) {}

    private final short[][] cells;
    private final int[] sizes;
    private final double[] weights;
    private final double[] gains;
    private final GainTest test;

    /** By column, the first and the last cell of each of its conditions. */
    private final int[][][] runs;

    /** The searched rows that no segment holds yet. */
    private int[] open;

    /**
     * @param sizes how many cells each column has. The last is that of the missing values
     * @param ordered whether neighbouring cells of a column may be joined
     */
    SegmentFinder(short[][] cells, int[] sizes, boolean[] ordered, double[] weights, double[] gains, GainTest test) {
        this.cells = cells;
        this.sizes = sizes;
        this.weights = weights;
        this.gains = gains;
        this.test = test;
        open = Lists.indexes(weights.length, i -> weights[i] > 0);
        runs = IntStream.range(0, sizes.length)
                .mapToObj(c -> runs(c, ordered[c]))
                .toArray(int[][][]::new);
    }

    private int[][] runs(int column, boolean ordered) {
        int[] filled = IntStream.of(open)
                .map(i -> cells[column][i])
                .distinct()
                .sorted()
                .toArray();
        List<int[]> all = new ArrayList<>();
        for (int first : filled) {
            IntStream.of(filled)
                    .filter(last -> last == first || (ordered && last > first && last < sizes[column] - 1))
                    .forEach(last -> all.add(new int[] {first, last}));
        }
        return all.toArray(int[][]::new);
    }

    Picks find(int weakness) {
        List<int[]> segments = new ArrayList<>();
        List<double[]> searched = new ArrayList<>();
        while (segments.size() < MOST_SEGMENTS) {
            Scored best = best();
            if (best.z < LEAST_Z) {
                break;
            }
            segments.add(best.segment);
            searched.add(sums(IntStream.of(open).filter(i -> holds(best.segment, i))));
            open = IntStream.of(open).filter(i -> !holds(best.segment, i)).toArray();
        }
        searched.add(sums(IntStream.of(open)));
        return new Picks(weakness, test.outcome(), segments.toArray(int[][]::new), searched.toArray(double[][]::new));
    }

    boolean holds(int[] segment, int row) {
        for (int k = 0; k < segment.length; k += 3) {
            if (cells[segment[k]][row] < segment[k + 1] || cells[segment[k]][row] > segment[k + 2]) {
                return false;
            }
        }
        return true;
    }

    private double[] sums(IntStream rows) {
        double[] sums = new double[GainTest.SUMS];
        rows.forEach(i -> GainTest.add(sums, 0, weights[i], gains[i]));
        return sums;
    }

    private Scored best() {
        List<Scored> alone = Lists.indexed(sizes.length, c -> best(c, -1));
        int[] paired = IntStream.range(0, sizes.length)
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -(float) alone.get(c).z))
                .limit(MOST_PAIRED)
                .mapToInt(c -> c)
                .sorted()
                .toArray();
        Scored single = alone.stream().reduce(new Scored(NONE, 0), SegmentFinder::better);
        Scored pair = new Scored(NONE, 0);
        for (int a = 0; a < paired.length; a++) {
            for (int b = a + 1; b < paired.length; b++) {
                pair = sizes[paired[a]] * sizes[paired[b]] <= MOST_CELLS_OF_PAIR
                        ? better(pair, best(paired[a], paired[b]))
                        : pair;
            }
        }
        return pair.z * pair.z > single.z * single.z + SECOND_CONDITION ? pair : single;
    }

    /** The first of two that differ only by rounding. */
    private static Scored better(Scored first, Scored second) {
        return isAbove(second.z, first.z) ? second : first;
    }

    private static boolean isAbove(double z, double other) {
        return z > other * (1 + 1e-9);
    }

    /** The weakest segment of two columns, or of the first alone where the second is -1. */
    private Scored best(int first, int second) {
        int width = second < 0 ? 1 : sizes[second];
        int stride = GainTest.SUMS * (width + 1);
        double[] table = cumulative(first, second, stride);
        int[][] across = second < 0 ? new int[][] {{0, 0}} : runs[second];
        double[] inside = new double[GainTest.SUMS];
        double[] outside = new double[GainTest.SUMS];
        Scored best = new Scored(NONE, 0);
        for (int[] a : runs[first]) {
            int top = a[0] * stride;
            int bottom = (a[1] + 1) * stride;
            for (int[] b : across) {
                int left = GainTest.SUMS * b[0];
                int right = GainTest.SUMS * (b[1] + 1);
                for (int k = 0; k < GainTest.SUMS; k++) {
                    inside[k] = table[bottom + right + k]
                            - table[bottom + left + k]
                            - table[top + right + k]
                            + table[top + left + k];
                    outside[k] = table[table.length - GainTest.SUMS + k] - inside[k];
                }
                // Differences of long sums leave a trace in an empty segment, which as amounts could count as many
                // rows.
                double z = Math.min(inside[GainTest.WEIGHT], outside[GainTest.WEIGHT])
                                > 1e-9 * table[table.length - GainTest.SUMS]
                        ? test.weakness(inside, outside, LEAST_ROWS)
                        : 0;
                if (isAbove(z, best.z)) {
                    best = new Scored(
                            second < 0
                                    ? new int[] {first, a[0], a[1]}
                                    : new int[] {first, a[0], a[1], second, b[0], b[1]},
                            z);
                }
            }
        }
        return best;
    }

    /** For each pair of cells, the sums of the open rows whose cells lie below both. */
    private double[] cumulative(int first, int second, int stride) {
        double[] table = new double[(sizes[first] + 1) * stride];
        short[] down = cells[first];
        short[] across = second < 0 ? null : cells[second];
        for (int i : open) {
            GainTest.add(
                    table,
                    (down[i] + 1) * stride + GainTest.SUMS * (across == null ? 1 : across[i] + 1),
                    weights[i],
                    gains[i]);
        }
        for (int row = stride; row < table.length; row += stride) {
            for (int at = row + GainTest.SUMS; at < row + stride; at++) {
                table[at] += table[at - GainTest.SUMS];
            }
        }
        for (int at = stride; at < table.length; at++) {
            table[at] += table[at - stride];
        }
        return table;
    }
}
