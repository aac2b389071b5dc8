package io.qstress.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Asks why a model's metrics differ on a later table, and which inputs did it.
 *
 * <pre>{@code
 * Stress.of(may).model(model).drift(Drift.to(june).metrics("positiveRate", "accuracy")).run().drift()
 * }</pre>
 *
 * <p>The earlier rows are given the later table's distribution in each set of columns, and a column's contribution is its Shapley value
 * in that game. That is done by moves, unless the test's mode is {@link Mode#REWEIGHT} or a metric needs a label.
 */
public final class Drift {
    private final SecondTable later;
    private final List<String> columns;
    private final List<String> metrics;

    private Drift(SecondTable later, List<String> columns, List<String> metrics) {
        this.later = later;
        this.columns = columns;
        this.metrics = metrics;
    }

    /** Compares the input with a later table, which is read with the input's missing codes, derived columns and weight. */
    public static Drift to(SecondTable later) {
        return new Drift(later, List.of(), List.of());
    }

    /** The later table. */
    public SecondTable later() {
        return later;
    }

    /** Sets the columns to compare, up to 500. The default is the model's inputs. Of more than 50, the 50 that do most alone get contributions. */
    public Drift columns(String... names) {
        return new Drift(later, List.of(names), metrics);
    }

    /** The columns to compare, or an empty list for the default. */
    public List<String> columns() {
        return columns;
    }

    /** Sets the metrics to explain. The default is {@code mean}, and {@code positiveRate} and {@code accuracy} where the model has them. */
    public Drift metrics(String... names) {
        return new Drift(later, columns, List.of(names));
    }

    /** The metrics to explain, or an empty list for the default. */
    public List<String> metrics() {
        return metrics;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Drift that
                && later.equals(that.later)
                && columns.equals(that.columns)
                && metrics.equals(that.metrics);
    }

    @Override
    public int hashCode() {
        return List.of(later, columns, metrics).hashCode();
    }
}
