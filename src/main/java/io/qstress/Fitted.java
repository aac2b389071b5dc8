package io.qstress;

import io.qstress.api.Projection;
import io.qstress.internal.move.Fit;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table with the maps that were found for it, as {@link Stress#fit()} returns it. */
public final class Fitted {
    private final Fit fit;
    private final List<String> warnings;

    Fitted(FittedJob fitted) {
        fit = fitted.fit();
        warnings = fitted.job().warnings().list();
    }

    /** The intensities, rising. */
    public List<Double> thetas() {
        return Numbers.list(fit.thetas());
    }

    /** The table at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. */
    public Dataset<Row> rows(double theta) {
        return fit.rewrite().rows(fit.variant(theta));
    }

    /** What a perturbed column's distribution becomes at one of the {@link #thetas()}. */
    public Projection projection(String column, double theta) {
        List<String> names =
                fit.projections().stream().map(own -> own.plan().column()).toList();
        return fit.projections()
                .get(names.indexOf(Names.find("the perturbed column", column, names)))
                .projection(fit.fitted().positionOf(theta));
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
