package io.qstress.internal.transport;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.projection.Curve;
import java.util.Arrays;
import java.util.stream.IntStream;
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

    /** The rows of the finite values that have no fraction. */
    private final int[] others;

    /** The first row and the end of each run of rows that have a fraction and share a floor. */
    private final int[] runs;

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
        IntStream.Builder rest = IntStream.builder();
        int[] ends = new int[2 * size];
        int count = 0;
        for (int i = 0; i < size; i++) {
            if (!Double.isNaN(fractions[i])) {
                if (count == 0 || ends[count - 1] != i || floors[i - 1] != floors[i]) {
                    ends[count] = i;
                    count += 2;
                }
                ends[count - 1] = i + 1;
            } else if (Double.isFinite(values[i])) {
                rest.add(i);
            }
        }
        others = rest.build().toArray();
        runs = Arrays.copyOf(ends, count);
    }

    /** Writes the image of each value that a map changes, and leaves the other entries as they are. */
    public void move(ColumnMap map, double[] into) {
        if (!map.knots.equals(placed.knots)) {
            new PlacedValues(map, values, hashes, size).move(map, into);
            return;
        }
        Snap snap = map.rounding.snap;
        if (snap != null && !map.spreads()) {
            double[] images = Arrays.copyOf(values, size);
            interpolate(map, true, images);
            for (int i : others) {
                images[i] = map.unrounded(values[i], 0.5, floors[i]);
            }
            snap.applyAll(values, images, size, map::unrounded, into);
            return;
        }
        interpolate(map, !map.rounds(), into);
        for (int i : others) {
            double image = map.move(values[i], hashes == null ? 0.5 : Hash.uniform(hashes[i]), floors[i]);
            into[i] = image == values[i] ? into[i] : image;
        }
    }

    /** Neighbouring rows with one floor share the look-up of its images. Under a stretch, most do. The images are rounded unless {@code plain}. */
    private void interpolate(ColumnMap map, boolean plain, double[] into) {
        double[] knots = map.knots.values;
        double[] least = map.images().least;
        double[] greatest = map.images().greatest;

        for (int run = 0; run < runs.length; run += 2) {
            int k = floors[runs[run]];
            double from = greatest[k];
            double to = least[k + 1];
            for (int i = runs[run], end = from == knots[k] && to == knots[k + 1] ? i : runs[run + 1]; i < end; i++) {
                double image = Curve.along(fractions[i], from, to);
                image = plain ? image + 0.0 : map.rounded(values[i], image);
                if (image != values[i]) {
                    into[i] = image;
                }
            }
        }
    }
}
