package io.qstress.internal.input;

import io.qstress.api.InvalidJobException;
import io.qstress.api.WeightIs;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Weighting;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * What a user says about an opened table: which rows count, and what some of its columns and values mean.
 *
 * @param filters conditions that a row must meet
 * @param missing by column, the codes that take no rank
 * @param weight the column of weights, if any
 * @param weightIs what they stand for, if the user says
 * @param id the columns that tell rows apart
 */
public record Roles(
        List<String> filters,
        Map<String, List<Double>> missing,
        @Nullable String weight,
        @Nullable WeightIs weightIs,
        List<String> id) {
    public static final Roles NONE = new Roles(List.of(), Map.of(), null, null, List.of());

    /** The options are the reader's, which say how text is read as numbers or dates. */
    public OpenedTable apply(OpenedTable opened, Readings readings, Map<String, String> options) {
        List<String> warnings = new ArrayList<>(opened.warnings());
        Table table = readings.plus(filters).apply(opened.table(), new CsvOptions(options), warnings::add);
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
        if (weight == null && weightIs != null) {
            throw new InvalidJobException(
                    "Cannot use input.weightIs without weights: name their column in input.weight, or remove it.");
        }
        Table unweighted = new Table(rows, table.fields(), codes, null, List.of(), null, List.of());
        Weighting weights = weight == null ? null : Weighting.of(unweighted, table.field(weight), weightIs);
        // Rows that were filtered or weighed no longer follow the laws that they were drawn from.
        boolean lawful = filters.isEmpty() && weights == null && codes.isEmpty();
        List<String> ids = Lists.map(id, name -> table.field(name).name());
        return new Table(rows, table.fields(), codes, weights, ids, lawful ? table.sample() : null, table.derived());
    }
}
