package io.qstress.internal.scoring;

import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockScores;
import java.util.List;

/**
 * A block of rows as sums see it. It lasts until the next block is read.
 *
 * @param places for each of the pass's inputs, its place among the fetched values
 * @param models each model's scores under every variant, {@link BlockScores#decided decided}
 * @param own by model, the values of each of the user's metrics, with NaN for none
 * @param cells by column and row, where the block comes from {@link KeptScores}; else none
 */
public record ScoredBlock(
        RowBlock rows, int[] places, List<BlockScores> models, List<List<Images>> own, short[][] cells) {
    public int size() {
        return rows.size();
    }

    public int variants() {
        return rows.variants();
    }

    /** One of the values of the untouched rows that the pass was planned with, by its place among those. */
    public Vector input(int place) {
        return rows.fetched(places[place]);
    }
}
