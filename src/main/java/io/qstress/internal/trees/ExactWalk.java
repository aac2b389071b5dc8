package io.qstress.internal.trees;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Walks each tree once for up to 64 cases, and adds the leaves in the library's own order and precision.
 *
 * <p>A <i>party</i> is the cases of one row that have gone the same way so far. At most splits all the row's images lie on one side,
 * which its least and greatest bin show. At any other the party parts in two. All parties take a step in turn, so that none waits for
 * its own last step, and no branch depends on the side that it takes.
 */
final class ExactWalk implements Walk {
    /** The most cases of a party. */
    static final int WIDTH = Long.SIZE;

    private final Forest forest;
    private final BinnedRows binned;
    private final int room;

    /** By lane and row, the least and the greatest bin. A lane has its missing values below or above all others. */
    private final int[] ranges;

    /** By column, the images that the present cases have, and the cases that have each. */
    private final int[][][] images;

    private final long[][] casesOfImage;

    // By party. The first parties are the rows themselves.
    private final int[] rowOf;
    private final int[] nodeOf;
    private final long[] casesOf;

    /** The parties that have not reached a leaf. */
    private final int[] walking;

    private final Sums sums;
    private final double[] shared;
    private int parties;

    ExactWalk(Forest forest, BinnedRows binned, int room) {
        this.forest = forest;
        this.binned = binned;
        this.room = room;
        int columns = forest.cuts.length;
        int width = Math.min(WIDTH, binned.cases());
        ranges = new int[4 * columns * room];
        images = new int[columns][][];
        casesOfImage = new long[columns][];
        rowOf = new int[width * room];
        nodeOf = new int[rowOf.length];
        casesOf = new long[rowOf.length];
        walking = new int[2 * rowOf.length];
        shared = new double[room];
        sums = forest.floats ? new FloatSums(width * forest.outputs(), room) : new DoubleSums(width * forest.outputs());
    }

    @Override
    public void add(int rows, double[][][] margins) {
        for (int first = 0; first < binned.cases(); first += WIDTH) {
            int cases = Math.min(WIDTH, binned.cases() - first);
            for (int column = 0; column < images.length; column++) {
                survey(column, first, cases, rows);
            }
            double[][] own = Arrays.stream(margins, first, first + cases)
                    .flatMap(Arrays::stream)
                    .toArray(double[][]::new);
            sums.open(own, rows);
            for (int tree = 0; tree < forest.trees(); tree++) {
                walk(forest.roots[tree], rows, -1L >>> (WIDTH - cases));
                for (int k = 0; k < forest.leafWidth; k++) {
                    addLeaves(k, forest.firstOutput[tree] + k, rows, cases);
                }
            }
            sums.close(own, rows);
        }
    }

    /** Notes a column's images among some cases, and each row's range of bins. */
    private void survey(int column, int first, int cases, int rows) {
        Map<Integer, Long> found = new LinkedHashMap<>();
        for (int c = 0; c < cases; c++) {
            found.merge(binned.imageOf()[column][first + c], 1L << c, (a, b) -> a | b);
        }
        int[][] own = found.keySet().stream()
                .map(image -> binned.bins()[column][image])
                .toArray(int[][]::new);
        images[column] = own;
        casesOfImage[column] =
                found.values().stream().mapToLong(Long::longValue).toArray();
        int missing = forest.missingBin(column);
        for (int lane = 2 * column; lane < 2 * column + 2; lane++) {
            int gap = lane % 2 == 1 ? -1 : missing;
            for (int row = 0; row < rows; row++) {
                int least = missing;
                int greatest = -1;
                for (int[] image : own) {
                    int bin = image[row] == missing ? gap : image[row];
                    least = Math.min(least, bin);
                    greatest = Math.max(greatest, bin);
                }
                ranges[2 * (lane * room + row)] = least;
                ranges[2 * (lane * room + row) + 1] = greatest;
            }
        }
    }

    private void walk(int root, int rows, long all) {
        Arrays.fill(nodeOf, 0, rows, root);
        Arrays.fill(casesOf, 0, rows, all);
        for (int row = 0; row < rows; row++) {
            rowOf[row] = row;
            walking[row] = row;
        }
        parties = rows;
        for (int count = root < 0 ? 0 : rows; count > 0; ) {
            count = step(count);
        }
    }

