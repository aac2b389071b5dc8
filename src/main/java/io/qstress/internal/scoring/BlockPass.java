package io.qstress.internal.scoring;

import io.qstress.internal.variant.Rewrite;

/** A planned pass over scored rows. A {@link ScoringPass} scores them in each round, and {@link KeptScores} only once. */
public interface BlockPass {
    Scoring scoring();

    /**
     * Adds up the rows under a round's variants. Its moves are those of the {@link Scoring}, in the same places.
     *
     * @param blockRows how many rows the sums like to get at a time
     * @param bytes about the most that one task's sums take
     */
    <S extends BlockSums<S>> S sum(Rewrite round, int blockRows, long bytes, ScoringPass.Start<S> start);
}
