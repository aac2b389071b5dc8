package io.qstress.internal.model;

import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Collections;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Turns the column of true outcomes into what the metrics compare with. It never guesses which word is positive. */
final class Labels {
    private static final int MOST = 1000;
    private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");

    private Labels() {}

    /** A double (the quantity, or 1 and 0) or, in a multiclass task, the class's name. Null where there is no label. */
    static Column truth(Model model, Table table, Meaning meaning, Consumer<String> warn) {
        Field field = table.field(model.label().orElseThrow());
        Column known = Sql.masked(field.value(), table.codes(field.name()));
        if (meaning.task() == Task.REGRESSION) {
            field.requireNumeric("measure a regression's errors (for a classifier, set model.task) against");
            return known.cast(DataTypes.DoubleType);
        }
        if (field.stray() != null && field.stray().look() == Field.Look.NUMBERS) {
            field.requireNumeric("read the labels in");
        }
        Column number = known.cast(DataTypes.DoubleType);
        boolean spelt = !field.lossless() && meaning.task() == Task.MULTICLASS;
        Column text = spelt
                ? when(known.isNotNull(), field.asText())
                : field.numeric()
                        ? Sql.text(when(functions.not(functions.isnan(number)), number), DataTypes.DoubleType)
                        : known.cast(DataTypes.StringType);
        List<String> values = Stages.run(
                table.spark(), "Reading the labels", () -> distinct(table.rows().select(text)));
        if (values.isEmpty() && table.rows().isEmpty()) {
            throw Table.empty();
        } else if (values.isEmpty() || values.size() > MOST) {
            throw new InvalidJobException("Cannot use " + field.name() + " as a classifier's label: it has "
                    + (values.isEmpty() ? "no" : "more than " + MOST)
                    + " values. Name the column of true classes, or set model.task = regression.");
        }
        if (meaning.task() == Task.MULTICLASS) {
            if (!meaning.classes().isEmpty() && Collections.disjoint(values, meaning.classes())) {
                throw new InvalidJobException("Cannot compare the model's classes, " + Names.list(meaning.classes())
                        + ", with the labels in " + field.name() + ", " + Names.list(values)
                        + ": they have none in common. Give a column that is coded as the model's classes are.");
            }
            if (!meaning.classes().isEmpty() && !meaning.classes().containsAll(values)) {
                warn.accept("Some labels in " + field.name() + " are none of the model's classes, "
                        + Names.list(meaning.classes()) + ", so their rows always count as wrong: "
                        + Names.list(values.stream()
                                .filter(value -> !meaning.classes().contains(value))
                                .toList()) + ".");
            }
            return text;
        }
        String positive = positive(model, field, meaning, values);
        if (values.size() > 2) {
            warn.accept(field.name() + " has the labels " + Names.list(values) + ". All but " + positive
                    + " count as negative.");
        }
        return text.equalTo(positive).cast(DataTypes.DoubleType);
    }

    /** The least {@code MOST + 1} distinct values, found with no shuffle. */
    private static List<String> distinct(Dataset<Row> texts) {
        JavaRDD<TreeSet<String>> parts = Tree.fewTasks(texts.javaRDD()).mapPartitions(rows -> {
            TreeSet<String> seen = new TreeSet<>();
            while (rows.hasNext() && seen.size() <= MOST) {
                if (rows.next().get(0) instanceof String value) {
                    seen.add(value);
                }
            }
            return List.of(seen).iterator();
        });
        return List.copyOf(Tree.merge(parts, 100L * MOST, (a, b) -> {
                    b.stream().takeWhile(unused -> a.size() <= MOST).forEach(a::add);
                    return a;
                })
                .orElseGet(TreeSet::new));
    }

    private static String positive(Model model, Field field, Meaning meaning, List<String> values) {
        if (model.positiveLabel().isPresent()) {
            return Names.find(
                    "the positive label, among the values of " + field.name() + ",",
                    canonical(model.positiveLabel().get(), values),
                    values);
        } else if (!meaning.classes().isEmpty() && meaning.classes().containsAll(values)) {
            return meaning.classes().get(meaning.positive());
        }
        // Where the user chose the model's first class, "true" would be the wrong side as often as the right one.
        boolean usual = meaning.classes().isEmpty() || meaning.positive() == 1;
        for (List<String> pair : List.of(
                List.of("0", "1"), List.of("false", "true"), List.of("False", "True"), List.of("FALSE", "TRUE"))) {
            if (usual && pair.containsAll(values)) {
                return pair.get(1);
            }
        }
        throw new InvalidJobException("Cannot tell which value of " + field.name() + " is the positive one: it holds "
                + Names.list(values) + ". Name the one that a high score stands for in model.positiveLabel.");
    }

    /** A name as it is known, where it is the same number spelt another way: 1.0 for 1. */
    static String canonical(String name, List<String> known) {
        return !known.contains(name) && NUMBER.matcher(name).matches() ? Numbers.exact(Double.parseDouble(name)) : name;
    }
}
