package io.qstress.internal.move;

import io.qstress.internal.spark.Table;
import io.qstress.internal.tilt.Tilt;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;

/** A fitted move that changes no value, and multiplies each row's weight by a factor. */
public interface Reweighting extends FittedMove {
    /** The column that reweighted rows get. */
    String COLUMN = "qstress_weight";

    @Override
    default Optional<Reweighting> ofWeights() {
        return Optional.of(this);
    }

    @Override
    default String column() {
        return COLUMN;
    }

    /** Refuses a table that it cannot reweight. */
    void check(Table table);

    /** The rows' weights before any factor. */
    Column given(Table table);

    /** A row's factor at one θ, inside Spark's plan. */
    Column factor(Table table, int position);

    /** The doubles from which a task finds the factors by itself, with NaN for no value. They are the same at every θ. */
    List<Column> inputs(Table table);

    /** The factors at one θ, as a function of the {@link #inputs}. */
    Tilt tilt(int position);
}
