package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Some small trees of one output as tables, after QuickScorer (Lucchese and others, 2015). A tree's leaves are the bits of a long. Each
 * bin of each column has a mask for each tree, which rules out the leaves to the left of every split that sends the bin right. Of the
 * leaves that no column rules out, the leftmost is the row's.
 *
 * @param stride how many places each tree has among the values
 * @param values the leaves' values, as whole multiples of {@link #quantum}. Their sums are exact, and so the same in any order
 */
record LeafMasks(int output, int trees, int stride, long[] values, OfColumn[] columns) {
    private static final int MOST_TREES = Integer.getInteger("B", 512);
    private static final long MOST_BYTES = 100 << 20;
    private static final long MOST_TESTS = 200_000_000;

    /**
     * One column's masks, and how they change from each bin to the next: in few trees, since few splits share a threshold.
     *
     * @param masks by bin and tree
     * @param changesTo for each bin, how many changes lead to it from bin 0
     * @param treeOf for each change, its tree
     * @param before for each change, the tree's mask in the lower bin
     * @param after for each change, the tree's mask in the higher bin
     */
    record OfColumn(long[][] masks, int[] changesTo, int[] treeOf, long[] before, long[] after) {}

    /** A split, its tree among these trees, and the leaves that stay possible if it sends a row right. */
    private record Test(int split, int tree, long kept) {}

    /** The value of one unit of the sums. */
    static double quantum(Forest forest) {
        return Math.scalb(1.0, Math.getExponent(forest.reach) - 61);
    }

    /** All the trees, by rising output. There are none if a tree has more than 64 leaves, or the tables would be too large or coarse. */
    static List<LeafMasks> of(Forest forest) {
        long tests = 0;
        for (int split = 0; split < forest.splits.length; split += Forest.SPLIT) {
            tests += forest.missingBin(forest.column(split));
        }
        if (tests == 0
                || tests * forest.leafWidth > MOST_TESTS
                || isCoarse(forest)
                || IntStream.range(0, forest.trees()).anyMatch(tree -> forest.leafCount(tree) > Long.SIZE)) {
            return List.of();
        }
        List<LeafMasks> all = new ArrayList<>();
        long[] spare = {MOST_BYTES};
        for (int k = 0; k < forest.outputs() && spare[0] >= 0; k++) {
            int output = k;
            int[] own = Lists.indexes(
                    forest.trees(),
                    tree -> forest.firstOutput[tree] <= output && output < forest.firstOutput[tree] + forest.leafWidth);
            int blocks = (own.length + MOST_TREES - 1) / MOST_TREES;
            for (int b = 0; b < blocks && spare[0] >= 0; b++) {
                all.add(of(
                        forest,
                        output,
                        Arrays.copyOfRange(own, b * own.length / blocks, (b + 1) * own.length / blocks),
                        spare));
            }
        }
        return spare[0] < 0 ? List.of() : all;
    }

    /** Whether a few huge leaves would leave most others too few digits. */
    private static boolean isCoarse(Forest forest) {
        double small = 0x1p-24 * forest.reach;
        return Arrays.stream(forest.leaves)
                        .filter(value -> value != 0)
                        .map(value -> Math.abs(value) < small ? 1 : -1)
                        .sum()
                > 0;
    }

