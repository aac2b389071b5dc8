package io.qstress.internal.transport;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** What becomes of a moved value: it is kept as it is, rounded half to even, or snapped to a value that the column has. */
public final class Rounding implements Serializable {
    /** 10 to the number of decimals that are kept, or 0. */
    private final double grain;

    public final @Nullable Snap snap;

    /** The decimals are {@link ColumnMap#NO_ROUNDING} for none. A snapped value needs no rounding. */
    public Rounding(int decimals, @Nullable Snap snap) {
        grain = decimals == ColumnMap.NO_ROUNDING ? 0 : Math.pow(10, decimals);
        this.snap = snap;
    }

    boolean rounds() {
        return grain > 0 || snap != null;
    }

    /** The image with no thought of a snap. */
    double round(double image) {
        // From 2^52 on, every double is whole.
        return (grain > 0 && Math.abs(image * grain) < 0x1p52 ? Math.rint(image * grain) / grain : image) + 0.0;
    }

    /** Whether a target lies beyond all the values that a snap can reach. */
    public boolean isBeyond(double target) {
        return snap != null && (target < snap.values[0] || target > snap.values[snap.values.length - 1]);
    }

    /** How far rounding may take a value from a target that it can reach. */
    public double slackAt(double target) {
        if (isBeyond(target)) {
            return 0;
        }
        return snap != null
                ? Math.max(snap.above(target) - target, target - snap.below(target))
                : grain > 0 ? 1 / grain : 0;
    }
}
