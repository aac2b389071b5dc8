package io.qstress.internal.metric;

import java.io.Serializable;

/**
 * A weighted mean and variance. Values are summed as offsets from an origin, so that a narrow range far from 0 keeps
 * its digits. The origin is the last value to outweigh all the values before it, since a dominant weight far from the
 * origin would drown the spread of the other values.
 */
final class Moments implements Serializable {
    double weight;
    double origin;
    private double sum;
    private double squares;

    /** Adds sums of offsets from the present origin. No row in them may outweigh the rows that were added before. */
    void addOffsets(double weights, double offsets, double squaredOffsets) {
        weight += weights;
        sum += offsets;
        squares += squaredOffsets;
    }

    /** Adds {@code values[i] - less[i]} for each i below {@code size} where that difference is finite. */
    void addDifferences(double[] values, double[] less, double[] weights, int size) {
        int i = addOrdinary(values, less, weights, 0, size);
        for (; i < size; i = addOrdinary(values, less, weights, i + 1, size)) {
            if (Double.isFinite(values[i] - less[i])) {
                add(values[i] - less[i], weights[i]);
            }
        }
    }

    /** Adds differences until one is heavy enough to move the origin, and returns its place. */
    private int addOrdinary(double[] values, double[] less, double[] weights, int from, int to) {
        double all = 0;
        double offsets = 0;
        double squaredOffsets = 0;
        int i = from;
        for (; i < to && weights[i] <= weight; i++) {
            double offset = values[i] - less[i] - origin;
            if (Double.isFinite(offset)) {
                all += weights[i];
                offsets += weights[i] * offset;
                squaredOffsets += weights[i] * offset * offset;
            }
        }
        addOffsets(all, offsets, squaredOffsets);
        return i;
    }

    void add(double value, double more) {
        if (more > weight) {
            moveOrigin(value);
        }
        double offset = value - origin;
        addOffsets(more, more * offset, more * offset * offset);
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