    /** It stops short once it has used up the spare bytes. */
    private static LeafMasks of(Forest forest, int output, int[] trees, long[] spare) {
        int stride = Arrays.stream(trees).map(forest::leafCount).max().orElseThrow();
        long[] values = new long[trees.length * stride];
        List<List<Test>> tests = Lists.indexed(forest.cuts.length, unused -> new ArrayList<>());
        for (int t = 0; t < trees.length; t++) {
            int tree = trees[t];
            for (int leaf = 0; leaf < forest.leafCount(tree); leaf++) {
                double value = forest.leaves[
                        (forest.firstLeaf[tree] + leaf) * forest.leafWidth + output - forest.firstOutput[tree]];
                values[t * stride + leaf] = Math.round(value / quantum(forest));
            }
            gather(forest, forest.roots[tree], t, forest.firstLeaf[tree], tests);
        }
        spare[0] -= (long) Long.BYTES * values.length;
        long[] all = new long[trees.length];
        Arrays.fill(all, -1L);
        OfColumn[] columns = new OfColumn[tests.size()];
        Arrays.setAll(
                columns, column -> ofColumn(forest, forest.missingBin(column) + 1, tests.get(column), all, spare));
        return new LeafMasks(output, trees.length, stride, values, columns);
    }

    /** Lists the splits from a node down under their columns, and returns the node's leaves as bits. */
    private static long gather(Forest forest, int node, int tree, int firstLeaf, List<List<Test>> tests) {
        if (node < 0) {
            return 1L << (~node - firstLeaf);
        }
        long left = gather(forest, forest.splits[node + Forest.LEFT], tree, firstLeaf, tests);
        tests.get(forest.column(node)).add(new Test(node, tree, ~left));
        return left | gather(forest, forest.splits[node + Forest.RIGHT], tree, firstLeaf, tests);
    }

    private static OfColumn ofColumn(Forest forest, int bins, List<Test> tests, long[] all, long[] spare) {
        long[][] masks = new long[bins][];
        int[] changesTo = new int[bins];
        IntStream.Builder treeOf = IntStream.builder();
        LongStream.Builder before = LongStream.builder();
        LongStream.Builder after = LongStream.builder();
        spare[0] -= (long) Long.BYTES * bins;
        long[] last = all;
        for (int bin = 0, changes = 0; bin < bins && spare[0] >= 0; bin++) {
            long[] own = tests.isEmpty() ? all : all.clone();
            for (Test test : tests) {
                own[test.tree()] &= forest.goesRight(test.split(), bin) ? test.kept() : -1L;
            }
            if (!Arrays.equals(own, last)) {
                spare[0] -= (long) Long.BYTES * own.length;
                for (int tree = 0; bin > 0 && tree < own.length; tree++) {
                    if (own[tree] != last[tree]) {
                        treeOf.add(tree);
                        before.add(last[tree]);
                        after.add(own[tree]);
                        changes++;
                        spare[0] -= Integer.BYTES + 2 * Long.BYTES;
                    }
                }
                last = own;
            }
            masks[bin] = last;
            changesTo[bin] = changes;
        }
        return new OfColumn(
                masks,
                changesTo,
                treeOf.build().toArray(),
                before.build().toArray(),
                after.build().toArray());
    }

    /** Whether any of these trees tells a column's bins apart, or sends them all right. */
    boolean reads(int column) {
        return columns[column].treeOf().length > 0
                || Arrays.stream(columns[column].masks()[0]).anyMatch(mask -> mask != -1L);
    }

    /** The sum of the trees' leaves, from the masks of all columns but one, and that one's. */
    long sum(long[] others, long[] own) {
        long sum = 0;
        for (int tree = 0, first = 0; tree < trees; tree++, first += stride) {
            sum += values[first + Long.numberOfTrailingZeros(others[tree] & own[tree])];
        }
        return sum;
    }

    /** From the sum before a column's change {@code from}, gives the sum after each further change up to {@code to}. */
    void sweep(long[] others, OfColumn column, int from, int to, long first, long[] sums) {
        int[] treeOf = column.treeOf();
        long[] before = column.before();
        long[] after = column.after();
        long sum = first;
        sums[0] = sum;
        for (int change = from; change < to; change++) {
            int tree = treeOf[change];
            long possible = others[tree];
            sum += values[tree * stride + Long.numberOfTrailingZeros(possible & after[change])]
                    - values[tree * stride + Long.numberOfTrailingZeros(possible & before[change])];
            sums[change - from + 1] = sum;
        }
    }
}
