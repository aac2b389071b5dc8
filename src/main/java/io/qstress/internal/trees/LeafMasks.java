package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Some small trees of one output as tables, after QuickScorer (Lucchese and others, 2015). A tree's leaves are some neighbouring bits of
 * a long. Each bin of each column has a mask, which rules out the leaves on the far side of every split of that column. So in each tree just one leaf is ruled out by no column, and that is the row's.
 *
 * @param leaves by word, the bits that stand for a leaf
 * @param values by bit, the leaves' values as whole multiples of {@link #quantum}. Their sums are exact, and so the same in any order
 */
record LeafMasks(int output, int trees, long[] leaves, long[] values, OfColumn[] columns) {
    private static final int MOST_TREES = 512;
    private static final long MOST_BYTES = 100 << 20;
    private static final long MOST_TESTS = 200_000_000;

    /**
     * One column's masks, and how they change from each bin to the next: in few trees, since few splits share a threshold.
     *
     * @param masks by bin and word
     * @param changesTo for each bin, how many changes lead to it from bin 0
     * @param changes three numbers for each: its tree's word, and that tree's bits of the mask in the lower bin and in the higher
     */
    record OfColumn(long[][] masks, int[] changesTo, long[] changes) {}

    /** A split, the word of its tree, and the leaves on either side of it. */
    private record Test(int split, int word, long left, long right) {}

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
        Builder builder = new Builder(forest);
        for (int k = 0; k < forest.outputs() && builder.fits(); k++) {
            int output = k;
            int[] own = Lists.indexes(
                    forest.trees(),
                    tree -> forest.firstOutput[tree] <= output && output < forest.firstOutput[tree] + forest.leafWidth);
            int blocks = (own.length + MOST_TREES - 1) / MOST_TREES;
            for (int b = 0; b < blocks && builder.fits(); b++) {
                all.add(builder.block(
                        output, Arrays.copyOfRange(own, b * own.length / blocks, (b + 1) * own.length / blocks)));
            }
        }
        return builder.fits() ? all : List.of();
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

    int words() {
        return leaves.length;
    }

    /** Whether any of these trees tells a column's bins apart, or sends them all one way. */
    boolean reads(int column) {
        return columns[column].changes().length > 0
                || !Arrays.equals(columns[column].masks()[0], leaves);
    }

    /** The sum of the trees' leaves, from the masks of all columns but one, and that one's. */
    long sum(long[] others, long[] own) {
        long sum = 0;
        for (int word = 0; word < leaves.length; word++) {
            for (long found = others[word] & own[word]; found != 0; found &= found - 1) {
                sum += value(word, found);
            }
        }
        return sum;
    }

    /** The same, given the sum with other masks of that column. Few trees usually differ, and their words are listed with no branch. */
    long sumFrom(long known, long[] others, long[] before, long[] own, int[] differing) {
        int count = 0;
        for (int word = 0; word < leaves.length; word++) {
            long changed = others[word] & (before[word] ^ own[word]);
            differing[count] = word;
            count += (int) ((changed | -changed) >>> 63);
        }
        if (2 * count > leaves.length) {
            return sum(others, own);
        }
        long sum = known;
        for (int k = 0; k < count; k++) {
            int word = differing[k];
            long gained = others[word] & own[word] & ~before[word];
            // Each tree that changes loses one leaf and gains one.
            for (long lost = others[word] & before[word] & ~own[word];
                    lost != 0;
                    lost &= lost - 1, gained &= gained - 1) {
                sum += value(word, gained) - value(word, lost);
            }
        }
        return sum;
    }

    /** Gives how much the sum has grown after none of a column's changes from {@code from} on, after one, and so on up to {@code to}. */
    void sweep(long[] others, OfColumn column, int from, int to, long[] growth) {
        long[] changes = column.changes();
        long sum = 0;
        for (int change = from; change < to; change++) {
            int word = (int) changes[3 * change];
            long possible = others[word];
            sum += value(word, possible & changes[3 * change + 2]) - value(word, possible & changes[3 * change + 1]);
            growth[change - from + 1] = sum;
        }
    }

