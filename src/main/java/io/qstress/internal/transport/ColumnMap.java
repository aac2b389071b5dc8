package io.qstress.internal.transport;

import io.qstress.api.Smoothing;
import io.qstress.api.Ties;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.projection.Curve;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where each value of one column goes at one θ.
 *
 * <p>Order is kept in floating point too. The images of the knots are tabulated and forced never to fall, and any other
 * value is placed between its neighbours' images by operations that each keep order.
 */
public final class ColumnMap implements Serializable {
    public static final int NO_ROUNDING = -1;

    public final Knots knots;
    public final Curve curve;
    private final Ties ties;
    /** 10 to the number of decimals that are kept, or 0. */
    private final double grain;

    /** Where the map only {@link #nudging nudges}, the column's sd; else 0. */
    private final double nudged;

    private transient @Nullable Images images;

    /** The least and the greatest image of each knot. They differ only where a tie is spread. */
    static final class Images {
        final double[] least;
        final double[] greatest;

        Images(double[] least, double[] greatest) {
            this.least = least;
            this.greatest = greatest;
        }
    }

    public ColumnMap(Knots knots, Curve curve, Ties ties, int decimals) {
        this(knots, curve, ties, decimals == NO_ROUNDING ? 0 : Math.pow(10, decimals), 0);
    }

    private ColumnMap(Knots knots, Curve curve, Ties ties, double grain, double nudged) {
        this.nudged = nudged;
        this.knots = knots;
        this.curve = curve;
        this.ties = curve.smoothing == Smoothing.STRETCH ? Ties.TOGETHER : ties;
        this.grain = grain;
    }

    /**
     * The map that moves each value the same way by next to nothing: a few steps of a float, in which many models see their
     * inputs. A value that this map takes from one whole number to another stays, since its move is no accident of precision.
     */
    public ColumnMap nudging(double sd) {
        return new ColumnMap(knots, curve, ties, grain, sd);
    }

    private double nudge(double value, double image) {
        double size = Math.min(Math.abs(image - value) / 8, Math.min(1e-3 * nudged, 1e-6 * (Math.abs(value) + nudged)));
        return value == Math.rint(value) && image == Math.rint(image)
                ? value
                : value + Math.copySign(size, image - value);
    }

    /** A map that is linear between some points. */
    public static ColumnMap through(double[] from, double[] to, int decimals) {
        Curve curve = new Curve(Smoothing.STRETCH, new double[from.length], from, to, new double[0][]);
        return new ColumnMap(Knots.unranked(from), curve, Ties.TOGETHER, decimals);
    }

    /** Whether a row's image depends on more than its value. */
    public boolean spreads() {
        return ties == Ties.SPREAD;
    }

    public boolean rounds() {
        return grain > 0;
    }

    public double move(double value) {
        return move(value, 0.5);
    }

    /** The image of a value. Where ties are spread, {@code within} says how far through its tie the row stands. */
    public double move(double value, double within) {
        return Double.isFinite(value) ? move(value, within, knots.floor(value)) : value;
    }

    /** The same for a finite value whose {@link Knots#floor} is at hand, as it is for all θ after the first. */
    public double move(double value, double within, int floor) {
        return rounded(value, unrounded(value, within, floor));
    }

    /** Whether {@link #rounded} leaves an image as it is, but for the sign of a zero. */
    boolean keepsImages() {
        return !rounds() && !(nudged > 0);
    }

    double rounded(double value, double image) {
        if (image == value) {
            return value;
        } else if (nudged > 0) {
            return nudge(value, image);
        }
        // From 2^52 on, every double is whole.
        return (rounds() && Math.abs(image * grain) < 0x1p52 ? Math.rint(image * grain) / grain : image) + 0.0;
    }

    Images images() {
        Images table = images;
        if (table == null) {
            table = tabulate();
            images = table;
        }
        return table;
    }

    /** Whether the values after a knot are held between two targets, and not interpolated. */
    boolean clamps(int knot) {
        return curve.smoothing == Smoothing.NONE && knots.rowsAfter(knot);
    }

    private double unrounded(double value, double within, int i) {
        Images table = images();
        double[] values = knots.values;

        if (i < 0) {
            return Curve.beyond(value, values[0], table.least[0]);
        }
        double from = table.greatest[i];
        if (value == values[i]) {
            return table.least[i] == from
                    ? from
                    : Math.max(table.least[i], Math.min(from, curve.at(knots.rank(i, within), value)));
        }
        if (i == values.length - 1) {
            return Curve.beyond(value, values[i], from);
        }
        double to = table.least[i + 1];
        if (clamps(i)) {
            double rank = (knots.through[i] + knots.below[i + 1]) / 2 / knots.total;
            return Math.max(from, Math.min(to, curve.at(rank, value)));
        }
        return Curve.between(value, values[i], values[i + 1], from, to);
    }

    private Images tabulate() {
        double[] least = new double[knots.size()];
        double[] greatest = spreads() ? new double[knots.size()] : least;
        double reached = Double.NEGATIVE_INFINITY;
        for (int i = 0; i < least.length; i++) {
            double value = knots.values[i];
            int held = ties == Ties.ECDF ? -1 : Arrays.binarySearch(curve.observed, value);
            if (spreads() && splits(i, held)) {
                least[i] = Math.max(reached, curve.at(Math.nextUp(knots.rank(i, 0)), value));
                greatest[i] = Math.max(least[i], curve.at(knots.rank(i, 1), value));
            } else {
                double image =
                        held >= 0 ? curve.targets[held] : curve.at(knots.rank(i, ties == Ties.ECDF ? 1 : 0.5), value);
                least[i] = Math.max(reached, image);
                greatest[i] = least[i];
            }
            reached = greatest[i];
        }
        return new Images(least, greatest);
    }

    /** One row alone is no tie: if it holds a level, it goes to the target as it does under {@link Ties#TOGETHER}. */
    private boolean splits(int knot, int held) {
        if (held < 0 || knots.through[knot] - knots.below[knot] > 1) {
            return true;
        }
        return IntStream.range(0, curve.levels.length)
                .anyMatch(k -> curve.observed[k] == knots.values[knot] && curve.targets[k] != curve.targets[held]);
    }
}
