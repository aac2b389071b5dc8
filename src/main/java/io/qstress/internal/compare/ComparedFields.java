package io.qstress.internal.compare;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The columns to compare: those that are named, or else the model's inputs.
 *
 * @param leftOut the model's inputs that cannot be compared, each with the reason
 */
public record ComparedFields(List<Field> fields, Map<String, String> leftOut) {
    private static final int MOST = 500;

    /** The columns that may be compared, before it is known which the model reads. */
    public static List<Field> possible(List<String> named, Table table) {
        return Lists.filter(
                named.isEmpty() ? table.fields() : Lists.map(named, table::field),
                field -> CellColumn.obstacle(field, table) == null);
    }

    /** It refuses a named column that cannot be compared, and warns of such an input of the model. */
    public static ComparedFields of(List<String> named, Table table, List<Field> inputs, Consumer<String> warn) {
        List<Field> asked =
                named.isEmpty() ? Lists.filter(table.fields(), inputs::contains) : Lists.map(named, table::field);
        Map<String, String> leftOut = new LinkedHashMap<>();
        for (Field field : asked) {
            String obstacle = CellColumn.obstacle(field, table);
            if (Collections.frequency(asked, field) > 1) {
                throw new InvalidJobException(
                        "Cannot compare " + field.name() + " twice: list each column once in drift.columns.");
            } else if (obstacle != null && !named.isEmpty()) {
                throw new InvalidJobException("Cannot compare " + field.name() + ": " + obstacle + ". "
                        + (field.isCode() ? field.lossHint() : "Derive a number or a text from it, and name that."));
            } else if (obstacle != null) {
                leftOut.put(field.name(), obstacle);
                if (!Categories.suits(field)) {
                    warn.accept(
                            "The model reads " + field.name() + ", which cannot be compared: " + obstacle
                                    + ". Any drift or gap in it is left unexplained. Make each value that the model takes from it a column with derive, and have the model read those.");
                }
            }
        }
        List<Field> fields = Lists.filter(asked, field -> !leftOut.containsKey(field.name()));
        if (fields.isEmpty()) {
            throw nothingLeft(leftOut);
        } else if (fields.size() > MOST) {
            throw new InvalidJobException(
                    "Cannot compare " + fields.size() + " columns: list at most " + MOST + " in drift.columns.");
        }
        return new ComparedFields(fields, leftOut);
    }

    static InvalidJobException nothingLeft(Map<String, String> leftOut) {
        return new InvalidJobException("Cannot compare any column: " + Names.reasons(leftOut, "the model reads none")
                + ". Name others in drift.columns.");
    }
}
