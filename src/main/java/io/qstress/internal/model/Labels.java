package io.qstress.internal.model;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.DistinctTexts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;

/** The true outcomes, from a column or an expression. It never guesses which word is positive. */
public final class Labels {

    private static final List<List<String>> PAIRS =
            List.of(List.of("0", "1"), List.of("false", "true"), List.of("False", "True"), List.of("FALSE", "TRUE"));

    private final Table table;

    /** The column, or a stand-in with the expression's text and type. */
    private final Field field;

    private final Column known;
    private final List<Field> reads;
    private final Map<Boolean, List<String>> valuesBySpelling = new HashMap<>();

    private Labels(Table table, Field field, Column known, List<Field> reads) {
        this.table = table;
        this.field = field;
        this.known = known;
        this.reads = reads;
    }

    public static Labels of(String given, Table table, Consumer<String> warn) {
        Optional<Field> column = table.match(given);
        if (column.isEmpty() && !table.reads(given).isEmpty()) {
            Field standIn = new Field(given, table.check(given, warn), null, null, false);
            return new Labels(table, standIn, expr(given), table.reads(given));
        }
        Field field = table.field(given);
        return new Labels(table, field, Sql.masked(field.value(), table.codes(field.name())), List.of(field));
    }

    public List<Field> reads() {
        return reads;
    }

    /** Whether a multiclass task has labels, such as 01 and 1, that only their spelling tells apart. */
    public boolean haveTwins() {
        return ClassNames.haveTwins(
                values(true).stream().map(ClassNames::unpadded).distinct().toList());
    }

    /** A double (the quantity, or 1 and 0) or, in a multiclass task, the class's name. Null where there is no label. */
    public Column truth(Model model, OutputMeaning meaning, Consumer<String> warn) {
        if (meaning.task() == Task.REGRESSION) {
            field.requireNumeric("measure a regression's errors (for a classifier, set model.task) against");
            return known.cast(DataTypes.DoubleType);
        } else if (meaning.task() == Task.MULTICLASS) {
            checkAgainst(meaning.classes(), warn);
            return text(true);
        }
        // Padding tells labels apart only where it tells the model's classes apart.
        UnaryOperator<String> core =
                ClassNames.haveTwins(meaning.classes()) ? UnaryOperator.identity() : ClassNames::unpadded;
        List<String> values = values(false).stream().map(core).distinct().toList();
        String positive = positive(model, meaning, values);
        if (values.size() > 2) {
            warn.accept(field.name() + " has the labels " + Names.list(values) + ". All but " + positive
                    + " count as negative.");
        }
        Set<String> spellings = new LinkedHashSet<>(List.of(positive));
        values(false).stream()
                .filter(value -> core.apply(value).equals(positive))
                .forEach(spellings::add);
        return text(false).isin(spellings.toArray()).cast(DataTypes.DoubleType);
    }

    /** Whether every label is one of these classes. */
    boolean areAmong(List<String> classes) {
        return values(false).stream()
                .allMatch(value -> ClassNames.match(value, classes).isPresent());
    }

    private void checkAgainst(List<String> classes, Consumer<String> warn) {
        List<String> values = values(true);
        Predicate<String> strange = value -> haveTwins()
                ? !classes.contains(value)
                : ClassNames.match(value, classes).isEmpty();
        List<String> strangers = classes.isEmpty() ? List.of() : Lists.filter(values, strange);
        if (strangers.size() == values.size()) {
            throw new InvalidJobException("Cannot compare the model's classes, " + Names.list(classes)
                    + ", with the labels in " + field.name() + ", " + Names.list(values)
                    + ": they have none in common. Give a column that is coded as the model's classes are.");
        } else if (!strangers.isEmpty()) {
            warn.accept("Some labels in " + field.name() + " are none of the model's classes, " + Names.list(classes)
                    + ", so their rows always count as wrong: " + Names.list(strangers) + ".");
        }
    }

    /** The labels as text. {@code asSpelt} keeps a file's cells, where their numbers would lose some of the spelling. */
    private Column text(boolean asSpelt) {
        if (asSpelt && !field.lossless()) {
            return when(known.isNotNull(), field.asText());
        }
        return field.numeric() ? Feature.digits(known) : known.cast(DataTypes.StringType);
    }

    private List<String> values(boolean asSpelt) {
        if (field.stray() != null && field.stray().look() == Field.Look.NUMBERS) {
            field.requireNumeric("read the labels in");
        }
        List<String> values = valuesBySpelling.computeIfAbsent(
                asSpelt,
                unused -> DistinctTexts.of(table.rows(), List.of(text(asSpelt)), "Reading the labels")
                        .get(0));
        if (values.isEmpty() && table.rows().isEmpty()) {
            throw Table.empty();
        } else if (values.isEmpty() || values.size() > DistinctTexts.MOST) {
            throw new InvalidJobException("Cannot use " + field.name() + " as a classifier's label: it has "
                    + (values.isEmpty() ? "no" : "more than " + DistinctTexts.MOST)
                    + " values. Name the column of true classes, or set model.task = regression.");
        }
        return values;
    }

    private String positive(Model model, OutputMeaning meaning, List<String> values) {
        List<String> classes = meaning.classes();
        if (model.positiveLabel().isPresent()) {
            String what = "the positive label, among the values of " + field.name() + ",";
            return ClassNames.find(what, model.positiveLabel().get(), values);
        } else if (areAmong(classes)) {
            String own = classes.get(meaning.positive());
            return Lists.first(values, value -> ClassNames.match(value, classes).equals(Optional.of(own)))
                    .orElse(own);
        }
        // Where the user chose the model's first class, "true" would be the wrong side as often as the right one.
        boolean usual =
                classes.isEmpty() || (meaning.positive() == 1 && !classes.get(1).equals("false"));
        return PAIRS.stream()
                .filter(pair -> usual && pair.containsAll(values))
                .map(pair -> pair.get(1))
                .findFirst()
                .orElseThrow(() -> new InvalidJobException("Cannot tell which value of " + field.name()
                        + " is the positive one: it holds " + Names.list(values)
                        + ". Name the one that a high score stands for in model.positiveLabel."));
    }
}
