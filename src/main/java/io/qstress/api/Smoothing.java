package io.qstress.api;

/** The shape that a moved distribution takes between the constrained levels. */
public enum Smoothing {
    /** The exact projection: the least move that obeys. Mass piles up on the targets. Levels 0 and 1 are left free. */
    NONE,
    /** Values are mapped linearly between the points (observed quantile, target). Not the nearest in W2. */
    STRETCH,
    /** On each piece, the nearest polynomial that never decreases. It cannot follow a long tail. */
    POLYNOMIAL,
    /** As {@link #POLYNOMIAL}, with no jump in slope between pieces, so that the moved density has no jumps. */
    C1
}
