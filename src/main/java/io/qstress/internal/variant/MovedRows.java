package io.qstress.internal.variant;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.move.Reweighting;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The user's columns in one variant, as they are handed over. In a text file an unmoved column keeps its very cells; anywhere
 * else it has a type only where that loses nothing.
 *
 * @param rows the untouched rows, with any working columns
 * @param columns expressions over those, with any new weight last
 */
public record MovedRows(Dataset<Row> rows, List<Column> columns) {
    public static MovedRows of(Rewrite rewrite, Dataset<Row> rows, Variant variant, boolean toText) {
        List<Field> fields = rewrite.table().fields();
        Rewrite.Moved moved = rewrite.at(rows, fields, variant);
        List<Column> columns = new ArrayList<>();
        for (Field field : fields) {
            boolean cells = toText && field.text() != null;
            if (!rewrite.moves(field)) {
                columns.add((cells ? field.asCsv() : field.faithful()).as(field.name()));
                continue;
            }
            Column typed = moved.value().apply(field);
            Column value = toText ? Sql.text(typed, rewrite.type(field)) : typed;
            // A missing value keeps its mark, unless a move made it so.
            columns.add(
                    (cells ? coalesce(value, when(field.value().isNull(), field.asCsv())) : value).as(field.name()));
        }
        rewrite.weight(variant).ifPresent(weight -> columns.add(weight.as(Reweighting.COLUMN)));
        return new MovedRows(moved.rows(), List.copyOf(columns));
    }

    /** The table in one variant. */
    public static Dataset<Row> of(Rewrite rewrite, Variant variant) {
        return of(rewrite, rewrite.table().rows(), variant, false).with(List.of());
    }

    /**
     * The same, with a condition that always holds evaluated once for each row. It rides on a column that changes, since a filter
     * would have Spark derive constraints from the whole plan.
     */
    public MovedRows watched(Rewrite rewrite, Column watch) {
        List<String> names = rewrite.table().names();
        String rider = rewrite.moving().stream().map(Field::name).findFirst().orElse(Reweighting.COLUMN);
        int place = rewrite.moving().isEmpty() ? names.size() : names.indexOf(rider);
        List<Column> all = new ArrayList<>(columns);
        all.set(place, when(watch, all.get(place)).as(rider));
        return new MovedRows(rows, all);
    }

    /** The moved rows, with some more columns. */
    public Dataset<Row> with(List<Column> added) {
        return Sql.select(rows, columns, added);
    }
}
