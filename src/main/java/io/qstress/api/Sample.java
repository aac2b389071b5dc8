package io.qstress.api;

import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Rows to draw from known laws that a Gaussian copula joins. Columns are independent unless they are correlated. */
public final class Sample {
    private final long rows;
    private final Map<String, Law> columns;
    private final Map<Set<String>, Double> correlations;

    private Sample(long rows, Map<String, Law> columns, Map<Set<String>, Double> correlations) {
        this.rows = rows;
        this.columns = columns;
        this.correlations = correlations;
    }

    /** Starts a sample of at least one row, with no columns yet. */
    public static Sample of(long rows) {
        Require.that(rows > 0, "Cannot draw %d rows: ask for at least one.", rows);
        return new Sample(rows, Map.of(), Map.of());
    }

    /** Adds a column of doubles, under a name that no other column has in any case. */
    public Sample column(String name, Law law) {
        Require.that(
                columns.keySet().stream().noneMatch(name::equalsIgnoreCase),
                "Cannot add column %s twice: rename one.",
                name);
        Map<String, Law> more = new LinkedHashMap<>(columns);
        more.put(Require.text("column name", name), law);
        return new Sample(rows, Collections.unmodifiableMap(more), correlations);
    }

    /** Sets the copula's correlation, strictly between -1 and 1, of two columns that were already added. */
    public Sample correlate(String first, String second, double rho) {
        for (String name : List.of(first, second)) {
            Require.that(
                    columns.containsKey(name),
                    "Cannot correlate %s: there is no such column. Choose from %s.",
                    name,
                    columns.keySet());
        }
        Require.that(!first.equals(second), "Cannot correlate %s with itself: name two columns.", first);
        Require.that(
                Math.abs(rho) < 1,
                "Cannot correlate %s and %s by %s: rho lies strictly between -1 and 1.",
                first,
                second,
                rho);
        Map<Set<String>, Double> more = new HashMap<>(correlations);
        Require.that(
                more.put(Set.of(first, second), rho) == null,
                "Cannot correlate %s and %s twice: remove one entry.",
                first,
                second);
        return new Sample(rows, columns, more);
    }

    /** How many rows are drawn. */
    public long rows() {
        return rows;
    }

    /** Each column's law, in the columns' order. */
    public Map<String, Law> columns() {
        return columns;
    }

    /** The copula's correlation of two columns: 1 for a column with itself, and 0 where none was set. */
    public double correlation(String first, String second) {
        return first.equals(second) ? 1 : correlations.getOrDefault(Set.of(first, second), 0.0);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Sample that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(rows, List.copyOf(columns.entrySet()), correlations);
    }
}
