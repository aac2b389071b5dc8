package io.qstress.api;

import java.util.List;

/** The distribution that obeys one column's constraints at one θ. */
public interface Projection {
    /** The constrained levels, rising, with 0 and 1 among them where the smoothing keeps those. */
    List<Double> levels();

    /** The target of each of the {@link #levels()}. */
    List<Double> targets();

    /** The 2-Wasserstein distance from the observed distribution, in the column's units. */
    double w2();

    /** The solver's certificate: no curve of this smoothing and degree that obeys is nearer than this. */
    double w2LowerBound();

    /** The projected quantile function at a level in [0, 1]. At a constrained level it is the target. */
    double quantile(double level);

    /** The polynomial pieces, from level 0 to level 1; empty for the exact projection and the stretch. */
    List<Piece> pieces();

    /**
     * Where a value goes. A value that is not finite is returned as it is. Between the values that were seen the map is
     * linear, and beyond them a value moves as far as the nearest end. Under {@link Ties#SPREAD}, which needs a row to
     * hash, a tied value takes the middle of its interval.
     */
    double move(double value);
}
