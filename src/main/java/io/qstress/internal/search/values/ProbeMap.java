package io.qstress.internal.search.values;

import io.qstress.internal.transport.Snap;
import io.qstress.internal.transport.ValueMap;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Takes each value a step further than another map does, within the column's range. A value that snaps goes at least to the next one that the column has. */
final class ProbeMap implements ValueMap {
    private final ValueMap from;
    private final double step;
    private final double least;
    private final double greatest;
    private final @Nullable Snap snap;

    ProbeMap(ValueMap from, double step, double least, double greatest, @Nullable Snap snap) {
        this.from = from;
        this.step = step;
        this.least = least;
        this.greatest = greatest;
        this.snap = snap;
    }

    @Override
    public double move(double value, double draw) {
        if (!Double.isFinite(value)) {
            return value;
        }
        double start = from.move(value);
        return snap == null ? stepped(start) : atLeastOneStep(snap, start, snap.nearest(stepped(start), start));
    }

    @Override
    public void moveAll(double[] values, long @Nullable [] hashes, int size, double[] into) {
        double[] starts = from.images(values, size);
        double[] images = Arrays.stream(starts).map(this::stepped).toArray();
        int[] places = snap == null ? new int[0] : snap.places(images, starts, size);
        for (int i = 0; i < size; i++) {
            if (Double.isFinite(values[i])) {
                double image = snap == null ? images[i] : atLeastOneStep(snap, starts[i], snap.values[places[i]]);
                into[i] = image == values[i] ? into[i] : image;
            }
        }
    }

    private double stepped(double start) {
        return Math.max(least, Math.min(greatest, start + step));
    }

    private double atLeastOneStep(Snap known, double start, double nearest) {
        return (nearest - start) * step > 0 ? nearest : step > 0 ? known.above(start) : known.below(start);
    }

    @Override
    public boolean spreads() {
        return false;
    }

    @Override
    public boolean rounds() {
        return snap != null;
    }
}
