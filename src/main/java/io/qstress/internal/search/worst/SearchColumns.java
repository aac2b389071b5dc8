package io.qstress.internal.search.worst;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Followers;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * The columns that a search may move or weigh, as far as their types tell.
 *
 * @param leftOut the model's other inputs, each with the reason
 */
record SearchColumns(List<Field> fields, Map<String, String> leftOut) {
    private static final int MOST = 500;

    /** The columns that are named, or else the model's inputs. For a move, a derived input gives way to the columns that it is made from. */
    static SearchColumns of(List<String> named, boolean moves, Table table, BoundModel model, Followers followers) {
        Map<String, String> leftOut = new LinkedHashMap<>();
        List<Field> fields = Lists.map(named, table::field);
        fields.forEach(field -> check(field, fields, moves, table, followers));
        List<Field> inputs = moves
                ? Lists.filter(followers.withSources(model.adapter().uses()), field -> !followers.has(field))
                : model.adapter().uses();
        for (Field input : named.isEmpty() ? inputs : List.<Field>of()) {
            Optional.ofNullable(obstacle(input, moves, table, model))
                    .ifPresent(reason -> leftOut.put(input.name(), reason));
        }
        List<Field> chosen = named.isEmpty()
                ? Lists.filter(table.fields(), field -> inputs.contains(field) && !leftOut.containsKey(field.name()))
                : fields;
        if (chosen.isEmpty()) {
            throw nothingLeft(leftOut, moves);
        } else if (chosen.size() > MOST) {
            throw new InvalidJobException(
                    "Cannot search " + chosen.size() + " columns: list at most " + MOST + " in worst.columns.");
        }
        return new SearchColumns(chosen, leftOut);
    }

    private static void check(Field field, List<Field> all, boolean moves, Table table, Followers followers) {
        String cannot = "Cannot search " + field.name();
        if (Collections.frequency(all, field) > 1) {
            throw new InvalidJobException(cannot + " twice: list each column once.");
        } else if (field.name().equals(table.weight())) {
            throw new InvalidJobException(cannot + ": it is the weight. Copy it to another column first.");
        } else if (moves
                && !field.numeric()
                && (field.stray() == null || field.stray().look() == Field.Look.TEXT)) {
            throw new InvalidJobException(
                    cannot + " by moves: it is not a number. With mode = reweight the search takes categories too.");
        } else if (moves) {
            field.requireNumeric("search");
        } else if (!Categories.suits(field)) {
            throw new InvalidJobException(
                    cannot + ": it holds " + field.type().simpleString() + ". Derive a number or a text from it.");
        }
        Lists.first(
                        followers.withSources(List.of(field)),
                        source -> moves && !source.equals(field) && all.contains(source))
                .ifPresent(source -> {
                    throw new InvalidJobException(
                            cannot + " together with " + source.name()
                                    + ", from which it is derived: it would no longer follow that column. List one of the two.");
                });
    }

    /** Why one of the model's inputs takes no part by default, or null where it does. */
    private static @Nullable String obstacle(Field field, boolean moves, Table table, BoundModel model) {
        if (moves && !field.numeric()) {
            return field.type() instanceof StringType
                    ? "it is text"
                    : "it is of type " + field.type().simpleString();
        }
        return moves && model.adapter().categorical().contains(field)
                ? "the model takes it as a category"
                : CellColumn.obstacle(field, table);
    }

    static InvalidJobException nothingLeft(Map<String, String> leftOut, boolean moves) {
        return new InvalidJobException("Cannot search any column: " + Names.reasons(leftOut, "the model reads none")
                + ". Name others in worst.columns"
                + (moves ? ", or set mode = reweight, which takes categories too." : "."));
    }
}
