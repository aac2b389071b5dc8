package io.qstress.internal.move;

import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import java.util.List;
import org.apache.spark.sql.types.DataTypes;

/** The working column that holds each row's random number. All moves share it, since it may hash hundreds of columns. */
public final class RowDraw {
    public static final Field FIELD = new Field(Sql.HIDDEN + "draw", DataTypes.LongType, null, null, false);

    private RowDraw() {}

    /** A table that has the working column. */
    public static Table prepare(Table table, long seed) {
        return List.of(table.rows().columns()).contains(FIELD.name())
                ? table
                : table.over(table.rows().withColumn(FIELD.name(), RowMove.Context.hash(table, lit(seed))));
    }
}
