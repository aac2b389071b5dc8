package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Projection;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Variant;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table with the maps that were found for it, as {@link Stress#fit()} returns it. */
public final class Fitted {
    private final SolvedStresses fit;
    private final List<String> warnings;

    Fitted(SolvedStresses fit, List<String> warnings) {
        this.fit = fit;
        this.warnings = warnings;
    }

    /** The intensities, rising; those of any stress, where there are several. */
    public List<Double> thetas() {
        return Numbers.list(fit.thetas());
    }

    /** The table at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. */
    public Dataset<Row> rows(double theta) {
        return MovedRows.of(fit.rewrite(), fit.variant(null, theta));
    }

    /** The same for one of the named stresses. */
    public Fitted stress(String name) {
        return new Fitted(fit.only(name), warnings);
    }

    /** What a column's distribution becomes at one of the {@link #thetas()}, where a move aims at its quantiles alone. */
    public Projection projection(String column, double theta) {
        Variant variant = fit.variant(null, theta);
        List<FittedColumn> projected =
                fit.solved().stream().flatMap(move -> move.projected().stream()).toList();
        List<String> names = Lists.map(projected, own -> own.plan().column());
        if (names.isEmpty()) {
            throw new InvalidJobException("Cannot give a projection of " + column
                    + ": only a move of quantiles alone has one. Read the results' columns instead.");
        }
        int place = names.indexOf(Names.find("the perturbed column", column, names));
        return projected.get(place).projection(variant.position(0));
    }

    /** The maps alone, to save or to move other rows with. */
    public Transport transport() {
        return new Transport(fit.fitted());
    }

    /** Whatever a reader should know before trusting the moved rows, in plain sentences. */
    public List<String> warnings() {
        return warnings;
    }
}
