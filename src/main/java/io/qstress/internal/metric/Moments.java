package io.qstress.internal.metric;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A mean and a variance, summed from one of the values, so that a narrow range far from 0 keeps its digits. That is
 * the last value to outweigh all before it, since a dominant weight far from the origin would drown the others' spread.
 */
final class Moments implements Serializable {
    private static final long serialVersionUID = 1L;
    double weight;
    private double origin;
    private double sum;
    private double squares;

    /** Adds some rows' values, less any others, and returns the weight of the rows in which that is NaN. */
    double add(double[] values, double @Nullable [] less, double[] weights, int[] rows, int from, int to) {
        // Copies that the JVM can keep in registers.
        double all = weight;
        double start = origin;
        double first = sum;
        double second = squares;
        double skipped = 0;
        for (int at = from; at < to; at++) {
            int i = rows[at];
            double value = less == null ? values[i] : values[i] - less[i];
            if (Double.isNaN(value)) {
                skipped += weights[i];
                continue;
            } else if (weights[i] > all) {
                double shift = all == 0 ? 0 : start - value;
                second += shift * (2 * first + all * shift);
                first += all * shift;
                start = value;
            }
            double offset = value - start;
            all += weights[i];
            first += weights[i] * offset;
            second += weights[i] * offset * offset;
        }
        weight = all;
        origin = start;
        sum = first;
        squares = second;
        return skipped;
    }

    void add(double value, double more) {
        if (more > weight) {
            moveOrigin(value);
        }
        double offset = value - origin;
        weight += more;
        sum += more * offset;
        squares += more * offset * offset;
    }

    private void moveOrigin(double to) {
        double shift = weight == 0 ? 0 : origin - to;
        squares += shift * (2 * sum + weight * shift);
        sum += weight * shift;
        origin = to;
    }

    void merge(Moments other) {
        if (other.weight > weight) {
            moveOrigin(other.origin);
        }
        if (other.weight > 0) {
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
