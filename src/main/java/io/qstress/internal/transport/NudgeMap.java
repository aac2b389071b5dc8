package io.qstress.internal.transport;

/**
 * Moves each value the same way as another map does, by next to nothing: a few steps of a float, in which many models see their inputs. A value that
 * the other map takes from one whole number to another stays, since its move is no accident of precision.
 */
public final class NudgeMap implements ValueMap {
    private final ValueMap whole;
    private final double sd;

    public NudgeMap(ValueMap whole, double sd) {
        this.whole = whole;
        this.sd = sd;
    }

    @Override
    public double move(double value, double draw) {
        double image = whole.move(value, draw);
        if (!Double.isFinite(value) || (value == Math.rint(value) && image == Math.rint(image))) {
            return value;
        }
        double size = Math.min(Math.abs(image - value) / 8, Math.min(1e-3 * sd, 1e-6 * (Math.abs(value) + sd)));
        return value + Math.copySign(size, image - value);
    }

    @Override
    public boolean spreads() {
        return whole.spreads();
    }

    @Override
    public boolean rounds() {
        return false;
    }
}
