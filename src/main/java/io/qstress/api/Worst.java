package io.qstress.api;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stress that qstress finds by itself: the one of a given size that takes a metric furthest, or the least one under which a condition holds.
 *
 * <pre>{@code
 * Worst.raise("expectedLoss").columns("income", "amount").budget(0.25)
 * Worst.raise("expectedLoss").until("expectedLoss >= 1.2 * baseline.expectedLoss")
 * }</pre>
 *
 * <p>The size of a move is the root of the sum, over its columns, of the squared root mean square move in standard deviations. Under
 * {@link Mode#REWEIGHT} the size is the relative entropy of the new weights. The search is local, so what it finds is a real stress, and only a lower bound on the worst.
 */
public final class Worst {
    private final String metric;
    private final boolean raises;
    private List<String> columns = List.of();
    private OptionalDouble budget = OptionalDouble.empty();
    private @Nullable SecondTable budgetTable;
    private @Nullable String until;
    private boolean snap = true;

    private Worst(String metric, boolean raises) {
        this.metric = Require.text("name of a metric", metric);
        this.raises = raises;
    }

    /** Starts a search for the stress that raises a metric most. The metric is a mean or a sum over rows, built in or the user's own. */
    public static Worst raise(String metric) {
        return new Worst(metric, true);
    }

    /** The same for the stress that lowers it most. */
    public static Worst lower(String metric) {
        return new Worst(metric, false);
    }

    /** The metric's name, as it was given. */
    public String metric() {
        return metric;
    }

    /** Whether the metric is raised, and not lowered. */
    public boolean raises() {
        return raises;
    }

    /** Sets the columns that may move, up to 500. The default is the model's inputs that can. Of more than 50, the 50 that bear most on the metric are searched. */
    public Worst columns(String... names) {
        return with(copy -> copy.columns = List.of(names));
    }

    /** The columns that may move, or an empty list for the default. */
    public List<String> columns() {
        return columns;
    }

    /** Sets the size of the stress: above 0, and at most 10. */
    public Worst budget(double size) {
        Require.that(
                size > 0 && size <= 10,
                "Cannot use %s as a budget: give a size above 0, and at most 10. A move of a quarter of a standard deviation is 0.25.",
                size);
        return sized(copy -> copy.budget = OptionalDouble.of(size));
    }

    /** The size of the stress, where it is given as a number. */
    public OptionalDouble budget() {
        return budget;
    }

    /** Takes the size from another table: that of the stress which gives the searched columns that table's distributions. */
    public Worst budget(SecondTable other) {
        return sized(copy -> copy.budgetTable = other);
    }

    /** The table that gives the size, if one does. */
    public Optional<SecondTable> budgetTable() {
        return Optional.ofNullable(budgetTable);
    }

    /** In place of a budget, asks for the least size at which a condition holds, up to 3 for a move and 2 for new weights. The condition reads the metrics as a {@link Gate} does. */
    public Worst until(String condition) {
        return sized(copy -> copy.until = Require.text("condition", condition));
    }

    /** The condition whose least size is asked for, if any. */
    public Optional<String> until() {
        return Optional.ofNullable(until);
    }

    /** With true, which is the default, each moved value goes to the nearest value that its column has. New weights move no value, and pass this over. */
    public Worst snap(boolean toObserved) {
        return with(copy -> copy.snap = toObserved);
    }

    /** Whether moved values go to the nearest value that their column has. */
    public boolean snap() {
        return snap;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Worst that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(metric, raises, columns, budget, budgetTable(), until(), snap);
    }

    /** A size takes the place of any that was set before. */
    private Worst sized(Consumer<Worst> change) {
        return with(copy -> {
            copy.budget = OptionalDouble.empty();
            copy.budgetTable = null;
            copy.until = null;
            change.accept(copy);
        });
    }

    private Worst with(Consumer<Worst> change) {
        Worst copy = new Worst(metric, raises);
        copy.columns = columns;
        copy.budget = budget;
        copy.budgetTable = budgetTable;
        copy.until = until;
        copy.snap = snap;
        change.accept(copy);
        return copy;
    }
}
