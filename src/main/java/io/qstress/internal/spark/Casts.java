package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.col;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Names;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;

/** The types that a user gives to columns. */
public final class Casts {
    private Casts() {}

    public static DataType type(String name) {
        return Sql.analysed("the type " + Names.excerpt(name), () -> DataType.fromDDL(name));
    }

    /** Casts a column, after a look for a value that would be lost. */
    public static Column checked(Dataset<Row> rows, String column, Column value, DataType type) {
        // Spark 3.5 has try_cast in SQL alone, so the value needs a name.
        String condition = "try_cast(" + (type instanceof NumericType ? "try_cast(v AS DOUBLE)" : "v") + " AS "
                + type.sql() + ") IS NULL";
        if (Sql.isWhole(type)) {
            condition += " OR try_cast(v AS DOUBLE) % 1 <> 0";
        } else if (type instanceof DecimalType) {
            condition += " OR try_cast(string(v) AS DOUBLE) <> double(try_cast(v AS " + type.sql() + "))";
        }
        List<Row> misfit = rows.select(value.as("v"))
                .filter("v IS NOT NULL AND (" + condition + ")")
                .select(col("v").cast(DataTypes.StringType))
                .takeAsList(1);
        if (!misfit.isEmpty()) {
            throw new InvalidJobException("Cannot read " + column + " as " + type.simpleString() + ": it holds "
                    + Names.excerpt(misfit.get(0).getString(0))
                    + ". Correct the value, or choose another type in input.types.");
        }
        // By way of a decimal, "12.0" is a whole number in ANSI mode too.
        return (Sql.isWhole(type) ? value.cast(DataTypes.createDecimalType(38, 0)) : value).cast(type);
    }
}
