package io.qstress.internal.input;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * What a user says about an opened table: which rows count, and what some of its columns and values mean.
 *
 * @param filters conditions that a row must meet
 * @param missing by column, the codes that take no rank
 * @param weight the column of weights, if any
 * @param id the columns that tell rows apart
 */
public record Roles(
        List<String> filters,
        Map<String, List<Double>> missing,
        @Nullable String weight,
        List<String> id) {
    public static final Roles NONE = new Roles(List.of(), Map.of(), null, List.of());

    /** The options are the reader's, which say how text is read as numbers or dates. */
    public OpenedTable apply(OpenedTable opened, Readings readings, Map<String, String> options) {
        Table table = readings.plus(filters).apply(opened.table(), new CsvOptions(options));
        List<String> warnings = new ArrayList<>(opened.warnings());
        return new OpenedTable(apply(table, warnings::add), opened.detected(), opened.paths(), warnings);
    }

    private Table apply(Table table, Consumer<String> warn) {
        Dataset<Row> rows = table.rows();
        for (String filter : filters) {
            rows = rows.filter(table.over(rows).condition(filter, warn));
        }
        Map<String, List<Double>> codes = new HashMap<>();
        missing.forEach((column, values) -> {
            Field field = table.field(column);
            if (field.stray() == null || field.stray().look() == Field.Look.TEXT) {
                field.requireNumeric("declare missing codes for");
            }
            boolean single = field.type().equals(DataTypes.FloatType);
            values.forEach(code -> codes.computeIfAbsent(field.name(), unused -> new ArrayList<>())
                    .add(single ? (double) code.floatValue() : code));
        });
        String weights = weight == null
                ? null
                : table.field(weight).requireNumeric("weigh rows by").name();
        // Rows that were filtered or weighed no longer follow the laws that they were drawn from.
        boolean lawful = filters.isEmpty() && weights == null && codes.isEmpty();
        Table result = new Table(
                rows,
                table.fields(),
                codes,
                weights,
                id.stream().map(name -> table.field(name).name()).toList(),
                lawful ? table.sample() : null,
                table.derived());
        result.weights().ifPresent(column -> checkWeights(result, column));
        return result;
    }

    private static void checkWeights(Table table, Column weight) {
        String name = requireNonNull(table.weight());
        Column valid = weight.geq(0)
                .and(weight.lt(Double.POSITIVE_INFINITY))
                .and(functions.not(weight.isin(table.codes(name).toArray())));
        List<Row> wrong = Stages.run(
                table.spark(),
                "Checking the weights",
                () -> table.rows()
                        .filter(functions.not(coalesce(valid, lit(false))))
                        .select(weight)
                        .takeAsList(1));
        if (!wrong.isEmpty()) {
            throw new InvalidJobException(
                    "Cannot weigh rows by " + name + ": it holds "
                            + (wrong.get(0).isNullAt(0)
                                    ? "a missing value"
                                    : Numbers.exact(wrong.get(0).getDouble(0)))
                            + ", and a weight must be a number that is not negative. Correct it, or leave such rows out with input.where.");
        }
    }
}
