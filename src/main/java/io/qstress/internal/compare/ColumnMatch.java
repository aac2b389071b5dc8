package io.qstress.internal.compare;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * How one of the input's columns is read from a later table. No value is lost or rounded on the way.
 *
 * @param field the column as both tables have it
 * @param own the later table's column of that name, if it has one
 * @param widened whether both tables now hold doubles, since the later one has numbers that the input's type does not hold
 * @param gaps whether the later table is known to lack some values
 * @param obstacle why the column cannot be read, with the remedy; else null
 */
record ColumnMatch(
        Field field,
        @Nullable Field own,
        boolean widened,
        boolean gaps,
        @Nullable String obstacle) {
    /** Matches each of the input's columns by name. One scan tells whether values fit another type, and whether whole numbers have gaps. */
    static List<ColumnMatch> all(Table input, Table later, Predicate<Field> gapsMatter) {
        // The first round only lists the conditions, by supposing that each is met.
        List<Column> conditions = new ArrayList<>();
        input.fields().forEach(field -> of(field, later, gapsMatter, conditions::add));
        Set<Column> met = Sql.occurring(later.rows(), conditions, "Matching the later table's columns");
        return Lists.map(input.fields(), field -> of(field, later, gapsMatter, met::contains));
    }

    private static ColumnMatch of(Field field, Table later, Predicate<Field> gapsMatter, Predicate<Column> occurs) {
        Field own = later.match(field.name()).orElse(null);
        if (own == null) {
            return new ColumnMatch(
                    field,
                    null,
                    false,
                    false,
                    "it has no such column. Add it, under the input's name for it. "
                            + Names.suggest(field.name(), later.names()));
        }
        boolean gaps = gapsMatter.test(field) && occurs.test(own.value().isNull());
        if (isAlike(field, own) || field.type() instanceof StringType || fits(own, field.type(), later, occurs)) {
            return new ColumnMatch(field, own, false, gaps, null);
        } else if (field.numeric() && (own.numeric() || fits(own, DataTypes.DoubleType, later, occurs))) {
            return new ColumnMatch(
                    new Field(field.name(), DataTypes.DoubleType, field.text(), null, field.rowIndex()),
                    own,
                    true,
                    gaps,
                    null);
        }
        return new ColumnMatch(
                field,
                own,
                false,
                false,
                "the column holds " + own.type().simpleString() + " there and "
                        + field.type().simpleString()
                        + " in the input, and not all its values are of both types. "
                        + (own.stray() == null
                                ? "Give it the same type in both tables."
                                : own.stray().reason()));
    }

    private static boolean isAlike(Field field, Field own) {
        return field.type().catalogString().equals(own.type().catalogString());
    }

    /** Whether every value survives in another type: text must be read, and any other value must come back as it was. */
    private static boolean fits(Field own, DataType type, Table later, Predicate<Column> occurs) {
        String value = Sql.quote(own.name());
        String cast = cast(value, type);
        Column lost = expr(
                own.type() instanceof StringType
                        ? cast + " IS NULL"
                        : "NOT (" + cast(cast, own.type()) + " <=> " + value + ")");
        Column present = own.type() instanceof DoubleType || own.type() instanceof FloatType
                ? functions.not(functions.isnan(own.value()))
                : lit(true);

        return Sql.accepts(() -> later.rows().select(lost))
                && !occurs.test(own.value().isNotNull().and(present).and(lost));
    }

    private static String cast(String value, DataType type) {
        return "try_cast(" + value + " AS " + type.sql() + ")";
    }

    /** The later table's values under the input's name, with any cells beside them. A column that cannot be read is all null. */
    List<Column> columns() {
        Field read = obstacle == null ? own : null;
        Column cells = read == null ? lit(null).cast(DataTypes.StringType) : read.asText();
        Column value = read == null
                ? lit(null).cast(field.type())
                : isAlike(field, read)
                        ? read.value()
                        : field.type() instanceof StringType ? cells : expr(cast(Sql.quote(read.name()), field.type()));
        return Stream.concat(
                        Stream.of(value.as(field.name())),
                        Stream.ofNullable(field.text()).map(text -> cells.as(text.column())))
                .toList();
    }

    /** A sentence on a difference in how the two tables write the column, if it may matter. */
    Optional<String> caution() {
        if (own == null || obstacle != null) {
            return Optional.empty();
        } else if (!unit(own).isEmpty() && !unit(field).isEmpty() && !unit(own).equals(unit(field))) {
            return Optional.of(field.name() + " is in " + unit(own) + ", and the input has it in " + unit(field)
                    + ". The numbers are compared as they stand.");
        }
        return Optional.of(field.name() + " holds " + own.type().simpleString() + ", and is read as "
                        + field.type().simpleString() + ", as in the input.")
                .filter(unused -> own.numeric() != field.numeric());
    }

    private static String unit(Field field) {
        return field.text() == null ? "" : field.text().unit();
    }
}
