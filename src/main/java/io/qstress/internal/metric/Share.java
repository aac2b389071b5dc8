package io.qstress.internal.metric;

import java.io.Serializable;

/** The rows that fall on one side, such as "positive" or "right", and how that differs from the baseline. */
final class Share implements Serializable {
    double count;
    double gained;
    double lost;

    void add(boolean now, boolean before, double weight) {
        add(now ? 1 : 0, before ? 1 : 0, weight);
    }

    /** The sides are 1 and 0. */
    void add(double now, double before, double weight) {
        count += weight * now;
        if (now != before) {
            gained += weight * now;
            lost += weight * before;
        }
    }

    Share merge(Share other) {
        count += other.count;
        gained += other.gained;
        lost += other.lost;
        return this;
    }
}
