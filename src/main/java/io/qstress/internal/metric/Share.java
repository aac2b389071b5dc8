package io.qstress.internal.metric;

import java.io.Serializable;

/** The rows that fall on one side, such as "positive" or "right", and how that differs from the baseline. */
final class Share implements Serializable {
    private static final long serialVersionUID = 1L;
    double count;
    double gained;
    double lost;

    void add(boolean now, boolean before, double weight) {
        count += now ? weight : 0;
        if (now != before) {
            gained += now ? weight : 0;
            lost += now ? 0 : weight;
        }
    }

    Share merge(Share other) {
        count += other.count;
        gained += other.gained;
        lost += other.lost;
        return this;
    }
}
