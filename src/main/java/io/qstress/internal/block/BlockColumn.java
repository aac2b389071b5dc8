package io.qstress.internal.block;

import java.io.Serializable;

/** How a task makes one column of a block under every variant. Ask {@link RowBlock#images}, which makes it only once. */
public interface BlockColumn extends Serializable {
    Images make(RowBlock block);
}
