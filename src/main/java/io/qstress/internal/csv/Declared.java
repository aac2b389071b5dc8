package io.qstress.internal.csv;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.transport.ColumnMap;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;

/** Gives a text column a declared type by way of its units or its dates. */
public final class Declared {
    private Declared() {}

    /** The table with other values in a text column, which keeps its cells on the way out. */
    public static Table keepingCells(Table table, Field field, DataType type, Column values) {
        String cells = Sql.HIDDEN + "cells" + table.fields().indexOf(field) + "_";
        return table.retyped(
                field, type, values, new Field.Text(cells, false, false, ColumnMap.NO_ROUNDING, false, ""));
    }

    /** The table with the column in that type. It is empty where the cells have no units and no dates, so that a plain cast will do. */
    public static Optional<Table> read(Table table, Field field, DataType type, CsvOptions options) {
        if (!(field.type() instanceof StringType)) {
            return Optional.empty();
        } else if (type instanceof NumericType) {
            return Optional.of(Measures.of(table.rows(), List.of(field.value()), options)
                            .get(0))
                    .filter(Measures::found)
                    .map(measures -> measures.read(table, field, type, options));
        }
        return type instanceof DateType || type instanceof TimestampType || type instanceof TimestampNTZType
                ? Optional.of(Dates.of(table.rows(), field.value(), options))
                        .filter(Dates::found)
                        .map(dates -> dates.read(table, field, options))
                : Optional.empty();
    }
}
