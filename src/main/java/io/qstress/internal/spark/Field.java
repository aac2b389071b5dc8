package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.col;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Json;
import io.qstress.internal.transport.ColumnMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * One of the user's columns.
 *
 * @param name its name, under which expressions see it typed
 * @param type that type
 * @param text where it was read from text and given a type, what else is known of it
 * @param stray where it was read from text and stays text, why it is not a number
 * @param rowIndex whether it is the index that pandas wrote beside a frame's columns
 */
public record Field(
        String name,
        DataType type,
        @Nullable Text text,
        @Nullable Stray stray,
        boolean rowIndex) {
    /**
     * @param column the working column that holds the cells as they were written
     * @param lossless whether the typed values say all that the cells do
     * @param code whether the typed values leave out part of a number, and not just how a missing value was spelt
     * @param decimals the most decimals that a cell has, or {@link ColumnMap#NO_ROUNDING}
     * @param commas whether the cells are numbers whose decimal mark is a comma
     * @param unit what stands beside the number in each cell, if anything
     */
    public record Text(String column, boolean lossless, boolean code, int decimals, boolean commas, String unit) {}

    /**
     * @param reason a sentence that shows the cell, and one with the remedy
     * @param look how much the column looks like numbers all the same
     * @param mark a cell, such as a dot, that other programs write for a missing value, if the column has one
     */
    public record Stray(String reason, Look look, @Nullable String mark) {
        public Stray(String reason, Look look) {
            this(reason, look, null);
        }
    }

    public enum Look {
        TEXT,
        MOSTLY_NUMBERS,
        NUMBERS
    }

    public static Field of(StructField field) {
        return new Field(field.name(), field.dataType(), null, null, isIndexName(field.name()));
    }

    /** Whether pandas gave this name to an index that had none. */
    public static boolean isIndexName(String name) {
        return name.matches("__index_level_\\d+__|Unnamed: 0(\\.\\d+)?");
    }

    public Column value() {
        return Sql.named(name);
    }

    public boolean numeric() {
        return type instanceof NumericType;
    }

    /** This field, or an error that says why it cannot serve as a number. */
    public Field requireNumeric(String use) {
        if (!numeric()) {
            String kind = type instanceof StringType ? "text" : type.simpleString();
            String why = stray != null
                    ? stray.reason()
                    : "it is a " + kind + " column. Choose a numeric one, or cast it in a view.";
            throw new InvalidJobException("Cannot " + use + " " + name + ": " + why);
        }
        return this;
    }

    /** The values as text: the very cells, where there were cells. */
    public Column asText() {
        return text != null ? col(text.column()) : Sql.text(value(), type);
    }

    /** The cells for a CSV file, in which every decimal mark is a point. */
    public Column asCsv() {
        return text != null && text.commas() ? functions.translate(asText(), ",.", ".") : asText();
    }

    /** The name, with any unit. */
    public String title() {
        return text == null || text.unit().isEmpty() ? name : name + " (" + text.unit() + ")";
    }

    /** Whether the values say all that the cells did. The number 1234 does not, for the postcode 01234. */
    public boolean lossless() {
        return text == null || text.lossless();
    }

    /** Whether it holds numbers whose cells say more than they do, such as postcodes or very long ids. */
    public boolean isCode() {
        return text != null && text.code();
    }

    /** What to tell a user of a column that {@link #isCode}. */
    public String lossHint() {
        return "As numbers, some cells of " + name
                + " lose leading zeros, a plus or digits. If it holds codes, declare it text: input.types = [{ column = "
                + Json.compact(name) + ", type = string }]";
    }

    /** The values typed where that loses nothing, and else as they were written. */
    public Column faithful() {
        return lossless() && (text == null || text.unit().isEmpty()) ? value() : asText();
    }

    /** The decimals to which the column can be rounded and keep its type, or {@link ColumnMap#NO_ROUNDING}. */
    public int decimals() {
        if (type instanceof DecimalType decimal) {
            return decimal.scale();
        }
        return Sql.isWhole(type) ? 0 : text != null ? text.decimals() : ColumnMap.NO_ROUNDING;
    }
}
