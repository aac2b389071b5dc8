package io.qstress.internal.move;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.TextPlaces;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * One column read as a double: null outside its subgroup, and not finite where it has no value.
 *
 * @param holds what the column held when the move was fitted
 * @param where the subgroup's condition, if any
 * @param codes the values that stand for a missing one
 * @param categories for {@link Kind#CATEGORY}, those that are known
 * @param range for a {@link Kind#VALUE} that has been summarized, its least and its greatest
 * @param ranks for {@link Kind#RANK}, values of known rank
 */
public record ColumnEncoding(
        String column,
        Kind kind,
        Holds holds,
        @Nullable String where,
        List<Double> codes,
        List<String> categories,
        List<Double> range,
        @Nullable Knots ranks) {
    public enum Kind {
        VALUE,
        /** The value's place among the categories, or their number where it is none of them. */
        CATEGORY,
        /** 1 where the value is missing, else 0. */
        MISSING,
        /** The value's mid-rank. */
        RANK
    }

    /** Types within which a category has one name. */
    public enum Holds {
        NUMBERS,
        TEXT,
        FLAGS,
        DATES,
        OTHER;

        static Holds of(Field field) {
            DataType type = field.type();
            return field.numeric()
                    ? NUMBERS
                    : type instanceof StringType
                            ? TEXT
                            : type instanceof BooleanType ? FLAGS : type instanceof DateType ? DATES : OTHER;
        }
    }

    static ColumnEncoding of(Table table, Perturbation perturbation, Kind kind, List<String> categories) {
        Field field = table.field(perturbation.column());
        String name = field.name();
        String where = perturbation.where().orElse(null);
        return new ColumnEncoding(name, kind, Holds.of(field), where, table.codes(name), categories, List.of(), null);
    }

    /** The same column, read for whether its value is missing. */
    public ColumnEncoding gaps() {
        return new ColumnEncoding(column, Kind.MISSING, holds, where, codes, List.of(), List.of(), null);
    }

    /** The same numeric column, read for which of some numbers it holds. */
    public ColumnEncoding among(double[] numbers) {
        List<String> names = Lists.map(
                Numbers.list(numbers),
                number -> BigDecimal.valueOf(number).stripTrailingZeros().toPlainString());
        return new ColumnEncoding(column, Kind.CATEGORY, holds, where, codes, names, List.of(), null);
    }

    public ColumnEncoding ranked(Knots knots) {
        return new ColumnEncoding(column, Kind.RANK, holds, where, codes, List.of(), List.of(), knots);
    }

    public ColumnEncoding within(double least, double greatest) {
        return new ColumnEncoding(column, kind, holds, where, codes, categories, List.of(least, greatest), ranks);
    }

    /** It reads the untouched row. A table's own codes count too. */
    public Column value(Table table) {
        Field field = table.field(column);
        List<Double> all = Stream.concat(codes.stream(), table.codes(field.name()).stream())
                .distinct()
                .toList();
        Column value = switch (kind) {
            case VALUE -> number(field.requireNumeric("weigh rows by"), all);
            case MISSING -> known(field, all).isNull().cast(DataTypes.DoubleType);
            case CATEGORY -> place(field, known(field, all));
            case RANK -> rank(number(field.requireNumeric("rank"), all));
        };
        Column filled = coalesce(value, Sql.NAN);
        return where == null ? filled : when(expr(where), filled);
    }

    private static Column number(Field field, List<Double> codes) {
        return Sql.masked(field.value().cast(DataTypes.DoubleType), codes);
    }

    /** A column with null where it has no value. */
    public static Column known(Field field, List<Double> codes) {
        // Spark takes NaN for the greatest number.
        return field.numeric()
                ? when(functions.abs(number(field, codes)).lt(Double.POSITIVE_INFINITY), field.value())
                : field.value();
    }

    /** A column's categories by name, with null where it has no value. */
    public static Column text(Field field, List<Double> codes) {
        return Sql.text(known(field, codes), field.type());
    }

    /** A number's name depends on its type, which may not be the one that was fitted, so it is matched by its value too. */
    private Column place(Field field, Column value) {
        if (Holds.of(field) != holds) {
            throw new InvalidJobException("Cannot find the categories of " + field.name() + ": it holds "
                    + field.type().simpleString() + ", and was fitted on " + Names.of(holds) + " ("
                    + Names.list(categories)
                    + "). Give it the type that it had, as with input.types.");
        }
        boolean numbers = field.numeric();
        int unknown = categories.size();
        Map<Object, Integer> places = new HashMap<>();
        for (int c = 0; c < categories.size(); c++) {
            places.put(categories.get(c), c);
            if (numbers) {
                places.putIfAbsent(Categories.number(categories.get(c)).orElseThrow(), c);
            }
        }
        TextPlaces.Place place = name -> {
            boolean respelt = numbers && name != null && !places.containsKey(name);
            return places.getOrDefault(
                    respelt ? Categories.number(requireNonNull(name)).orElseThrow() : name, unknown);
        };
        Column text = Sql.text(value, field.type());
        Column found = TextPlaces.of(Sql.isWhole(field.type()) ? value : text, text, place);
        return when(value.isNotNull(), found.cast(DataTypes.DoubleType));
    }

    private Column rank(Column number) {
        Knots knots = requireNonNull(ranks);
        UDF1<@Nullable Double, @Nullable Double> rank =
                value -> value == null || !Double.isFinite(value) ? null : knots.midRank(value);
        return udf(rank, DataTypes.DoubleType).apply(number);
    }

    /** The columns that it reads. It refuses a condition that the table cannot evaluate. */
    public List<Field> reads(Table table) {
        Optional.ofNullable(where).ifPresent(table::analyseCondition);
        return Stream.concat(
                        Stream.of(table.field(column)),
                        Stream.ofNullable(where).flatMap(own -> table.reads(own).stream()))
                .toList();
    }

    public Map<String, @Nullable Object> stored() {
        Map<String, @Nullable Object> form = Json.object("name", column, "reads", Names.of(kind));
        form.putAll(Json.object("holds", Names.of(holds), "where", where, "missing", codes, "categories", categories));
        form.putAll(Json.object("range", range, "knots", ranks == null ? null : ranks.stored()));
        return form;
    }

    public static ColumnEncoding read(Node node) {
        return new ColumnEncoding(
                node.get("name").text(),
                node.get("reads").choice(Kind.class),
                node.get("holds").choice(Holds.class),
                node.get("where").present() ? node.get("where").text() : null,
                Numbers.list(node.get("missing").numbers()),
                node.get("categories").texts(),
                Numbers.list(node.get("range").numbers()),
                node.get("knots").present() ? Knots.read(node.get("knots")) : null);
    }

    public void addTo(Checksum checksum) {
        Stream.concat(
                        Stream.of(column, Names.of(kind), Names.of(holds), Objects.requireNonNullElse(where, "")),
                        categories.stream())
                .forEach(checksum::add);
        checksum.add(Numbers.array(codes));
        checksum.add(Numbers.array(range));
        if (ranks != null) {
            Stream.of(ranks.values, ranks.below, ranks.through, new double[] {ranks.total})
                    .forEach(checksum::add);
        }
    }
}
