package io.qstress.internal.trees;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Trees whose leaves add up to one margin or several, packed in primitive arrays.
 *
 * <p>A split tests a <i>bin</i>, not a value. A column's cuts are all the thresholds that any split has on it, and a value's bin is the
 * number of cuts below it. A missing value has one more bin, after the others. So every library's way to compare is settled once, when the
 * trees are read.
 *
 * <p>A node is named by its place in {@link #splits} or, if it is a leaf, by the complement of its number. A tree's leaves are numbered
 * from left to right.
 */
public final class Forest implements Serializable {
    /** Twice the split's column, and one more if a missing value goes left. */
    static final int LANE = 0;

    /** The last bin that goes left; or the complement of a place in {@link #sets}. */
    static final int CUT = 1;

    static final int LEFT = 2;
    static final int RIGHT = 3;

    /** How many numbers a split takes. */
    static final int SPLIT = 4;

    /**
     * @param firstLeaf for each tree, and then the number of all leaves
     * @param firstOutput for each tree, the first of the outputs that its leaves add to
     */
    record Layout(int[] roots, int[] firstLeaf, int[] firstOutput, int[] splits, double[] leaves, int leafWidth) {}

    final int[] roots;
    final int[] firstLeaf;
    final int[] firstOutput;
    final int[] splits;
    final double[] leaves;
    final int leafWidth;

    /** Each column's rising cuts. */
    final double[][] cuts;

    /** The bins that go left at splits on categories, as bits. */
    final long[][] sets;

    /** Each margin before the first tree. */
    final double[] start;

    /** Whether the library adds in floats. */
    final boolean floats;

    /** The greatest size that a margin can have at any time. */
    final double reach;

    /** The sum, over the additions that make a margin, of the greatest size that the result of each can have. */
    private final double addedReach;

    private transient @Nullable List<LeafMasks> masks;

    Forest(Layout layout, double[][] cuts, long[][] sets, double[] start, boolean floats) {
        roots = layout.roots();
        firstLeaf = layout.firstLeaf();
        firstOutput = layout.firstOutput();
        splits = layout.splits();
        leaves = layout.leaves();
        leafWidth = layout.leafWidth();
        this.cuts = cuts;
        this.sets = sets;
        this.start = start;
        this.floats = floats;
        double[] sizes = Arrays.stream(start).map(Math::abs).toArray();
        double[] added = sizes.clone();
        for (int tree = 0; tree < trees(); tree++) {
            double largest = Arrays.stream(leaves, firstLeaf[tree] * leafWidth, firstLeaf[tree + 1] * leafWidth)
                    .map(Math::abs)
                    .max()
                    .orElseThrow();
            for (int output = firstOutput[tree]; output < firstOutput[tree] + leafWidth; output++) {
                sizes[output] += largest;
                added[output] += sizes[output];
            }
        }
        reach = Arrays.stream(sizes).max().orElseThrow();
        addedReach = Arrays.stream(added).max().orElseThrow();
    }

    public int trees() {
        return roots.length;
    }

    public int outputs() {
        return start.length;
    }

    int leafCount(int tree) {
        return firstLeaf[tree + 1] - firstLeaf[tree];
    }

    int column(int split) {
        return splits[split + LANE] >> 1;
    }

    int missingBin(int column) {
        return cuts[column].length + 1;
    }

    boolean goesRight(int split, int bin) {
        int cut = splits[split + CUT];
        if (bin == missingBin(column(split))) {
            return (splits[split + LANE] & 1) == 0;
        }
        return cut >= 0 ? bin > cut : (sets[~cut][bin >> 6] & (1L << bin)) == 0;
    }

    /** Finds the bins of a column's first values, and clobbers those. It is a binary search of all rows abreast, in which the sign of a
     * difference takes the place of a branch. */
    void bin(int column, double[] values, int rows, int[] bins) {
        double[] own = cuts[column];
        Arrays.fill(bins, 0, rows, 0);
        boolean anyMissing = false;
        for (int i = 0; i < rows; i++) {
            if (!Double.isFinite(values[i])) {
                anyMissing |= Double.isNaN(values[i]);
                values[i] = Math.max(-Double.MAX_VALUE, Math.min(Double.MAX_VALUE, values[i]));
            }
        }
        for (int left = own.length; left > 0; left /= 2) {
            int step = (left + 1) / 2;
            for (int i = 0; i < rows; i++) {
                bins[i] += step & (int) (Double.doubleToRawLongBits(own[bins[i] + step - 1] - values[i]) >> 63);
            }
        }
        for (int i = 0; anyMissing && i < rows; i++) {
            bins[i] = Double.isNaN(values[i]) ? missingBin(column) : bins[i];
        }
    }

    int bin(int column, double value) {
        int[] bin = new int[1];
        bin(column, new double[] {value}, 1, bin);
        return bin[0];
    }

    /** The relative error of one of the library's operations. */
    double unit() {
        return floats ? 0x1p-24 : 0x1p-53;
    }

    /** A bound on how far the library's rounding takes a margin from the exact sum, given the size of any offset. */
    double roundingBound(double offset) {
        return unit() * (1.1 * addedReach + 4 * reach + (trees() + 4) * offset);
    }

    /** The trees as {@link MaskSweep} needs them, made once in each JVM. There are none where they do not suit it. */
    synchronized List<LeafMasks> masks() {
        if (masks == null) {
            masks = LeafMasks.of(this);
        }
        return masks;
    }
}
