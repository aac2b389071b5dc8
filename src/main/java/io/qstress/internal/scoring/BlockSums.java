package io.qstress.internal.scoring;

import java.io.Serializable;

/** What a pass adds up. Each task has sums of its own, and they merge in any order. Kryo takes no record or lambda in them. */
public interface BlockSums<S extends BlockSums<S>> extends Serializable {
    void add(ScoredBlock block);

    void merge(S other);

    /** Sheds working memory before the sums travel. No block is added afterwards. */
    default void pack() {}
}
