package io.qstress.internal.transport;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.marginal.Gaussian;
import io.qstress.internal.marginal.Hash;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** A plain shock at one θ. */
public final class ShockMap implements ValueMap {
    private final Rule.Shock.Kind kind;

    /** The factor, what is added, or the noise's standard deviation with θ's sign. */
    public final double amount;

    /** The rows whose draw is below this share are shocked. */
    public final double share;

    public final Rounding rounding;
    private final double low;
    private final double high;
    private final boolean spreads;

    public ShockMap(Perturbation perturbation, double amount, double share, Rounding rounding) {
        kind = requireNonNull(Rules.of(perturbation).shock()).kind();
        this.amount = amount;
        this.share = share;
        this.rounding = rounding;
        low = perturbation.within().isEmpty()
                ? Double.NEGATIVE_INFINITY
                : perturbation.within().get(0);
        high = perturbation.within().isEmpty()
                ? Double.POSITIVE_INFINITY
                : perturbation.within().get(1);
        spreads = Rules.scatters(perturbation);
    }

    /** The shock of a column with some standard deviation. Its number is worked out in decimal, so that θ = 1 gives the very number that was typed. */
    public static ShockMap at(double theta, Perturbation perturbation, double sd, Rounding rounding) {
        Rule.Shock shock = requireNonNull(Rules.of(perturbation).shock());
        BigDecimal given = BigDecimal.valueOf(theta < 0 ? shock.atMinusOne() : shock.atOne());
        BigDecimal still = shock.kind() == Rule.Shock.Kind.TIMES ? BigDecimal.ONE : BigDecimal.ZERO;
        BigDecimal intensity = BigDecimal.valueOf(Math.abs(theta));
        boolean picks = perturbation.share().isPresent();
        double amount = (picks ? given : still.add(given.subtract(still).multiply(intensity))).doubleValue();
        double share = theta == 0 || given.compareTo(still) == 0
                ? 0
                : picks
                        ? intensity
                                .multiply(
                                        BigDecimal.valueOf(perturbation.share().getAsDouble()))
                                .doubleValue()
                        : 1;
        return new ShockMap(
                perturbation,
                shock.kind() == Rule.Shock.Kind.NOISE ? Math.signum(theta) * amount * sd + 0.0 : amount,
                share,
                rounding);
    }

    @Override
    public double move(double value, double draw) {
        if (!Double.isFinite(value) || !(draw < share)) {
            return value;
        }
        double image = unrounded(value, draw);
        Snap snap = rounding.snap;
        if (image == value || snap == null) {
            return image == value ? value : rounding.round(image);
        }
        // A row that stayed between two of the column's values might stay outside the limits.
        return spreads || value < low || value > high
                ? snap.nearest(image, value)
                : snap.apply(value, image, other -> unrounded(other, draw));
    }

    /** Rows that scatter are snapped together, which is several times faster than one by one. */
    @Override
    public void moveAll(double[] values, long @Nullable [] hashes, int size, double[] into) {
        Snap snap = rounding.snap;
        if (snap == null || hashes == null || !spreads) {
            ValueMap.super.moveAll(values, hashes, size, into);
            return;
        }
        double[] images = new double[size];
        for (int i = 0; i < size; i++) {
            double draw = Hash.uniform(hashes[i]);
            images[i] = Double.isFinite(values[i]) && draw < share ? unrounded(values[i], draw) : values[i];
        }
        int[] places = snap.places(images, values, size);
        for (int i = 0; i < size; i++) {
            if (Double.isFinite(values[i]) && images[i] != values[i]) {
                double image = Double.isFinite(images[i]) ? snap.values[places[i]] : snap.nearest(images[i], values[i]);
                into[i] = image == values[i] ? into[i] : image;
            }
        }
    }

    /** The image of a row that is shocked, before any rounding. */
    public double unrounded(double value, double draw) {
        double image = switch (kind) {
            case TIMES -> value * amount;
            case BY -> value + amount;
            // The draw has picked the row, so the noise needs another.
            case NOISE -> value + amount * Gaussian.quantile(Hash.uniform(Hash.mix(Double.doubleToLongBits(draw))));
        };
        return image == value ? value : Math.max(low, Math.min(high, image));
    }

    @Override
    public boolean spreads() {
        return spreads;
    }

    @Override
    public boolean rounds() {
        return rounding.rounds();
    }
}
