package io.qstress.internal.model;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;

/** A model that is a Spark SQL expression. */
final class SqlAdapter implements Adapter {
    private final String expression;
    private final DataType type;
    private final Meaning meaning;
    private final List<Field> reads;

    SqlAdapter(Model model, String expression, Table table, Consumer<String> warn) {
        this.expression = expression;
        type = table.check(expression, warn);
        meaning = Meaning.single(
                model,
                type instanceof BooleanType
                        ? Task.BINARY
                        : type instanceof StringType ? Task.MULTICLASS : Task.REGRESSION);
        if (!(type instanceof NumericType
                || type instanceof BooleanType
                || (type instanceof StringType && meaning.task() == Task.MULTICLASS))) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(expression) + " as a "
                    + Names.of(meaning.task()) + " model: it gives " + type.simpleString()
                    + ". Write one that gives a number, true or false, or a class's name for a multiclass task.");
        }
        reads = table.fields().stream()
                .filter(field -> table.reads(expression, field))
                .toList();
    }

    @Override
    public Meaning meaning() {
        return meaning;
    }

    @Override
    public List<Field> reads() {
        return reads;
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        Column value = expr(expression);
        return Adapter.select(
                rows,
                kept,
                type instanceof StringType ? when(value.isNotNull(), 1.0) : value,
                meaning.task() == Task.MULTICLASS ? Sql.text(value, type) : lit(null));
    }
}
