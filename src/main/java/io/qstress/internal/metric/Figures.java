package io.qstress.internal.metric;

import io.qstress.api.Results;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The metrics of one group in one variant, with their errors and intervals, as the formulas write them. */
public final class Figures {
    /** The normal quantile of 0.975. */
    private static final double Z = 1.959963984540054;

    public final Map<String, Double> values = new LinkedHashMap<>();
    public final Map<String, Double> errors = new LinkedHashMap<>();
    public final Map<String, Results.Interval> intervals = new LinkedHashMap<>();

    /** Each of these gets a rate, whether or not it is predicted here. */
    final Collection<String> classes;

    /** The baseline gets no intervals for changes. */
    private final boolean moved;

    private Figures(Collection<String> classes, boolean moved) {
        this.classes = classes;
        this.moved = moved;
    }

    static Figures of(List<Metric> metrics, Tally tally, Collection<String> classes, boolean moved) {
        Figures figures = new Figures(classes, moved);
        metrics.forEach(metric -> metric.formula().write(metric.name(), tally, figures));
        return figures;
    }

    /** The name of the interval of a metric's change from the baseline. */
    public static String change(String metric) {
        return metric.contains(".") ? metric.replaceFirst("\\.", "Change.") : metric + "Change";
    }

    void estimate(String name, Histogram.Estimate estimate) {
        values.put(name, estimate.value());
        errors.put(name, estimate.error());
    }

    void mean(String name, Moments levels, Moments changes) {
        values.put(name, levels.mean());
        normal(name, levels);
        if (moved) {
            normal(change(name), changes);
        }
    }

    /** A rate that is 0 in the baseline by definition. */
    void changeRate(String name, double count, double n) {
        values.put(name, count / n);
        if (moved) {
            wilson(name, count, n);
        }
    }

    /** A rate, and Bonett and Price's interval for the paired change in it, which adds one row to each kind of flip. */
    void share(String name, Share share, double n) {
        values.put(name, share.count / n);
        wilson(name, share.count, n);
        if (moved && n > 0) {
            double up = (share.gained + 1) / (n + 2);
            double down = (share.lost + 1) / (n + 2);
            double half = Z * Math.sqrt((up + down - (up - down) * (up - down)) / (n + 2));
            intervals.put(
                    change(name), new Results.Interval(Math.max(-1, up - down - half), Math.min(1, up - down + half)));
        }
    }

    private void wilson(String name, double count, double n) {
        if (n > 0) {
            double centre = (count + Z * Z / 2) / (n + Z * Z);
            double half = Z / (n + Z * Z) * Math.sqrt(Math.max(0, count * (n - count) / n) + Z * Z / 4);
            intervals.put(name, new Results.Interval(count == 0 ? 0 : centre - half, count >= n ? 1 : centre + half));
        }
    }

    private void normal(String name, Moments moments) {
        if (moments.weight > 1) {
            double half = Z * moments.sd() / Math.sqrt(moments.weight - 1);
            intervals.put(name, new Results.Interval(moments.mean() - half, moments.mean() + half));
        }
    }
}
