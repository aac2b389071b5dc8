package io.qstress.internal.marginal;

import java.io.Serializable;

/**
 * Kish's effective number of some weighted rows, (Σ w)² / Σ w·u, where u is the weight of each of the rows that w stands
 * for. A row that counts once has u = w. The second sum is kept in units of a power of two near the largest u, so that
 * it neither overflows nor vanishes.
 */
public final class EffectiveRows implements Serializable {

    private double total;
    private double unit = Double.MIN_NORMAL;
    private double perUnit = 1 / Double.MIN_NORMAL;
    private double products;

    /** Adds a weight that is made of rows which weigh {@code each}. */
    public void add(double weight, double each) {
        if (each > 2 * unit) {
            rescale(Math.scalb(1.0, Math.getExponent(each)));
        }
        total += weight;
        products += weight * (each * perUnit);
    }

    private void rescale(double larger) {
        products *= unit / larger;
        unit = larger;
        perUnit = 1 / larger;
    }

    public void merge(EffectiveRows other) {
        rescale(Math.max(unit, other.unit));
        total += other.total;
        products += other.products * (other.unit / unit);
    }

    public double total() {
        return total;
    }

    /** NaN where there is no weight. */
    public double value() {
        return total / unit * (total / products);
    }

    /** The rows that one unit of weight counts as; 1 where there is no weight. */
    public double perWeight() {
        return products > 0 ? total / products / unit : 1;
    }
}
