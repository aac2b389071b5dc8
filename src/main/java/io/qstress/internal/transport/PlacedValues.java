package io.qstress.internal.transport;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.projection.Curve;
import org.jspecify.annotations.Nullable;

/** Some values of a column, each placed among the knots once, so that the maps of all θ can move them. */
public final class PlacedValues {
    private final double[] values;
    private final long @Nullable [] hashes;
    private final int size;

    /** The map among whose knots the values are placed, and each finite value's {@link Knots#floor} there. */
    private final ColumnMap placed;

    private final int[] floors;

    /** How far a value is from its floor to the next knot; NaN where it is not simply interpolated between the two. */
    private final double[] fractions;

    /** Places the first values of an array. Their hashes spread the ties, where the maps do so. */
    public PlacedValues(ColumnMap map, double[] values, long @Nullable [] hashes, int size) {
        this.values = values;
        this.hashes = hashes;
        this.size = size;
        placed = map;
        floors = new int[size];
        fractions = new double[size];
        double[] knots = map.knots.values;
        for (int i = 0; i < size; i++) {
            floors[i] = Double.isFinite(values[i]) ? map.knots.floor(values[i]) : -1;
        }
        for (int i = 0; i < size; i++) {
            int k = floors[i];
            fractions[i] = k < 0 || k == knots.length - 1 || values[i] == knots[k] || map.clamps(k)
                    ? Double.NaN
                    : (values[i] - knots[k]) / (knots[k + 1] - knots[k]);
        }
    }

    /** Writes the image of each value that a map changes, and leaves the other entries as they are. */
    public void move(ColumnMap map, double[] into) {
        if (!map.knots.equals(placed.knots)) {
            new PlacedValues(map, values, hashes, size).move(map, into);
            return;
        }
        double[] knots = map.knots.values;
        double[] least = map.images().least;
        double[] greatest = map.images().greatest;
        for (int i = 0; i < size; i++) {
            int k = floors[i];
            double image;
            if (!Double.isNaN(fractions[i])) {
                image = greatest[k] == knots[k] && least[k + 1] == knots[k + 1]
                        ? values[i]
                        : map.rounded(values[i], Curve.along(fractions[i], greatest[k], least[k + 1]));
            } else if (Double.isFinite(values[i])) {
                image = map.move(values[i], hashes == null ? 0.5 : Hash.uniform(hashes[i]), k);
            } else {
                continue;
            }
            if (image != values[i]) {
                into[i] = image;
            }
        }
    }
}
