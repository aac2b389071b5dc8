package io.qstress.internal.analysis;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * The groups of one sliced column: its most common values, then the nulls, then all other values pooled.
 *
 * @param column the column
 * @param values the values that have a group of their own, in the order in which they are shown
 */
public record Groups(Field column, List<String> values) {
    private static final int MOST_COLUMNS = 10;
    private static final int MOST_VALUES = 50;

    /** Finds the groups of each column, with a scan for each. */
    public static List<Groups> of(Table table, List<String> columns, Consumer<String> warn) {
        if (columns.size() > MOST_COLUMNS) {
            throw new InvalidJobException(
                    "Cannot slice by " + columns.size() + " columns: list at most " + MOST_COLUMNS + ".");
        }
        return columns.stream()
                .map(table::field)
                .distinct()
                .map(field -> of(table, field, warn))
                .toList();
    }

    private static Groups of(Table table, Field column, Consumer<String> warn) {
        List<Row> common = Stages.run(
                table.spark(),
                "Finding the groups",
                () -> table.rows()
                        .select(
                                key(column).as("value"),
                                table.weights().orElse(lit(1.0)).as("weight"))
                        .filter("value IS NOT NULL")
                        .groupBy("value")
                        .agg(functions.sum("weight").as("weight"))
                        .select(col("value").cast(DataTypes.StringType), col("weight"))
                        .orderBy(col("weight").desc(), col("value"))
                        .takeAsList(MOST_VALUES + 1));
        if (common.size() > MOST_VALUES) {
            warn.accept(column.name() + " has more than " + MOST_VALUES + " values. The " + MOST_VALUES
                    + " most common get a slice each, and the rest share one.");
        }
        boolean numbers = column.numeric() && column.lossless();
        Comparator<String> order =
                numbers ? Comparator.comparingDouble(Double::parseDouble) : Comparator.naturalOrder();
        return new Groups(
                column,
                common.stream()
                        .limit(MOST_VALUES)
                        .map(row -> row.getString(0))
                        .sorted(order)
                        .toList());
    }

    private static Column text(Field column) {
        return column.lossless() ? Sql.text(column.value(), column.type()) : column.asText();
    }

    /** Whole numbers are counted as they are, which is faster than as text. */
    private static Column key(Field column) {
        return column.lossless() && Sql.isWhole(column.type()) ? column.value() : text(column);
    }

    public int size() {
        return values.size() + 2;
    }

    public MeasuringPass.Slicing slicing() {
        Map<String, Integer> places =
                IntStream.range(0, values.size()).boxed().collect(Collectors.toMap(values::get, i -> i));
        UDF1<@Nullable String, Integer> place =
                value -> value == null ? places.size() : places.getOrDefault(value, places.size() + 1);
        return new MeasuringPass.Slicing(udf(place, DataTypes.IntegerType).apply(text(column)), size());
    }

    public Results.Slice slice(int group, long rows, Figures metrics) {
        return new ResultRecords.Slice(
                column.name(),
                group < values.size() ? values.get(group) : null,
                group > values.size(),
                rows,
                metrics.values,
                metrics.errors);
    }
}
