package io.qstress.internal.report;

import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.NumberStyle;
import java.util.ArrayList;
import java.util.List;

/** The rows of a chart that leads from one value of a metric to another, step by step. */
final class Waterfall {
    private final String metric;
    private final List<String> names = new ArrayList<>();
    private final List<String> labels = new ArrayList<>();
    private final List<String> colours = new ArrayList<>();
    private final List<Double> changes = new ArrayList<>();
    private final List<Double> levels = new ArrayList<>();

    Waterfall(String metric, String name, double start) {
        this.metric = metric;
        level(name, start);
    }

    /** A row that marks a value. */
    void level(String name, double value) {
        add(name, NumberStyle.metric(metric, value), Chart.UNTOUCHED, Double.NaN, value);
    }

    /** A row that goes on from the last. */
    void step(String name, double change, String colour) {
        add(name, NumberStyle.signed(metric, change), colour, change, levels.get(levels.size() - 1) + change);
    }

    private void add(String name, String label, String colour, double change, double level) {
        names.add(name);
        labels.add(label);
        colours.add(colour);
        changes.add(change);
        levels.add(level);
    }

    Chart chart(Scope scope) {
        return Chart.of(Metrics.title(metric), scope, "Step", names, "")
                .percent(Metrics.isRate(metric))
                .colours(colours)
                .labels(labels)
                .add(
                        Metrics.title(metric),
                        Chart.Kind.STEP,
                        Chart.FIRST,
                        List.of(new Chart.Frame(null, Numbers.array(levels), Numbers.array(changes))));
    }
}
