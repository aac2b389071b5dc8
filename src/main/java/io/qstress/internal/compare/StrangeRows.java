package io.qstress.internal.compare;

import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;

/**
 * Some rows of a later table that hold what no row of the input does, and that a model may therefore refuse.
 *
 * @param what the values that they hold, as a phrase
 * @param gaps whether missing values are among those
 */
public record StrangeRows(Column condition, String what, boolean gaps) {
    private static final String STAGE = "Looking for what the model refuses";

    /**
     * The rows with a new category in any of a model's inputs, those with a gap where the input has none, and both together, as far as there are any.
     *
     * @param categorical the numeric inputs that the model takes for categories
     */
    public static List<StrangeRows> find(Table input, Table later, List<Field> inputs, List<Field> categorical) {
        List<Field> suited = Lists.filter(inputs, field -> Categories.suits(field) && !field.isCode());
        List<Field> named = Lists.filter(suited, field -> !field.numeric() || categorical.contains(field));
        Categories categories = Categories.find(input, named);
        Map<Field, Column> fresh = new LinkedHashMap<>();
        Lists.filter(named, field -> categories.count(field) <= DistinctTexts.MOST)
                .forEach(field -> fresh.put(
                        field,
                        ColumnRules.ofCategories(input, field, categories)
                                .encoding()
                                .value(later)
                                .equalTo(categories.count(field))));
        Map<Field, Column> gaps = new LinkedHashMap<>();
        suited.forEach(
                field -> gaps.put(field, ColumnEncoding.text(field, List.of()).isNull()));
        gaps.keySet().removeAll(occurring(input, gaps).keySet());
        List<StrangeRows> found = Stream.concat(
                        of(occurring(later, fresh), "a new category in ", false),
                        of(occurring(later, gaps), "no value of ", true))
                .toList();
        return found.size() < 2
                ? found
                : Lists.concat(
                        found,
                        List.of(new StrangeRows(
                                found.get(0).condition.or(found.get(1).condition),
                                found.get(0).what + ", or " + found.get(1).what,
                                true)));
    }

    private static Stream<StrangeRows> of(Map<Field, Column> conditions, String kind, boolean gaps) {
        return conditions.values().stream().reduce(Column::or).stream()
                .map(any -> new StrangeRows(any, kind + Names.list(Lists.map(conditions.keySet(), Field::name)), gaps));
    }

    /** The conditions that some row meets. */
    private static Map<Field, Column> occurring(Table table, Map<Field, Column> conditions) {
        Set<Column> met = Sql.occurring(table.rows(), conditions.values(), STAGE);
        Map<Field, Column> found = new LinkedHashMap<>(conditions);
        found.values().retainAll(met);
        return found;
    }

    /** A table without these rows. */
    public Table leftOutOf(Table later) {
        return later.over(Sql.select(
                Sql.keep(later.rows(), functions.not(condition)),
                Sql.named(List.of(later.rows().columns()))));
    }
}
