package io.qstress.internal.projection;

/**
 * What the piece solver found. The shapes always obey, whatever the gap.
 *
 * @param shapes for each piece, the Legendre coefficients of a polynomial that rises from (0, 0) to (1, 1)
 * @param cost their squared distance from the moments
 * @param lowerBound the certificate: no shapes that obey cost less
 */
public record Solution(double[][] shapes, double cost, double lowerBound) {
    static final double TOLERANCE = 1e-9;

    /** Whether the certificate shows the cost to be optimal within the tolerance. */
    public boolean converged() {
        return cost - lowerBound <= TOLERANCE * (1 + cost);
    }
}
