package io.qstress.internal.metric;

import java.io.Serializable;

/** A mean and a variance, summed from the first value so that a narrow range far from 0 keeps its digits. */
final class Moments implements Serializable {
    private static final long serialVersionUID = 1L;
    double weight;
    private double origin;
    private double sum;
    private double squares;

    void add(double value, double more) {
        if (weight == 0) {
            origin = value;
        }
        double offset = value - origin;
        weight += more;
        sum += more * offset;
        squares += more * offset * offset;
    }

    void merge(Moments other) {
        if (other.weight > 0) {
            origin = weight == 0 ? other.origin : origin;
            double offset = other.origin - origin;
            squares += other.squares + 2 * offset * other.sum + other.weight * offset * offset;
            sum += other.sum + other.weight * offset;
            weight += other.weight;
        }
    }

    double mean() {
        return origin + sum / weight;
    }

    double sd() {
        return Math.sqrt(Math.max(0, squares / weight - sum / weight * (sum / weight)));
    }
}
