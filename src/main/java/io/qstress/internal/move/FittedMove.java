package io.qstress.internal.move;

import io.qstress.api.Perturbation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** All that it takes to make one move on any rows, at some θ. It stores itself in {@code transport.json} under its kind. */
public interface FittedMove {
    /** The moves of one column are made in this order. Each takes the value that the one before it gave. */
    enum Stage {
        /** A value becomes another. */
        VALUE,
        /** A value goes missing. */
        MISSING,
        /** A row's weight changes. */
        WEIGHT
    }

    /** The tag of its stored form. */
    String kind();

    Stage stage();

    String column();

    /** The rules that it carries out. */
    List<Perturbation> perturbations();

    /** The columns that it reads through a gauge. */
    default List<Gauge> gauges() {
        return List.of();
    }

    /** The type that its column has afterwards. It refuses a column that it cannot move. */
    DataType type(Field field);

    /** The same move at one of its θ alone. */
    FittedMove only(int position);

    /** What the executors need, which is broadcast. Kryo takes no records. */
    Object state();

    /** The table with any working column that its rows need. */
    default Table prepare(Table table, long seed) {
        return table;
    }

    RowMove bind(RowMove.Context context);

    Map<String, @Nullable Object> stored();

    /** Adds all that decides where a row goes. */
    void addTo(Checksum checksum);
}
