package io.qstress.internal.analysis;

import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.stress.SolvedStresses;
import java.util.function.Consumer;

/** Which moves a job makes, and in which variants. */
public interface Design {

    /** The most variants that the design may list, besides the baseline. */
    int mostVariants();

    /** The same, with the moves that a search has found for the stress of that name. */
    default Design with(BoundStress found) {
        return this;
    }

    /** Summarizes the columns, and solves the moves. */
    SolvedStresses fit(long seed, Consumer<String> warn);
}
