package io.qstress;

import io.qstress.api.Projection;
import io.qstress.internal.audit.Audit;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Plan;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table with the maps that were found for it, as {@link Stress#fit()} returns it. */
public final class Fitted {
    private final Audit audit;

    Fitted(Audit audit) {
        this.audit = audit;
    }

    /** The intensities, rising. */
    public List<Double> thetas() {
        return Numbers.list(audit.fit().thetas());
    }

    /** The table at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. */
    public Dataset<Row> rows(double theta) {
        return audit.rewrite().rows(audit.fit().maps().indexOf(theta) + 1);
    }

    /** What a perturbed column's distribution becomes at one of the {@link #thetas()}. */
    public Projection projection(String column, double theta) {
        List<String> names = audit.rewrite().plans().stream().map(Plan::column).toList();
        return audit.fit()
                .columns()
                .get(names.indexOf(Names.find("the perturbed column", column, names)))
                .projection(audit.fit().maps().indexOf(theta));
    }

    /** The maps alone, to save or to move other rows with. */
    public Transport transport() {
        return new Transport(audit.fit().maps());
    }

    /** Whatever a reader should know before trusting the moved rows, in plain sentences. */
    public List<String> warnings() {
        return audit.warnings();
    }
}
