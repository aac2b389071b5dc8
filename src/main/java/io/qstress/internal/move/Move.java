package io.qstress.internal.move;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Summaries;
import java.util.List;

/** One change that a job asks for, checked against the table's columns. */
public interface Move {

    /** What the summary must find out, for any of these θ. */
    List<Summaries.Request> requests(double[] thetas);

    /** Whether anything at this θ differs from what it is at 0. */
    boolean movesAt(List<Summary> summaries, double theta);

    /** Whether each θ costs every executor a large table. */
    default boolean isHeavy() {
        return false;
    }

    /** Takes a summary for each of the {@link #requests}. It refuses a θ that cannot be met. */
    SolvedMove solve(List<Summary> summaries, double[] thetas);
}
