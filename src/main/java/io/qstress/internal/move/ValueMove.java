package io.qstress.internal.move;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import java.util.Optional;
import org.apache.spark.sql.types.DataType;

/** A fitted move that gives some rows another value in one column, or none. */
public interface ValueMove extends FittedMove {
    /** The moves of one column are made in this order. Each takes the value that the one before it gave. */
    enum Stage {
        /** A value becomes another. */
        VALUE,
        /** A value goes missing. */
        MISSING
    }

    @Override
    default Optional<ValueMove> ofValues() {
        return Optional.of(this);
    }

    default Stage stage() {
        return Stage.VALUE;
    }

    /** The type that its column has afterwards. It refuses a column that it cannot move. */
    DataType type(Field field);

    /** What the executors need, which is broadcast. Kryo takes no records. */
    Object state();

    /** The table with any working column that the move reads. */
    default Table prepare(Table table, long seed) {
        return table;
    }

    RowMove bind(RowMove.Context context);
}
