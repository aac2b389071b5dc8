package io.qstress.internal.cli;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Lays the fields of a table's structs out as columns, so that they can be described. */
public final class StructFields {
    private final List<Field> fields = new ArrayList<>();
    private final List<Column> added = new ArrayList<>();
    private final Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    private StructFields() {}

    /** The table in which each struct is followed by its fields, named as SQL names them: {@code address.zip}. */
    public static Table laidOut(Table table) {
        StructFields found = new StructFields();
        found.taken.addAll(table.names());
        for (Field field : table.fields()) {
            found.fields.add(field);
            found.addInside(field.name(), field.value(), field.type());
        }
        if (found.added.isEmpty()) {
            return table;
        }

        return new Table(
                Sql.select(table.rows(), Sql.named(List.of(table.rows().columns())), found.added),
                found.fields,
                table.missing(),
                table.weighting(),
                table.id(),
                table.sample(),
                table.derived());
    }

    private void addInside(String path, Column value, DataType type) {
        if (type instanceof StructType struct) {
            for (StructField inner : struct.fields()) {
                String name = path + "." + inner.name();
                while (!taken.add(name)) {
                    name += " (in the struct)";
                }
                Column own = value.getField(inner.name());
                fields.add(new Field(name, inner.dataType(), null, null, false));
                added.add(own.as(name));
                addInside(name, own, inner.dataType());
            }
        }
    }
}
