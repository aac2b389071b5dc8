package io.qstress.internal.move;

import io.qstress.internal.block.RowBlock;
import java.io.Serializable;

/** Some totals of a move's rows, which a task takes from each block. Those of all blocks are added up. */
public interface BlockCount extends Serializable {
    /** The state is the move's own {@link ValueMove#state()}. */
    double[] count(RowBlock block, double[] weights, Object state);
}
