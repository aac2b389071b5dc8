package io.qstress.internal.transport;

import io.qstress.internal.marginal.Hash;
import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Where each number of one column goes at one θ. It is broadcast, so no record implements it. */
public interface ValueMap extends Serializable {
    /** The image of a value, which stays if it is not finite. {@code draw} is the row's own number between 0 and 1, for a map that {@link #spreads}. */
    double move(double value, double draw);

    default double move(double value) {
        return move(value, 0.5);
    }

    /** Whether a row's image depends on its hash too. */
    boolean spreads();

    /** Whether images are rounded, or snapped to the column's own values. */
    boolean rounds();

    /** The image of a row that stands at some rank, for a chart of the moved distribution. */
    default double atRank(double rank, double value) {
        return move(value, Hash.uniform(Hash.mix(Double.doubleToLongBits(rank))));
    }

    /** The images of the first values, where the map does not {@link #spreads spread}. */
    default double[] images(double[] values, int size) {
        double[] images = Arrays.copyOf(values, size);
        moveAll(values, null, size, images);
        return images;
    }

    /** Writes the image of each of the first values that the map changes, and leaves the other entries as they are. */
    default void moveAll(double[] values, long @Nullable [] hashes, int size, double[] into) {
        for (int i = 0; i < size; i++) {
            double image = move(values[i], hashes == null ? 0.5 : Hash.uniform(hashes[i]));
            if (Double.isFinite(values[i]) && image != values[i]) {
                into[i] = image;
            }
        }
    }
}
