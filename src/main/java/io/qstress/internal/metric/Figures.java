package io.qstress.internal.metric;

import io.qstress.api.Results;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The metrics of one group in one variant, with their errors and intervals, as the formulas write them. */
public final class Figures {
    /** The normal quantile of 0.975. */
    private static final double Z = 1.959963984540054;

    public final Map<String, Double> values = new LinkedHashMap<>();
    public final Map<String, Double> errors = new LinkedHashMap<>();
    public final Map<String, Results.Interval> intervals = new LinkedHashMap<>();

    /** For each grade at the baseline, the weight now in each grade. */
    public final List<List<Double>> migration = new ArrayList<>();

    /** The same group's sums at the baseline. */
    final Tally baseline;

    /** Each of these gets a rate, whether or not it is predicted here. */
    final Collection<String> classes;

    /** Where no score changes, as in the baseline, there are no intervals for changes. */
    private final boolean moved;

    /** The rows that a unit of weight counts as, for the figure that is being written. */
    double rowsPerWeight = 1;

    private Figures(Tally baseline, Collection<String> classes, boolean moved) {
        this.baseline = baseline;
        this.classes = classes;
        this.moved = moved;
    }

    static Figures of(List<Metric> metrics, Tally tally, Tally baseline, Collection<String> classes, boolean moved) {
        Figures figures = new Figures(baseline, classes, moved);
        Optional<WeightSums> weights = tally.find(WeightSums.class);
        for (Metric metric : metrics) {
            figures.rowsPerWeight =
                    weights.map(sums -> sums.rowsPerWeight(metric)).orElse(1.0);
            metric.formula().write(metric.name(), tally, figures);
        }
        tally.find(PairedSums.class).ifPresent(paired -> paired.write(figures));
        return figures;
    }

    /** The name of the interval of a metric's change from the baseline. */
    public static String change(String metric) {
        return metric.contains(".") ? metric.replaceFirst("\\.", "Change.") : metric + "Change";
    }

    /** The name of the interval of a challenger's metric less the first model's. */
    public static String difference(String metric) {
        return metric + "Difference";
    }

    void estimate(String name, Histogram.Estimate estimate) {
        values.put(name, estimate.value());
        errors.put(name, estimate.error());
    }

    void mean(String name, Moments levels, Moments changes) {
        values.put(name, levels.mean());
        normal(name, levels, 1);
        if (moved) {
            normal(change(name), changes, 1);
        }
    }

    void rate(String name, double count, double n) {
        values.put(name, count / n);
        wilson(name, count, n);
    }

    /** A rate that is 0 in the baseline by definition. */
    void changeRate(String name, double count, double n) {
        values.put(name, count / n);
        if (moved) {
            wilson(name, count, n);
        }
    }

    /** A rate, and an interval for the change in it. */
    void share(String name, Share share, double n) {
        rate(name, share.count, n);
        if (moved) {
            paired(change(name), share, n);
        }
    }

    /** Bonett and Price's interval for a paired difference of rates, which adds one row to each kind of flip. */
    void paired(String name, Share share, double weight) {
        double n = rowsPerWeight * weight;
        if (n > 0) {
            double up = (rowsPerWeight * share.gained + 1) / (n + 2);
            double down = (rowsPerWeight * share.lost + 1) / (n + 2);
            double half = Z * Math.sqrt((up + down - (up - down) * (up - down)) / (n + 2));
            intervals.put(name, new Results.Interval(Math.max(-1, up - down - half), Math.min(1, up - down + half)));
        }
    }

    private void wilson(String name, double part, double weight) {
        double count = rowsPerWeight * part;
        double n = rowsPerWeight * weight;
        if (n > 0) {
            double centre = (count + Z * Z / 2) / (n + Z * Z);
            double half = Z / (n + Z * Z) * Math.sqrt(Math.max(0, count * ((n - count) / n)) + Z * Z / 4);
            intervals.put(name, new Results.Interval(count == 0 ? 0 : centre - half, count >= n ? 1 : centre + half));
        }
    }

    /** The interval of a mean, times a factor. */
    void normal(String name, Moments moments, double factor) {
        if (rowsPerWeight * moments.weight > 1) {
            double half = Z * moments.sd() / Math.sqrt(rowsPerWeight * moments.weight - 1);
            intervals.put(
                    name, new Results.Interval(factor * (moments.mean() - half), factor * (moments.mean() + half)));
        }
    }
}
