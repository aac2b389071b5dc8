package io.qstress.internal.metric;

import java.io.Serializable;

/**
 * What a unit of some rows' weight is worth in an interval: Kish's effective size over the total, where the input's weights
 * count as rows and only the factors are uneven.
 */
final class Worth implements Serializable {
    private static final long serialVersionUID = 1L;
    private double total;
    private double timesFactor;

    /** The weight includes the factor. */
    void add(double weight, double factor) {
        total += weight;
        timesFactor += weight * factor;
    }

    void merge(Worth other) {
        total += other.total;
        timesFactor += other.timesFactor;
    }

    /** 1 where no factor was added. */
    double value() {
        return timesFactor > 0 ? total / timesFactor : 1;
    }
}
