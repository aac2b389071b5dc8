package io.qstress.internal.metric;

import java.io.Serializable;

/** What some metrics need of one group of rows in one variant. Sums merge in any order. Counts are of weight. */
interface Sums<S extends Sums<S>> extends Serializable {
    /** Starts empty sums. A histogram may have {@code capacity} bins. */
    interface Start<S> extends Serializable {
        S start(ModelTask task, int capacity);
    }

    /** One kind of sums, which several metrics may share. */
    record Kind<S extends Sums<S>>(Class<S> type, Start<S> start) implements Serializable {}

    /** Adds the block's rows whose places are listed in {@code rows}, from {@code from} up to {@code to}. */
    void add(ScoredVariant block, int[] rows, int from, int to);

    void merge(S other);

    /** Sheds working memory before the sums travel. No rows are added afterwards. */
    default void pack() {}

    /** Whether the listed rows are neighbours in the block, and all weigh 1. */
    static boolean unweightedRun(ScoredVariant block, int[] rows, int from, int to) {
        return block.unweighted && from < to && rows[to - 1] - rows[from] == to - 1 - from;
    }
}
