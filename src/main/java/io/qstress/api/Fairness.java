package io.qstress.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Asks how the {@link Model#favourable favourable} decisions fall among the groups of a column, at the baseline and under every stress.
 * The figures are evidence, and no legal test.
 *
 * <pre>{@code
 * Stress.of(loans).model(model).fairness(Fairness.of("sex"), Fairness.of("age").edges(25, 60).minRows(50))
 * }</pre>
 */
public final class Fairness {
    private final String column;
    private final List<Double> edges;
    private final long minRows;

    private Fairness(String column, List<Double> edges, long minRows) {
        this.column = Require.text("column name", column);
        this.edges = edges;
        this.minRows = minRows;
    }

    /** Compares the values of a column, which may have up to 50. The rows with no value are one more group. */
    public static Fairness of(String column) {
        return new Fairness(column, List.of(), 30);
    }

    /** The column's name, as it was given. */
    public String column() {
        return column;
    }

    /** Compares the ranges of a numeric column between up to 49 rising edges. A range includes its upper edge. */
    public Fairness edges(double... values) {
        Require.between("the number of edges", values.length, 1, 49);
        return new Fairness(column, Require.rising("the edges", values), minRows);
    }

    /** The edges, or an empty list where each value is a group. */
    public List<Double> edges() {
        return edges;
    }

    /** Sets how many scored rows a group needs at the baseline to be compared. The default is 30. */
    public Fairness minRows(long rows) {
        Require.that(rows >= 1, "Cannot use %d as minRows: give 1 or more.", rows);
        return new Fairness(column, edges, rows);
    }

    /** How many scored rows a group needs. */
    public long minRows() {
        return minRows;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fairness that
                && column.equals(that.column)
                && edges.equals(that.edges)
                && minRows == that.minRows;
    }

    @Override
    public int hashCode() {
        return List.of(column, edges, minRows).hashCode();
    }
}
