package io.qstress.internal.model;

import io.qstress.api.Model;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function0;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * What an adapter is made from.
 *
 * @param model the model as the user gave it
 * @param table the table that it will score
 * @param moved the names of the columns that will move
 * @param widened the names of the moved columns that may become doubles, or go missing
 * @param labels the true outcomes, if any
 * @param warn takes what a reader of the results should know
 * @param atEnd takes what must be done when the run ends
 */
public record Binding(
        Model model,
        Table table,
        Set<String> moved,
        Set<String> widened,
        @Nullable Labels labels,
        Consumer<String> warn,
        Consumer<Runnable> atEnd) {
    /** The stage in which a model is tried on the table's first rows. */
    public static final String TRYING = "Trying the model";

    /** The columns that a model gets unless it lists its own: the table's inputs, less those that hold the answers. */
    public List<String> inputs() {
        Set<Field> answers = new HashSet<>(labels == null ? List.of() : labels.reads());
        model.reconcile().ifPresent(reconcile -> answers.add(table.field(reconcile.column())));
        return table.inputs().stream()
                .filter(field -> !answers.contains(field))
                .map(Field::name)
                .toList();
    }

    public void warn(String sentence) {
        warn.accept(sentence);
    }

    /** Some values of the table's first rows, on which a model is tried. */
    public List<Row> firstRows(List<Column> values, int count) {
        JavaRDD<Row> rows = Sql.select(table.rows(), values).javaRDD();
        return Stages.run(table.spark(), TRYING, () -> new ArrayList<>(rows.take(count)));
    }

    /** Some aggregates of a model's inputs, from one scan of the table. */
    public Row survey(List<Column> aggregates) {
        return Stages.run(table.spark(), "Looking at the model's inputs", Sql.select(table.rows(), aggregates)::head);
    }

    /** Runs a step in one task, since only the executors need have what a model runs on. */
    public <T> T onExecutor(String stage, Function0<T> step) {
        JavaRDD<Integer> once = Stages.context(table.rows()).parallelize(new ArrayList<>(List.of(0)), 1);
        return Stages.run(
                table.spark(), stage, () -> once.map(unused -> step.call()).first());
    }

    public Configuration hadoop() {
        return Storage.hadoop(table.spark());
    }

    /** For a kind of model that reads the table's columns itself. */
    public void ignoreFeatures() {
        if (!model.features().isEmpty()) {
            warn("model.features is ignored: a SQL model or a pipeline reads the table's columns itself.");
        }
    }
}
