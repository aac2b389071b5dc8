package io.qstress.internal.move;

import io.qstress.api.Results;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.transport.ColumnMaps;
import java.util.List;
import java.util.Map;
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

    /** The same move at other θ, from the same summary. It refuses one that cannot be met. */
    SolvedMove at(double[] thetas);

    /** Refuses a θ that {@link #at} would, at less cost. */
    void check(double theta);

    double w2(int position);

    /** By column, the target of each level that has left its observed quantile. */
    Map<String, Map<Double, Double>> targets(int position);

    /** Its maps, where it sends each number of a column to another. */
    default Optional<ColumnMaps> maps() {
        return Optional.empty();
    }

    /** What must be summarized of the moved rows themselves, where the first summary cannot tell. */
    List<Summaries.Request> requests(RowMove rows);

    /** Takes a summary for each of the {@link #requests}. */
    Account account(List<Summary> answers);
}
