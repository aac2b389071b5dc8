package io.qstress.internal.move;

import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import java.io.Serializable;

/** A move as a task makes it by itself, on a block of rows. */
public interface BlockMove extends Serializable {
    /** The move on one block's rows. */
    interface Prepared {
        /** Changes, in a copy of the column, the rows that move at one θ. */
        void move(int position, Vector values);
    }

    /** Does what all θ share. The state is the move's own {@link ValueMove#state()}. */
    Prepared prepare(RowBlock block, Object state);
}
