package io.qstress.internal.move;

import io.qstress.api.Results;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.tilt.Weights;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.MoveWords;
import java.util.List;
import java.util.Optional;

/** A move at some θ, with all that the driver knows of it. A position is the place of a θ among those. */
public interface SolvedMove {
    /**
     * What the results say of a move.
     *
     * @param observed its columns
     * @param moved the same at each θ
     */
    record Account(List<Results.Observed> observed, List<List<Results.Moved>> moved, List<String> warnings) {}

    /** The part that moves rows, and is stored. */
    FittedMove fitted();

    /** The same move at other θ, from the same summary. Each must have passed {@link #check}, and must then be {@link #confirm confirmed}. */
    SolvedMove at(double[] thetas);

    /** Refuses a θ that cannot be met, as far as the summary tells. */
    void check(double theta);

    /** Refuses one of its θ that only the table itself has shown to be out of reach. */
    default void confirm(int position) {}

    /** NaN where it sends no number to another. */
    default double w2(int position) {
        return Double.NaN;
    }

    /** Its targets at one of its θ. */
    List<Goal> goals(int position);

    /** What it does at one of its θ, in the user's terms, such as "income down 10%". Empty where it does nothing. */
    default String inWords(int position) {
        return MoveWords.ofGoals(goals(position));
    }

    /** Its maps, where it sends each number of a column to another. */
    default Optional<ColumnMaps> maps() {
        return Optional.empty();
    }

    /** Its projections, where it aims at one column's quantiles alone. */
    default Optional<FittedColumn> projected() {
        return Optional.empty();
    }

    /** The rows' new weights at one of its θ, where it changes the weights. It refuses a θ that no weights meet. */
    default Optional<Weights> weights(int position) {
        return Optional.empty();
    }

    /** Where it changes the weights, a numeric column's quantiles under the old ones, at the levels of a result's curve. */
    default Optional<double[]> observedCurve(String column) {
        return Optional.empty();
    }

    /** What must be summarized of the moved rows themselves, where the first summary cannot tell. */
    default List<Summaries.Request> requests(RowMove.Context context) {
        return List.of();
    }

    /** What a task must add up of the moved rows. It adds what it reads to the values that the task fetches. */
    default Optional<BlockCount> count(RowMove.Context context, Fetch fetch) {
        return Optional.empty();
    }

    /** What the move does to the rows, given a summary for each of the {@link #requests}, and the totals of any {@link #count}. */
    Account account(List<Summary> answers, double[] totals);
}
