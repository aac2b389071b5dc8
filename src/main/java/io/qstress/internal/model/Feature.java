package io.qstress.internal.model;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/**
 * One input of a model that is scored in batches.
 *
 * @param name the column's name, or the expression
 * @param number its value, where it is a number or a boolean
 * @param text its text, where that says more than the number does
 * @param reads the columns that it depends on
 * @param plain whether it is just its one column
 */
public record Feature(
        String name, @Nullable Column number, @Nullable Column text, List<Field> reads, boolean plain) {
    /** What a model takes a feature for. */
    public enum Use {
        NUMBER,
        TEXT,
        EITHER
    }

    /** Binds a column's name or an expression. A column that moves has no cells any more, only values. */
    public static Feature of(String given, Use use, Binding binding) {
        Table table = binding.table();
        Optional<Field> column = table.match(given);
        if (column.isEmpty()) {
            DataType type = table.check(given, binding.warn());
            table.refuseRandom(given);
            boolean numeric = type instanceof NumericType || type instanceof BooleanType;
            if (use == Use.NUMBER && !numeric) {
                throw new InvalidJobException("Cannot feed " + Names.excerpt(given)
                        + " to a numeric input of the model: it gives " + type.simpleString() + ". Cast or encode it.");
            }
            Column text = numeric ? null : expr(given).cast(DataTypes.StringType);
            return new Feature(given, numeric ? expr(given) : null, text, table.reads(given), false);
        }
        Field field = column.get();
        boolean numeric = field.numeric() || field.type() instanceof BooleanType;
        boolean strayed = field.stray() != null && field.stray().look() == Field.Look.NUMBERS;
        if (!numeric && (use == Use.NUMBER || (use == Use.EITHER && strayed))) {
            field.requireNumeric("feed the model the numbers in");
        }
        boolean cells = field.text() != null
                && !binding.moved().contains(field.name())
                && (!numeric || use == Use.TEXT || (use == Use.EITHER && !field.lossless()));
        Column text = cells ? field.asText() : numeric ? null : field.value().cast(DataTypes.StringType);
        return new Feature(given, numeric ? field.value() : null, text, List.of(field), true);
    }

    /** The feature's number and text, as far as it has them. */
    public List<Column> values() {
        return Stream.of(number, text).filter(Objects::nonNull).toList();
    }

    /** Whether the feature's number and text are those of its one column, and so follow from that column's new values. */
    public boolean isItsColumn() {
        if (!plain) {
            return false;
        }
        List<Column> own = List.of(field().value(), field().value().cast(DataTypes.StringType));
        return field().numeric() || own.containsAll(values());
    }

    /** The one column of a {@link #plain} feature. */
    public Field field() {
        return reads.get(0);
    }

    /** Whether the feature is a column that was read from text and stays text. */
    public boolean isUntypedColumn() {
        return plain && field().stray() != null;
    }

    public Feature withText(Column other) {
        return new Feature(name, number, other, reads, plain);
    }

    /** The feature's text, or else its number as plain digits. */
    public Column asText() {
        return text != null ? text : digits(requireNonNull(number));
    }

    /** A number as plain digits, or null where it is missing. */
    public static Column digits(Column number) {
        Column value = number.cast(DataTypes.DoubleType);
        return Sql.text(when(functions.not(functions.isnan(value)), value), DataTypes.DoubleType);
    }

    /** For an engine that takes whatever it is given: the listed features, else all of the table's inputs. */
    public static List<Feature> any(Binding binding) {
        List<String> listed = binding.model().features();
        return Lists.map((listed.isEmpty() ? binding.inputs() : listed), name -> of(name, Use.EITHER, binding));
    }

    /** The names of some features, with each column as the table spells it. */
    public static List<String> resolved(List<Feature> features) {
        return Lists.map(features, feature -> feature.plain() ? feature.field().name() : feature.name());
    }

    /** The columns that some features depend on, each once. */
    public static List<Field> reads(Stream<Feature> features) {
        return features.flatMap(feature -> feature.reads().stream()).distinct().toList();
    }
}
