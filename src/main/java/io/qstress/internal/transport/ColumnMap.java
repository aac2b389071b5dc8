package io.qstress.internal.transport;

import io.qstress.api.Smoothing;
import io.qstress.api.Ties;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.projection.Curve;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where each value of one column goes at one θ.
 *
 * <p>Order is kept in floating point too. The images of the knots are tabulated and forced never to fall, and any other
 * value is placed between its neighbours' images by operations that each keep order.
 */
public final class ColumnMap implements ValueMap {
    public static final int NO_ROUNDING = -1;

    public final Knots knots;
    public final Curve curve;
    private final Ties ties;
    public final Rounding rounding;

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

    public ColumnMap(Knots knots, Curve curve, Ties ties, Rounding rounding) {
        this.knots = knots;
        this.curve = curve;
        this.ties = curve.smoothing == Smoothing.STRETCH ? Ties.TOGETHER : ties;
        this.rounding = rounding;
    }

    /** A map that is linear between some points. */
    public static ColumnMap through(double[] from, double[] to, Rounding rounding) {
        return through(Knots.unranked(from), to, rounding);
    }

    /** The same from some knots, which several maps can then share. */
    public static ColumnMap through(Knots from, double[] to, Rounding rounding) {
        Curve curve = new Curve(Smoothing.STRETCH, new double[from.size()], from.values, to, new double[0][]);
        return new ColumnMap(from, curve, Ties.TOGETHER, rounding);
    }

    @Override
    public boolean spreads() {
        return ties == Ties.SPREAD;
    }

    @Override
    public boolean rounds() {
        return rounding.rounds();
    }

    @Override
    public double atRank(double rank, double value) {
        return spreads() ? curve.at(rank, value) : move(value);
    }

    /** The image of a value. Where ties are spread, {@code within} says how far through its tie the row stands. */
    @Override
    public double move(double value, double within) {
        return Double.isFinite(value) ? move(value, within, knots.floor(value)) : value;
    }

    /** The same for a finite value whose {@link Knots#floor} is at hand, as it is for all θ after the first. */
    public double move(double value, double within, int floor) {
        return rounded(value, unrounded(value, within, floor));
    }

    double rounded(double value, double image) {
        Snap snap = rounding.snap;
        if (image == value || snap == null) {
            return image == value ? value : rounding.round(image);
        }
        return spreads() ? snap.nearest(image, value) : snap.apply(value, image, this::unrounded);
    }

    @Override
    public void moveAll(double[] values, long @Nullable [] hashes, int size, double[] into) {
        new PlacedValues(this, values, hashes, size).move(this, into);
    }

    double unrounded(double value) {
        return unrounded(value, 0.5, knots.floor(value));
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

    double unrounded(double value, double within, int i) {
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
