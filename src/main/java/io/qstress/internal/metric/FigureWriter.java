package io.qstress.internal.metric;

import io.qstress.api.Results;
import java.util.Collection;
import java.util.Optional;

/**
 * Writes one metric's value, error and intervals into the figures of a group and variant.
 *
 * @param baseline the same group's sums at the baseline
 * @param classes the classes that get a rate, whether or not they are predicted in this group
 * @param moved whether any score can differ from the baseline's; if not, changes get no intervals
 * @param rowsPerWeight how many rows a unit of weight counts as, among the rows over which the metric is taken
 */
record FigureWriter(Figures figures, Tally baseline, Collection<String> classes, boolean moved, double rowsPerWeight) {
    /** The normal quantile of 0.975. */
    static final double Z = 1.959963984540054;

    void value(String name, double value) {
        figures.values.put(name, value);
    }

    void mean(String name, Moments levels, Moments changes) {
        value(name, levels.mean());
        normal(name, levels, 1);
        if (moved) {
            normal(Figures.change(name), changes, 1);
        }
    }

    void rate(String name, double count, double n) {
        value(name, count / n);
        wilson(name, count, n);
    }

    /** A rate that is 0 in the baseline by definition. */
    void changeRate(String name, double count, double n) {
        value(name, count / n);
        if (moved) {
            wilson(name, count, n);
        }
    }

    /** A rate, and an interval for the change in it. */
    void share(String name, Share share, double n) {
        rate(name, share.count, n);
        if (moved) {
            paired(Figures.change(name), share.gained, share.lost, n);
        }
    }

    /** Bonett and Price's interval for a paired difference of rates, which adds one row to each kind of flip. */
    void paired(String name, double gained, double lost, double weight) {
        double n = rowsPerWeight * weight;
        if (n > 0) {
            double up = (rowsPerWeight * gained + 1) / (n + 2);
            double down = (rowsPerWeight * lost + 1) / (n + 2);
            double half = Z * Math.sqrt((up + down - (up - down) * (up - down)) / (n + 2));
            figures.intervals.put(
                    name, new Results.Interval(Math.max(-1, up - down - half), Math.min(1, up - down + half)));
        }
    }

    private void wilson(String name, double part, double weight) {
        wilson(rowsPerWeight * part, rowsPerWeight * weight)
                .ifPresent(interval -> figures.intervals.put(name, interval));
    }

    /** Wilson's interval for so many of n rows; empty where there is no row. */
    static Optional<Results.Interval> wilson(double count, double n) {
        double centre = (count + Z * Z / 2) / (n + Z * Z);
        double half = Z / (n + Z * Z) * Math.sqrt(Math.max(0, count * ((n - count) / n)) + Z * Z / 4);
        return n > 0
                ? Optional.of(new Results.Interval(count == 0 ? 0 : centre - half, count >= n ? 1 : centre + half))
                : Optional.empty();
    }

    /** The interval of a mean, times a factor. */
    void normal(String name, Moments moments, double factor) {
        if (rowsPerWeight * moments.weight > 1) {
            double half = Z * moments.sd() / Math.sqrt(rowsPerWeight * moments.weight - 1);
            figures.intervals.put(
                    name, new Results.Interval(factor * (moments.mean() - half), factor * (moments.mean() + half)));
        }
    }
}
