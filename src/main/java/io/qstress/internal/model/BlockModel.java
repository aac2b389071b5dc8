package io.qstress.internal.model;

import io.qstress.internal.block.RowBlock;
import java.io.Serializable;

/** A model inside a task, which scores a block of rows for all its variants. */
public interface BlockModel extends Serializable {
    /** The scores' vectors are fresh, so the caller may change them. */
    BlockScores score(RowBlock block);

    /** How many rows, counted once for each variant, the model likes to score at a time. */
    default int batchSize() {
        return 0;
    }

    /** The same model, free to be off by a few ulps in any row whose score is not near one of these edges. */
    default BlockModel approximate(double[] edges) {
        return this;
    }
}
