package io.qstress.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A policy that the score only rises, or only falls, as one input rises. Each row that has a value is scored at the input's
 * distinct quantiles at 0, 5%, ..., 100%, with derived columns following and the other columns held.
 *
 * <pre>{@code
 * Stress.of(loans).model(model).monotone(Monotone.up("arrears"), Monotone.down("income").tolerance(1e-4))
 * }</pre>
 */
public final class Monotone {
    private final String column;
    private final boolean rises;
    private final double tolerance;

    private Monotone(String column, boolean rises, double tolerance) {
        this.column = Require.text("column name", column);
        this.rises = rises;
        this.tolerance = tolerance;
    }

    /** The score must not fall as this column rises. */
    public static Monotone up(String column) {
        return new Monotone(column, true, 1e-9);
    }

    /** The score must not rise as this column rises. */
    public static Monotone down(String column) {
        return new Monotone(column, false, 1e-9);
    }

    /** The column's name, as it was given. */
    public String column() {
        return column;
    }

    /** Whether the score should rise, and not fall. */
    public boolean rises() {
        return rises;
    }

    /** Sets how far a row's score may go the wrong way, in the score's unit. The default is 1e-9. */
    public Monotone tolerance(double allowed) {
        Require.that(
                Require.finite("a tolerance", allowed) >= 0, "Cannot use %s as a tolerance: give 0 or more.", allowed);
        return new Monotone(column, rises, allowed);
    }

    /** How far a row's score may go the wrong way. */
    public double tolerance() {
        return tolerance;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Monotone that
                && column.equals(that.column)
                && rises == that.rises
                && tolerance == that.tolerance;
    }

    @Override
    public int hashCode() {
        return List.of(column, rises, tolerance + 0.0).hashCode();
    }
}
