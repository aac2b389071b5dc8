package io.qstress.internal.drift;

import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;

/**
 * The rows' own weights, which are the first input of a pass where there are any.
 *
 * @param unit they are taken as multiples of this, so that their squares survive
 */
record RowWeights(boolean weighted, double unit) implements Serializable {
    double[] of(ScoredBlock block) {
        return Numbers.array(block.size(), i -> (weighted ? block.input(0).numbers[i] : 1) / unit);
    }
}
