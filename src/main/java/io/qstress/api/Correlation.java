package io.qstress.api;

/**
 * A stress of the dependence between two numeric columns, whose own distributions are held. Their Spearman's correlation
 * stays at θ = 0, and goes linearly to one target at θ = -1 and another at θ = 1. It needs {@link Mode#REWEIGHT}.
 *
 * @param first one column
 * @param second the other
 * @param atMinusOne the correlation at θ = -1
 * @param atOne the correlation at θ = 1, as a target of the same kind
 */
public record Correlation(String first, String second, Target atMinusOne, Target atOne) {
    /** Refuses targets of two kinds. */
    public Correlation {
        Require.that(
                atMinusOne.kind() == atOne.kind(),
                "Cannot stress the correlation of %s and %s: its two targets differ in kind. Use to, by or times for both.",
                first,
                second);
    }
}
