package io.qstress.internal.monotone;

import io.qstress.internal.transport.ValueMap;

/** Sends every number to one value. */
final class ConstantMap implements ValueMap {
    private final double image;

    ConstantMap(double image) {
        this.image = image;
    }

    @Override
    public double move(double value, double draw) {
        return Double.isFinite(value) ? image : value;
    }

    @Override
    public boolean spreads() {
        return false;
    }

    @Override
    public boolean rounds() {
        return false;
    }
}
