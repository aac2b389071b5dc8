package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.expr;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StringType;

/**
 * Refuses an expression that takes text, in a column or in quotes, for numbers or dates that it is not. Outside ANSI mode
 * Spark would make such text null, or cut its decimals off, in silence.
 */
public final class TextCasts {
    static final String TYPES =
            "tinyint|smallint|int|bigint|float|double|decimal\\(\\d+,\\d+\\)|date|timestamp(?:_ntz)?|boolean";

    private TextCasts() {}

    static void check(Table table, String expression, List<Field> reads, Consumer<String> warn) {
        QuotedText.checkNames(table, expression, warn);
        List<Field> texts = Lists.filter(reads, field -> field.type() instanceof StringType);
        Set<String> quoted = QuotedText.in(expression);
        String plan = texts.isEmpty() && quoted.isEmpty() ? "" : plan(table, expression, reads);
        for (Field field : texts) {
            Pattern.compile("(?<!try_)cast\\(" + Pattern.quote(field.name()) + "#\\d+ as (" + TYPES + ")\\)")
                    .matcher(plan)
                    .results()
                    .map(cast -> cast.group(1))
                    .distinct()
                    .forEach(type -> checkCells(table, expression, field, type));
        }
        QuotedText.checkCasts(table, expression, quoted, plan, warn);
    }

    /** Whether an expression makes text of a column that is none. */
    public static boolean makesText(Table table, String expression, Field field) {
        return Pattern.compile("cast\\(" + Pattern.quote(field.name()) + "#\\d+ as string\\)")
                .matcher(plan(table, expression, table.reads(expression)))
                .find();
    }

    /** The casts that Spark adds show only in a plan, and EXPLAIN is the one way to it that all its builds share. */
    private static String plan(Table table, String expression, List<Field> reads) {
        SparkSession spark = table.spark();
        // An empty list would let the optimizer drop the expression, and some casts show only in the optimized plan.
        Dataset<Row> none = spark.createDataFrame(Stages.context(table.rows()).<Row>emptyRDD(), table.schema(reads));
        Column value = expr(expression).as("value");
        if (!Sql.accepts(() -> none.select(value))) {
            return "";
        }
        List<Row> plan = Sql.withView(
                none.select(value),
                view -> spark.sql("EXPLAIN EXTENDED TABLE " + view).collectAsList());
        return plan.get(0).getString(0);
    }

    private static void checkCells(Table table, String expression, Field field, String type) {
        Dataset<Row> cells = table.rows().select(field.value().as("cell"));
        String misfit = "trim(cell) != '' AND try_cast(cell AS " + type + ") IS NULL";
        List<Row> unfit = Stages.run(
                table.spark(),
                "Checking " + field.name(),
                () -> cells.filter(misfit).takeAsList(1));
        if (!unfit.isEmpty()) {
            throw new InvalidJobException(
                    "Cannot use the expression " + Names.excerpt(expression) + ": it takes the text column "
                            + field.name() + " for " + type + ", which "
                            + Names.excerpt(unfit.get(0).getString(0))
                            + " is not. Give the column a type in input.types, which reads units and dates. Or convert it, as in double(replace(column, '%', '')) or to_date(column, 'dd.MM.yyyy'), or use try_cast where such cells should count as null.");
        }
    }
}
