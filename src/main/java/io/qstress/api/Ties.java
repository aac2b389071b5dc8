package io.qstress.api;

/** Which rank is given to a value that several rows share, and that therefore spans an interval of ranks. */
public enum Ties {
    /**
     * The middle of the interval, except that the quantile at a constrained level goes to its target. The moved rows
     * then have the targets as their quantiles, exactly.
     */
    TOGETHER,
    /**
     * Uniform within the interval, by a hash of the seed, the column's name and the row's id. This can split one large
     * tie. Constraints hold to sampling error.
     */
    SPREAD,
    /** The top of the interval. The moved rows can miss a target by far. */
    ECDF
}
