package io.qstress.internal.metric;

import io.qstress.internal.scoring.ScoredBlock;
import java.io.Serializable;

/** New weights for the untouched rows. */
public interface RowFactors extends Serializable {
    /** Writes the factor of each row's weight, and the factor's logarithm if {@link Metrics#KL} is measured. */
    void fill(ScoredBlock block, double[] logs, double[] factors);
}
