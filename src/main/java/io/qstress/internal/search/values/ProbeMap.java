package io.qstress.internal.search.values;

import io.qstress.internal.transport.Snap;
import io.qstress.internal.transport.ValueMap;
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
        double image = Math.max(least, Math.min(greatest, start + step));
        if (snap == null) {
            return image;
        }
        double nearest = snap.nearest(image, start);
        return (nearest - start) * step > 0 ? nearest : step > 0 ? snap.above(start) : snap.below(start);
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
