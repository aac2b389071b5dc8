package io.qstress.api;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a later table differs from the input, and what that did to the model: {@code drift} in {@code results.json}.
 *
 * <p>Only qstress implements this interface and those within it, and later versions may add methods to them.
 */
public interface DriftResults {
    /** The later table's rows, after its filter. */
    long rows();

    /** The compared columns, in the order in which they were named, or else in the input's. */
    List<Compared> columns();

    /** The change in each metric that was explained, by the metric's name. */
    Map<String, Change> metrics();

    /** All the metrics of the later table, explained or not, by the names that gates use. One that it cannot give is NaN. */
    Map<String, Double> later();

    /** The columns that could not be compared, each with the reason. */
    Map<String, String> notCompared();

    /** One column in both tables. */
    interface Compared {
        /** Its name in the input. */
        String name();

        /** The population stability index over its cells. */
        double psi();

        /** The later table's share in cells that have no earlier row, such as new categories. */
        double unseen();

        /** Its largest change as a phrase, or null where no cell gains. */
        @Nullable
        String inWords();

        /** Its categories, or the ranges between its earlier deciles, and its missing values. Cells that both tables leave empty are left out. */
        List<Cell> cells();
    }

    /** Some values of a column, and their share of each table's weight. */
    interface Cell {
        /** What a reader calls the values. */
        String cell();

        /** Their share of the input. */
        double before();

        /** Their share of the later table. */
        double after();
    }

    /** One metric's change. {@link #before}, the {@link #contributions} and {@link #unexplained} add up to {@link #after}. */
    interface Change {
        /** How the earlier rows were given the later distributions. */
        Mode mode();

        /** The metric on the input. */
        double before();

        /** The metric on the later table; NaN where that table lacks the labels, or another column that the metric reads. */
        double after();

        /** The metric on the earlier rows once all the explained columns have their later distributions. */
        double expected();

        /** Each column's part in the change from {@link #before} to {@link #expected}. */
        Map<String, Double> contributions();

        /** The standard errors of the contributions, where orders of the columns were sampled. Empty where every set of columns was tried. */
        Map<String, Double> errors();

        /** {@link #after} less {@link #expected}. */
        double unexplained();

        /** The change that chance alone stays within 19 times in 20, between two samples of these sizes. NaN for a metric that has no interval. */
        double chance();

        /** For a metric that is read from bins, such as {@code auc}, a bound on the error of each contribution and of {@link #expected}; else 0. */
        double bound();

        /** Under weights, the effective rows on which {@link #expected} rests; else NaN. */
        double effectiveRows();

        /** The columns whose drift could not be followed, or leaves the weights too few rows. Where there are any, the parts are unsure. */
        List<String> unsure();
    }
}
