package io.qstress.internal.metric;

import io.qstress.api.Results;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;

/** The metrics of one group in one variant, with their errors and intervals, as the formulas write them. */
public final class Figures {
    public final Map<String, Double> values = new LinkedHashMap<>();
    public final Map<String, Double> errors = new LinkedHashMap<>();
    public final Map<String, Results.Interval> intervals = new LinkedHashMap<>();

    /** For each grade at the baseline, the weight now in each grade. */
    public final List<List<Double>> migration = new ArrayList<>();

    private Figures() {}

    /** The last three arguments are those of a {@link FigureWriter}. */
    static Figures of(List<Metric> metrics, Tally tally, Tally baseline, Collection<String> classes, boolean moved) {
        Figures figures = new Figures();
        DoubleFunction<FigureWriter> writers =
                rowsPerWeight -> new FigureWriter(figures, baseline, classes, moved, rowsPerWeight);
        Optional<WeightSums> weights = tally.find(WeightSums.class);
        for (Metric metric : metrics) {
            double rowsPerWeight =
                    weights.map(sums -> sums.rowsPerWeight(metric)).orElse(1.0);
            metric.formula().write(tally, metric.name(), writers.apply(rowsPerWeight));
        }
        tally.find(PairedSums.class).ifPresent(paired -> paired.write(writers));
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
}
