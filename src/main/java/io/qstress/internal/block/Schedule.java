package io.qstress.internal.block;

import java.io.Serializable;

/**
 * In which variants one move is made, and at which of its θ. A task knows a variant by its place in the run's list.
 *
 * @param first the first variant that makes it
 * @param positions for that and the following variants, the place of the θ, or -1 where it is not made
 */
public record Schedule(int first, int[] positions) implements Serializable {

    public int last() {
        return first + positions.length - 1;
    }

    public int position(int variant) {
        return variant < first || variant > last() ? -1 : positions[variant - first];
    }
}
