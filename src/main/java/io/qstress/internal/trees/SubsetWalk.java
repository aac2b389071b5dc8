package io.qstress.internal.trees;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Adds up small trees through their {@link LeafMasks}, where the cases are subsets of a few <i>switches</i>, as those of a drift are. A switch gives some columns
 * their second image. A row can reach only a few leaves of a tree, each of which needs some switches on and some off. So a margin is a polynomial in
 * the switches, and one visit to each such leaf serves all the cases. The sums are those of a {@link MaskSweep}.
 */
final class SubsetWalk implements Walk {
    private static final int MOST_SWITCHES = 8;

    /** Fewer cases are cheaper to sweep. */
    private static final int LEAST_CASES = 16;

    private final BinnedRows binned;
    private final List<LeafMasks> blocks;
    private final double quantum;

    /** For each column its switch, or -1 if it has one image. */
    private final int[] switchOf;

    /** For each switch, a case in which it is on. All are off in the first case. */
    private final int[] onIn;

    /** For each case, a bit for each switch that is on. */
    private final int[] subsets;

    /** By switch and word, the leaves that its columns allow. */
    private final long[][] ifOff;

    private final long[][] ifOn;

    /** By word, the leaves that some case reaches, and those that any switch decides on. */
    private final long[] reached;

    private final long[] switched;

    /** By subset, first the coefficient of the product of its switches, and then the sum of the leaves. */
    private final long[] sums;

    private SubsetWalk(Forest forest, BinnedRows binned, List<BitSet> switches) {
        this.binned = binned;
        blocks = forest.masks();
        quantum = LeafMasks.quantum(forest);
        switchOf = Stream.of(binned.imageOf())
                .mapToInt(images -> switches.indexOf(casesOn(images)))
                .toArray();
        onIn = switches.stream().mapToInt(cases -> cases.nextSetBit(0)).toArray();
        subsets = IntStream.range(0, binned.cases())
                .map(c -> IntStream.range(0, onIn.length)
                        .map(s -> switches.get(s).get(c) ? 1 << s : 0)
                        .sum())
                .toArray();
        int words = blocks.stream().mapToInt(LeafMasks::words).max().orElseThrow();
        ifOff = new long[onIn.length][words];
        ifOn = new long[onIn.length][words];
        reached = new long[words];
        switched = new long[words];
        sums = new long[1 << onIn.length];
    }

    /** Empty where the cases are of another kind. */
    static Optional<Walk> of(Forest forest, BinnedRows binned) {
        if (binned.cases() < LEAST_CASES
                || Stream.of(binned.imageOf())
                        .anyMatch(images -> Arrays.stream(images).distinct().count() > 2)) {
            return Optional.empty();
        }
        List<BitSet> switches = Stream.of(binned.imageOf())
                .map(SubsetWalk::casesOn)
                .filter(cases -> !cases.isEmpty())
                .distinct()
                .toList();
        return switches.size() > MOST_SWITCHES
                ? Optional.empty()
                : Optional.of(new SubsetWalk(forest, binned, switches));
    }

    private static BitSet casesOn(int[] images) {
        BitSet cases = new BitSet();
        IntStream.range(0, images.length).filter(c -> images[c] != images[0]).forEach(cases::set);
        return cases;
    }

    @Override
    public void add(int rows, double[][][] margins) {
        for (int row = 0; row < rows; row++) {
            for (int b = 0; b < blocks.size(); b++) {
                LeafMasks block = blocks.get(b);
                join(block, row);
                addLeaves(block);
                if (b + 1 == blocks.size() || blocks.get(b + 1).output() != block.output()) {
                    sumOverSubsets();
                    for (int c = 0; c < subsets.length; c++) {
                        margins[c][block.output()][row] += (double) sums[subsets[c]] * quantum;
                    }
                    Arrays.fill(sums, 0);
                }
            }
        }
    }

    private void join(LeafMasks block, int row) {
        int words = block.words();
        Arrays.fill(switched, 0);
        System.arraycopy(block.leaves(), 0, reached, 0, words);
        for (int s = 0; s < onIn.length; s++) {
            System.arraycopy(reached, 0, ifOff[s], 0, words);
            System.arraycopy(reached, 0, ifOn[s], 0, words);
        }
        for (int column = 0; column < switchOf.length; column++) {
            long[][] masks = block.columns()[column].masks();
            int s = switchOf[column];
            keep(s < 0 ? reached : ifOff[s], masks[binned.in(column, 0)[row]]);
            if (s >= 0) {
                keep(ifOn[s], masks[binned.in(column, onIn[s])[row]]);
            }
        }
        for (int s = 0; s < onIn.length; s++) {
            long[] off = ifOff[s];
            long[] on = ifOn[s];
            for (int word = 0; word < words; word++) {
                reached[word] &= off[word] | on[word];
                switched[word] |= off[word] ^ on[word];
            }
        }
    }

    private static void keep(long[] leaves, long[] mask) {
        for (int word = 0; word < mask.length; word++) {
            leaves[word] &= mask[word];
        }
    }

    /** A leaf counts times x for each switch that it needs on, and times 1 − x for each that it needs off. */
    private void addLeaves(LeafMasks block) {
        for (int word = 0; word < block.words(); word++) {
            for (long found = reached[word] & ~switched[word]; found != 0; found &= found - 1) {
                sums[0] += block.value(word, found);
            }
            for (long found = reached[word] & switched[word]; found != 0; found &= found - 1) {
                int bit = Long.numberOfTrailingZeros(found);
                int needsOn = rulingOut(ifOff, word, bit);
                int needsOff = rulingOut(ifOn, word, bit);
                long value = block.value(word, found);
                sums[needsOn] += value;
                for (int some = needsOff; some != 0; some = (some - 1) & needsOff) {
                    sums[needsOn | some] += (1 - 2 * (Integer.bitCount(some) & 1)) * value;
                }
            }
        }
    }

    /** A bit for each switch whose mask lacks a leaf. */
    private static int rulingOut(long[][] masks, int word, int bit) {
        int switches = 0;
        for (int s = 0; s < masks.length; s++) {
            switches |= (int) (~masks[s][word] >>> bit & 1) << s;
        }
        return switches;
    }

    /** A coefficient may have overflowed, but each whole sum is in range, and so comes out right. */
    private void sumOverSubsets() {
        for (int bit = 1; bit < sums.length; bit *= 2) {
            for (int subset = bit; subset < sums.length; subset = (subset + 1) | bit) {
                sums[subset] += sums[subset - bit];
            }
        }
    }
}
