package io.qstress.internal.projection;

/**
 * A curve with its distance from the observed distribution.
 *
 * @param curve the projected quantile function
 * @param w2 its distance
 * @param w2LowerBound no curve of its kind that obeys is nearer
 * @param converged whether every piece's solve met its tolerance
 */
public record Projected(Curve curve, double w2, double w2LowerBound, boolean converged) {}
