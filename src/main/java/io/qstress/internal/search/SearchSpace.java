package io.qstress.internal.search;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Move;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleBiFunction;
import org.jspecify.annotations.Nullable;

/**
 * The stresses of one kind on some columns, and how to find the worst among them.
 *
 * @param <T> one such stress
 */
public interface SearchSpace<T> extends AutoCloseable {
    /**
     * One search.
     *
     * @param columns the places of the columns that may take part
     * @param start what an earlier search of the same columns found, if anything
     */
    record Task<T>(
            List<Integer> columns, double budget, @Nullable T start) {}

    /** A stress at about a multiple of its size. */
    record Multiple<T>(T stress, double factor) {}

    /**
     * A stress as a job makes it.
     *
     * @param summaries the answers to the moves' requests
     * @param lines the entries of {@code perturb} that repeat it, if any can
     * @param size the stress's size at some θ, from what it does there to its columns and to the model
     * @param heldOut from the metric on all rows to the metric on rows that the search did not see, or to NaN
     */
    record Delivery(
            List<Move> moves,
            List<Summary> summaries,
            List<Perturbation> lines,
            ToDoubleBiFunction<List<Results.Moved>, Results.Outcome> size,
            DoubleUnaryOperator heldOut) {}

    /** The columns that can take part. */
    List<Field> columns();

    /** The largest size at which a condition is tried. */
    double largestSize();

    /** The stress that changes nothing. */
    T none();

    /** For each column, how much it alone can do to the metric, on a scale that only ranks the columns. */
    double[] strengths();

    /** The worst stress of all the columns whose size on all rows is within a budget. */
    T worst(double budget);

    /** The worst stress that each task finds on the searched rows. The tasks share their passes. */
    List<T> improve(List<Task<T>> tasks);

    /** Each stress with the same shape at another size. Their {@link #size sizes} are those on all rows. */
    List<T> resized(List<Multiple<T>> multiples);

    double size(T stress);

    /** The baseline and then a variant for each stress, each of which is {@link #none}, {@link #worst} or {@link #resized}. The moves have the same places in every call. */
    Rewrite variants(List<T> stresses);

    /** The size of the stress that gives the columns another table's distributions. */
    double sizeToward(Table other, Consumer<String> warn);

    /** What a stress does, in the user's terms. Empty where it does nothing. */
    String inWords(T stress);

    /** Each column's part in a stress, in the order of the {@link #columns}. */
    List<FoundRecords.FoundColumn> parts(T stress);

    Delivery deliver(T stress);

    /** Gives up what it keeps on the executors. */
    @Override
    default void close() {}
}
