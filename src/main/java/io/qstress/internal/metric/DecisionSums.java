package io.qstress.internal.metric;

import io.qstress.internal.block.Vector;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The positive decisions, among the scored rows. */
final class DecisionSums implements Sums<DecisionSums> {
    static final Kind<DecisionSums> KIND = new Kind<>(DecisionSums.class, (task, capacity) -> new DecisionSums());
    private static final VarHandle EIGHT_BYTES =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

    /** A decision as a double. Looking it up costs less than a conversion, or a branch that is often guessed wrong. */
    static final double[] SIDES = {0, 1};

    final Share positive = new Share();
    double scored;

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        add(block, block.wasPositive, block.scores, rows, from, to);
    }

    /** Sets the block's decisions against {@code others}, over the rows that also have one of {@code otherScores}. */
    void add(ScoredVariant block, byte[] others, double[] otherScores, int[] rows, int from, int to) {
        boolean plain = Sums.unweightedRun(block, rows, from, to);
        int at = plain ? from + addByEights(block, others, otherScores, rows[from], to - from) : from;
        double all = 0;
        double count = 0;
        double gained = 0;
        double lost = 0;
        for (; at < to; at++) {
            int i = rows[at];
            if (!Double.isNaN(block.scores[i] + otherScores[i])) {
                double weight = block.unweighted ? 1 : block.weights[i];
                double now = weight * SIDES[block.positive[i] & 1];
                double before = weight * SIDES[others[i] & 1];
                double both = now * SIDES[others[i] & 1];
                all += weight;
                count += now;
                gained += now - both;
                lost += before - both;
            }
        }
        add(all, count, gained, lost);
    }

    /** Counts neighbouring rows of weight 1, eight at a time, until eight include an unscored row. Returns how many. */
    private int addByEights(ScoredVariant block, byte[] others, double[] otherScores, int first, int size) {
        int count = 0;
        int gained = 0;
        int lost = 0;
        int i = first;
        for (;
                i < first + size - 7
                        && !Double.isNaN(Vector.sumOfEight(block.scores, i)
                                + (otherScores == block.scores ? 0 : Vector.sumOfEight(otherScores, i)));
                i += 8) {
            long now = (long) EIGHT_BYTES.get(block.positive, i);
            long before = (long) EIGHT_BYTES.get(others, i);
            count += Long.bitCount(now);
            gained += Long.bitCount(now & ~before);
            lost += Long.bitCount(before & ~now);
        }
        add(i - first, count, gained, lost);
        return i - first;
    }

    private void add(double all, double count, double gained, double lost) {
        scored += all;
        positive.count += count;
        positive.gained += gained;
        positive.lost += lost;
    }

    @Override
    public void merge(DecisionSums other) {
        positive.merge(other.positive);
        scored += other.scored;
    }

    void writeRate(String name, FigureWriter out) {
        out.share(name, positive, scored);
    }

    void writeFlips(String name, FigureWriter out) {
        out.changeRate(name, positive.gained + positive.lost, scored);
    }
}
