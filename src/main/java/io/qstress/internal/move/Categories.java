package io.qstress.internal.move;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.internal.constraint.StatisticRule;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.StringType;

/** The names of some columns' values, from one scan. */
public final class Categories {
    private final Map<Field, List<String>> names = new HashMap<>();

    private Categories() {}

    public static Categories find(Table table, List<Field> fields) {
        fields.forEach(Categories::check);
        Categories categories = new Categories();
        if (!fields.isEmpty()) {
            List<List<String>> found = DistinctTexts.of(
                    table.rows(),
                    Lists.map(fields, field -> ColumnEncoding.text(field, table.codes(field.name()))),
                    "Finding the categories");
            IntStream.range(0, fields.size()).forEach(c -> categories.names.put(fields.get(c), found.get(c)));
        }
        return categories;
    }

    /** Whether a column's type is one whose values can be named. */
    public static boolean suits(Field field) {
        return ColumnEncoding.Holds.of(field) != ColumnEncoding.Holds.OTHER;
    }

    private static void check(Field field) {
        if (!suits(field)) {
            throw new InvalidJobException("Cannot take " + field.name() + " for categories: it holds "
                    + field.type().simpleString() + ". Derive a text column from it.");
        }
        requireWhole(field);
    }

    /** Refuses a column whose values would lose some of their cells when its rows are written. */
    public static void requireWhole(Field field) {
        if (field.isCode()) {
            throw new InvalidJobException("Cannot perturb " + field.name() + " so. " + field.lossHint());
        }
    }

    /** How many a column has, up to one more than the limit. */
    public int count(Field field) {
        return names.getOrDefault(field, List.of()).size();
    }

    List<String> of(Field field) {
        if (count(field) > DistinctTexts.MOST) {
            throw new InvalidJobException("Cannot take " + field.name() + " for categories: it has more than "
                    + Numbers.count(DistinctTexts.MOST) + " values. Derive a column that pools the rare ones.");
        }
        return names.getOrDefault(field, List.of());
    }

    /**
     * The category that a rule means. In a text column, one that {@code toward} brings is added to the names.
     *
     * @param all what all the column's rules name, which may tell two spellings apart
     */
    static String meant(Field field, StatisticRule rule, List<String> all, List<String> names) {
        String given = requireNonNull(rule.statistic().category());
        Optional<String> known = match(field, given, names);
        if (rule.arithmetic() instanceof Rule.Toward
                && field.type() instanceof StringType
                && known.filter(name -> name.equals(given) || !all.contains(name))
                        .isEmpty()) {
            names.add(given);
            return given;
        }
        return known.orElseGet(() -> Names.find("among the values of " + field.name() + " the category", given, names));
    }

    /** A number is matched in any spelling. */
    public static Optional<String> match(Field field, String given, List<String> names) {
        Optional<BigDecimal> number = field.numeric() ? number(given) : Optional.empty();
        return Lists.first(names, name -> number.isPresent() && number(name).equals(number))
                .or(() -> Names.match(given, names));
    }

    public static Optional<BigDecimal> number(String text) {
        try {
            return Optional.of(new BigDecimal(text).stripTrailingZeros());
        } catch (NumberFormatException e) {
            return Optional.empty();
        }
    }

    /** Asks for the weight of each of a column's categories. */
    public Summaries.Request request(Table table, Field field) {
        ColumnEncoding encoding =
                ColumnEncoding.of(table, Perturbation.of(field.name()), ColumnEncoding.Kind.CATEGORY, of(field));
        return new Summaries.Request(field.name(), encoding.value(table), new Summary.Needs());
    }

    /** Each category's share, given the answer to that. */
    public Map<String, Double> shares(Field field, Summary summary) {
        Map<String, Double> shares = new LinkedHashMap<>();
        of(field).forEach(name -> shares.put(name, summary.steps().mass(shares.size())));
        return shares;
    }
}