    /** The value of the first of some leaves. */
    long value(int word, long possible) {
        return values[Long.SIZE * word + Long.numberOfTrailingZeros(possible)];
    }

    /** Makes blocks of trees, and stops short once they no longer fit. */
    private static final class Builder {
        private final Forest forest;
        private long spareBytes = MOST_BYTES;

        Builder(Forest forest) {
            this.forest = forest;
        }

        boolean fits() {
            return spareBytes >= 0;
        }

        LeafMasks block(int output, int[] trees) {

            long[] values = new long[trees.length * Long.SIZE];
            List<List<Test>> tests = Lists.indexed(forest.cuts.length, unused -> new ArrayList<>());
            List<List<Long>> bitsOfTrees = Lists.indexed(trees.length, unused -> new ArrayList<>());
            int bit = 0;
            for (int tree : trees) {
                int leaves = forest.leafCount(tree);
                bit += bit % Long.SIZE + leaves > Long.SIZE ? Long.SIZE - bit % Long.SIZE : 0;
                int word = bit / Long.SIZE;

                bitsOfTrees.get(word).add(gather(forest.roots[tree], word, forest.firstLeaf[tree] - bit, tests));
                for (int leaf = forest.firstLeaf[tree]; leaf < forest.firstLeaf[tree + 1]; leaf++) {
                    values[bit++] =
                            Math.round(forest.leaves[leaf * forest.leafWidth + output - forest.firstOutput[tree]]
                                    / quantum(forest));
                }
            }
            int words = (bit + Long.SIZE - 1) / Long.SIZE;
            spareBytes -= (long) Long.BYTES * bit;
            long[] all = bitsOfTrees.stream()
                    .limit(words)
                    .mapToLong(own -> own.stream().reduce(0L, (a, b) -> a | b))
                    .toArray();
            OfColumn[] columns = new OfColumn[tests.size()];
            Arrays.setAll(
                    columns, column -> column(forest.missingBin(column) + 1, tests.get(column), all, bitsOfTrees));
            return new LeafMasks(output, trees.length, all, Arrays.copyOf(values, bit), columns);
        }

        /** Lists the splits from a node down under their columns, and returns the node's leaves. A leaf's bit is its number less a shift. */
        private long gather(int node, int word, int shift, List<List<Test>> tests) {
            if (node < 0) {
                return 1L << (~node - shift);
            }
            long left = gather(forest.splits[node + Forest.LEFT], word, shift, tests);
            long right = gather(forest.splits[node + Forest.RIGHT], word, shift, tests);
            tests.get(forest.column(node)).add(new Test(node, word, left, right));
            return left | right;
        }

        private OfColumn column(int bins, List<Test> tests, long[] all, List<List<Long>> bitsOfTrees) {
            long[][] masks = new long[bins][];
            int[] changesTo = new int[bins];
            LongStream.Builder changes = LongStream.builder();
            spareBytes -= (long) Long.BYTES * bins;
            long[] last = all;
            for (int bin = 0, count = 0; bin < bins && fits(); bin++) {
                long[] own = tests.isEmpty() ? all : all.clone();
                for (Test test : tests) {
                    own[test.word()] &= ~(forest.goesRight(test.split(), bin) ? test.left() : test.right());
                }
                if (!Arrays.equals(own, last)) {
                    int more = bin == 0 ? 0 : note(last, own, bitsOfTrees, changes);
                    spareBytes -= Long.BYTES * (own.length + 3L * more);
                    count += more;
                    last = own;
                }
                masks[bin] = last;
                changesTo[bin] = count;
            }
            return new OfColumn(masks, changesTo, changes.build().toArray());
        }

        /** Adds a change for each tree in which two masks differ, and returns how many those are. */
        private static int note(long[] before, long[] after, List<List<Long>> bitsOfTrees, LongStream.Builder changes) {
            int count = 0;
            for (int word = 0; word < before.length; word++) {
                for (long bits : before[word] == after[word] ? List.<Long>of() : bitsOfTrees.get(word)) {
                    if (((before[word] ^ after[word]) & bits) != 0) {
                        changes.add(word).add(before[word] & bits).add(after[word] & bits);
                        count++;
                    }
                }
            }
            return count;
        }
    }
}