    /** Moves each walking party down by one split, and returns how many walk on. */
    private int step(int count) {
        int[] splits = forest.splits;
        int before = parties;
        int kept = 0;
        for (int i = 0; i < count; i++) {
            int party = walking[i];
            int node = nodeOf[party];
            int cut = splits[node + Forest.CUT];
            int range = 2 * (splits[node + Forest.LANE] * room + rowOf[party]);
            int side = cut - ranges[range];
            boolean together = ((side ^ (cut - ranges[range + 1])) | cut) >= 0;
            int next = together ? splits[node + Forest.LEFT + (side >>> 31)] : part(party, node);
            nodeOf[party] = next;
            walking[kept] = party;
            kept += ~next >>> 31;
        }
        for (int party = before; party < parties; party++) {
            walking[kept] = party;
            kept += ~nodeOf[party] >>> 31;
        }
        return kept;
    }

    /** Tests each image. If the party's cases go both ways, those that go right become a new party. It returns the party's next node. */
    private int part(int party, int node) {
        int column = forest.column(node);
        int[][] own = images[column];
        int row = rowOf[party];
        long right = 0;
        for (int image = 0; image < own.length; image++) {
            right |= forest.goesRight(node, own[image][row]) ? casesOfImage[column][image] : 0;
        }
        right &= casesOf[party];
        if (right == casesOf[party]) {
            return forest.splits[node + Forest.RIGHT];
        } else if (right != 0) {
            casesOf[party] ^= right;
            rowOf[parties] = row;
            casesOf[parties] = right;
            nodeOf[parties++] = forest.splits[node + Forest.RIGHT];
        }
        return forest.splits[node + Forest.LEFT];
    }

    /** Adds one of each leaf's values. Rows whose cases all reached one leaf are added together, in loops that use vector instructions. */
    private void addLeaves(int k, int output, int rows, int cases) {
        int outputs = forest.outputs();
        long all = -1L >>> (WIDTH - cases);
        for (int party = 0; party < parties; party++) {
            double value = forest.leaves[~nodeOf[party] * forest.leafWidth + k];
            if (casesOf[party] == all) {
                shared[party] = value;
            } else {
                shared[rowOf[party]] = 0;
                sums.add(casesOf[party], outputs, output, rowOf[party], value);
            }
        }
        sums.addToAll(cases, outputs, output, shared, rows);
    }

    /** The margins of the present cases while they are added up. Case {@code c} has them from place {@code c * outputs} on. */
    private interface Sums {
        void open(double[][] margins, int rows);

        void add(long cases, int outputs, int output, int row, double value);

        void addToAll(int cases, int outputs, int output, double[] values, int rows);

        default void close(double[][] margins, int rows) {}
    }

    private static final class DoubleSums implements Sums {
        private final double[][] sums;

        DoubleSums(int count) {
            sums = new double[count][];
        }

        @Override
        public void open(double[][] margins, int rows) {
            System.arraycopy(margins, 0, sums, 0, margins.length);
        }

        @Override
        public void add(long cases, int outputs, int output, int row, double value) {
            for (long left = cases; left != 0; left &= left - 1) {
                sums[Long.numberOfTrailingZeros(left) * outputs + output][row] += value;
            }
        }

        @Override
        public void addToAll(int cases, int outputs, int output, double[] values, int rows) {
            for (int c = 0; c < cases; c++) {
                double[] own = sums[c * outputs + output];
                for (int row = 0; row < rows; row++) {
                    own[row] += values[row];
                }
            }
        }
    }

    private static final class FloatSums implements Sums {
        private final float[][] sums;
        private final float[] terms;

        FloatSums(int count, int room) {
            sums = new float[count][room];
            terms = new float[room];
        }

        @Override
        public void open(double[][] margins, int rows) {
            for (int m = 0; m < margins.length; m++) {
                narrow(margins[m], sums[m], rows);
            }
        }

        @Override
        public void add(long cases, int outputs, int output, int row, double value) {
            for (long left = cases; left != 0; left &= left - 1) {
                sums[Long.numberOfTrailingZeros(left) * outputs + output][row] += (float) value;
            }
        }

        @Override
        public void addToAll(int cases, int outputs, int output, double[] values, int rows) {
            narrow(values, terms, rows);
            for (int c = 0; c < cases; c++) {
                float[] own = sums[c * outputs + output];
                for (int row = 0; row < rows; row++) {
                    own[row] += terms[row];
                }
            }
        }

        @Override
        public void close(double[][] margins, int rows) {
            for (int m = 0; m < margins.length; m++) {
                for (int row = 0; row < rows; row++) {
                    margins[m][row] = sums[m][row];
                }
            }
        }

        private static void narrow(double[] from, float[] to, int rows) {
            for (int row = 0; row < rows; row++) {
                to[row] = (float) from[row];
            }
        }
    }
}
