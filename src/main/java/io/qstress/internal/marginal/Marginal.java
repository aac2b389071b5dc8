package io.qstress.internal.marginal;

import java.util.function.DoubleUnaryOperator;

/** One column's distribution, seen through its left quantile function q on [0, 1]. */
public sealed interface Marginal permits TableMarginal, LawMarginal {
    /** q(level). It is infinite at the open end of an unbounded law. */
    double quantile(double level);

    /** The share of the distribution at or below {@code value}. */
    double rank(double value);

    double mean();

    /** A bound on the error of a rank that a map interpolates, as a share of the rows. */
    double rankError();

    /** The integral of {@code f(q(u))} over u from {@code from} to {@code to}. A law needs f to be smooth there. */
    double integral(double from, double to, DoubleUnaryOperator f);

    /** The coordinates of {@code (q − centre) / unit} in the {@link Legendre} basis of the piece between two levels. */
    double[] moments(double from, double to, int degree, double centre, double unit);

    /** Values of known rank, close enough together to interpolate a smooth map, with these levels' quantiles among them. */
    Knots knots(double[] levels);

    /**
     * Only the values of known rank that pin down a map which is linear except at these levels' quantiles and at these
     * values.
     */
    Knots corners(double[] levels, double[] values);
}
