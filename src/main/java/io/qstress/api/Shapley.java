package io.qstress.api;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A request for Shapley effects: each input's share of the variance of the score or, where there is a classifier, of
 * the predicted class. They are estimated for the baseline and every θ.
 */
public final class Shapley {
    /** How the effects are estimated. */
    public enum Method {
        /** From the rows alone, by the variance of the output among each row's nearest neighbours. */
        NEIGHBOURS,
        /** By double Monte Carlo from the conditional laws of a {@link Sample}. */
        MONTECARLO
    }

    private final List<String> columns;
    private @Nullable Method method;
    private int neighbours = 6;
    private int rows = 20_000;
    private int variance = 100_000;
    private OptionalInt outer = OptionalInt.empty();
    private int inner = 3;
    private OptionalInt permutations = OptionalInt.empty();

    private Shapley(List<String> columns) {
        this.columns = columns;
    }

    /** Asks for the effects of up to 64 columns; with none, of every column that the model reads. */
    public static Shapley of(String... columns) {
        return new Shapley(List.of(columns));
    }

    /** The named columns, or an empty list. */
    public List<String> columns() {
        return columns;
    }

    /** Chooses the method. The default is Monte Carlo for a {@link Sample}, and neighbours for a table. */
    public Shapley method(Method choice) {
        return with(copy -> copy.method = choice);
    }

    /** The chosen method, or empty for the default. */
    public Optional<Method> method() {
        return Optional.ofNullable(method);
    }

    /** Sets how many rows, the row itself among them, make a neighbourhood: 2 to 1,000, by default 6. */
    public Shapley neighbours(int count) {
        return with(copy -> copy.neighbours = Require.between("the number of neighbours", count, 2, 1000));
    }

    /** How many rows make a neighbourhood. */
    public int neighbours() {
        return neighbours;
    }

    /** Sets the size, 100 to 500,000 and by default 20,000, to which a larger table is sampled for neighbours. */
    public Shapley rows(int count) {
        return with(copy -> copy.rows = Require.between("the rows for Shapley effects", count, 100, 500_000));
    }

    /** The size to which a larger table is sampled. */
    public int rows() {
        return rows;
    }

    /** Sets Monte Carlo's draws for the output's variance: at least 100, by default 100,000. */
    public Shapley variance(int draws) {
        return with(copy -> copy.variance = Require.between("the draws for the variance", draws, 100, 100_000_000));
    }

    /** Monte Carlo's draws for the output's variance. */
    public int variance() {
        return variance;
    }

    /**
     * Sets Monte Carlo's draws of the columns that are held fixed, for each subset or for all sampled orders together: at
     * least 50. The default is 20,000, halved for each column beyond six where every subset is taken.
     */
    public Shapley outer(int draws) {
        return with(copy -> copy.outer = OptionalInt.of(Require.between("the outer draws", draws, 50, 100_000_000)));
    }

    /** Monte Carlo's stated draws of the columns that are held fixed, if any. */
    public OptionalInt outer() {
        return outer;
    }

    /** Sets Monte Carlo's draws of the other columns for each outer draw: at least 2, by default 3. */
    public Shapley inner(int draws) {
        return with(copy -> copy.inner = Require.between("the inner draws", draws, 2, 100_000));
    }

    /** Monte Carlo's draws of the other columns for each outer draw. */
    public int inner() {
        return inner;
    }

    /**
     * Samples at least this many orders of the columns instead of taking every subset. By default every subset of up to
     * ten columns is taken, and 1,000 orders of more.
     */
    public Shapley permutations(int count) {
        return with(copy ->
                copy.permutations = OptionalInt.of(Require.between("the number of permutations", count, 1, 100_000)));
    }

    /** The stated number of sampled orders, if any. */
    public OptionalInt permutations() {
        return permutations;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Shapley that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(columns, method(), neighbours, rows, variance, outer, inner, permutations);
    }

    private Shapley with(Consumer<Shapley> change) {
        Shapley copy = new Shapley(columns);
        copy.method = method;
        copy.neighbours = neighbours;
        copy.rows = rows;
        copy.variance = variance;
        copy.outer = outer;
        copy.inner = inner;
        copy.permutations = permutations;
        change.accept(copy);
        return copy;
    }
}
