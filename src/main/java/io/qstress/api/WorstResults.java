package io.qstress.api;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The stress that a {@link Worst} search found. It is made in full at θ = 1, and its figures there are measured on every row. */
public interface WorstResults {
    /** The metric that was searched. */
    String metric();

    /** Whether the metric was raised, and not lowered. */
    boolean raised();

    /** The metric on the untouched rows. */
    double baseline();

    /** The metric under the stress. The worst stress of this size takes the metric at least as far. */
    double value();

    /** The size that was allowed. With a condition it is the stress's own size or, where the condition is not met, the largest size that was tried. */
    double budget();

    /** The size of the stress. */
    double size();

    /** The condition whose least size was asked for, or null. */
    @Nullable
    String until();

    /** Whether the stress meets that condition; null where there is none. */
    @Nullable
    Boolean met();

    /** Under new weights, the metric on rows that the search did not see; else NaN. */
    double heldOut();

    /** How many rows the search looked at. */
    long searchedRows();

    /** What the stress does, such as "income 9% lower in the bottom half". The wording may change. Null where no stress was found, or none was needed. */
    @Nullable
    String inWords();

    /** The size at the θ of each scenario. */
    List<Double> sizes();

    /** The columns that were searched, largest first. */
    List<FoundColumn> columns();

    /** The other columns that were asked for, or that the model reads, each with the reason. */
    Map<String, String> notSearched();

    /** For a move, the perturbations that repeat it at θ = 1; else none. */
    List<Perturbation> perturb();

    /** One column's part in a stress that was found. */
    interface FoundColumn {
        /** The column's name in the table. */
        String name();

        /** Its root mean square move in standard deviations or, under new weights, the relative entropy of its cells' shares. */
        double size();

        /** What happens to it; null where nothing does. */
        @Nullable
        String inWords();

        /** The least size at which the condition holds with this column alone; NaN where there is none, or no condition. */
        double alone();

        /** What that stress does; null where there is none. */
        @Nullable
        String aloneInWords();

        /** For a move, where the column's distinct quantiles at 0, 5%, ..., 100% go. The move is linear between them, before any snap. */
        List<MovedQuantile> quantiles();

        /** For new weights, the column's cells that have rows. */
        List<WeightedCell> cells();
    }

    /** One point of a move that was found. */
    interface MovedQuantile {
        /** The level. */
        double level();

        /** The quantile before the move. */
        double observed();

        /** Where it goes. */
        double moved();
    }

    /** A range of a column between its deciles, a category, or its missing values. */
    interface WeightedCell {
        /** Its name, such as {@code above 14 and up to 21} or {@code (missing)}. */
        String cell();

        /** What the weight of its rows is multiplied by. A row gets the product of its cells' factors, scaled so that the total weight stays. */
        double factor();

        /** Its share of the weight before the stress. */
        double before();

        /** Its share under the stress. */
        double after();
    }
}
