package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.expr;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StringType;

/**
 * Refuses an expression that takes text, in a column or in quotes, for numbers or dates that it is not. Outside ANSI mode
 * Spark would make such text null, or cut its decimals off, in silence.
 */
public final class TextCasts {
    private static final String TYPES =
            "tinyint|smallint|int|bigint|float|double|decimal\\(\\d+,\\d+\\)|date|timestamp(?:_ntz)?|boolean";

    /** A cast in a plan, which shows quoted text without its quotes. */
    private static final Pattern CAST = Pattern.compile("(?<!try_)cast\\((?=(.{0,300}?) as (" + TYPES + ")\\))");

    /** Text in single quotes, or in double. Names in backticks and comments are matched too, to be passed over. */
    private static final Pattern QUOTED =
            Pattern.compile("`[^`]*`|--.*|/\\*(?s:.*?)\\*/|'((?:[^'\\\\]++|\\\\.)*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\"");

    /** What follows a column, and hardly ever text. */
    private static final Pattern OPERATOR =
            Pattern.compile("(?i)\\s*(?!--|/\\*)([-+*/<>]|!?=+\\s*[-'\"\\d]|(is|in|not|like|between)\\b)");

    private TextCasts() {}

    static void check(Table table, String expression, List<Field> reads, Consumer<String> warn) {
        checkNames(table, expression, warn);
        List<Field> texts = reads.stream()
                .filter(field -> field.type() instanceof StringType)
                .toList();
        Set<String> quoted = QUOTED.matcher(expression)
                .results()
                .flatMap(found -> Stream.of(found.group(1), found.group(2)))
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
        String plan = texts.isEmpty() && quoted.isEmpty() ? "" : plan(table, expression, reads);
        for (Field field : texts) {
            Pattern.compile("(?<!try_)cast\\(" + Pattern.quote(field.name()) + "#\\d+ as (" + TYPES + ")\\)")
                    .matcher(plan)
                    .results()
                    .map(cast -> cast.group(1))
                    .distinct()
                    .forEach(type -> checkCells(table, expression, field, type));
        }
        CAST.matcher(plan)
                .results()
                .filter(cast -> quoted.contains(cast.group(1)))
                .collect(Collectors.groupingBy(
                        cast -> cast.group(2),
                        TreeMap::new,
                        Collectors.mapping(cast -> cast.group(1), Collectors.toList())))
                .forEach((type, own) ->
                        checkQuoted(table, expression, own.stream().distinct().toList(), type, warn));
    }

    /** Standard SQL puts a column's name in double quotes. To Spark that is text, which may be meant after an = or in a list. */
    private static void checkNames(Table table, String expression, Consumer<String> warn) {
        if (Stream.of("spark.sql.ansi.enabled", "spark.sql.ansi.doubleQuotedIdentifiers")
                .allMatch(key -> Boolean.parseBoolean(table.spark().conf().get(key)))) {
            return;
        }
        for (MatchResult found : QUOTED.matcher(expression).results().toList()) {
            Optional.ofNullable(found.group(2)).flatMap(table::match).ifPresent(named -> {
                String fault = "the expression " + Names.excerpt(expression) + ": " + found.group()
                        + " is text to Spark. For the column, write " + Sql.quote(named.name())
                        + ". For text, use single quotes.";
                if (OPERATOR.matcher(expression)
                        .region(found.end(), expression.length())
                        .lookingAt()) {
                    throw new InvalidJobException("Cannot use " + fault);
                }
                warn.accept("Check " + fault);
            });
        }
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
        return Sql.withView(
                none.select(value),
                view -> spark.sql("EXPLAIN EXTENDED TABLE " + view)
                        .collectAsList()
                        .get(0)
                        .getString(0));
    }

    /** Much only gets a warning, since {@code x = 'NA' OR x IS NULL} and {@code age > '17.5'} do what they are meant to. */
    private static void checkQuoted(
            Table table, String expression, List<String> texts, String type, Consumer<String> warn) {
        for (Row unfit : table.spark()
                .createDataset(texts, Encoders.STRING())
                .filter("try_cast(value AS " + type + ") IS NULL")
                .toDF()
                .collectAsList()) {
            String text = unfit.getString(0);
            String fault = " takes " + Names.excerpt(text) + " for " + type + ", which it is not."
                    + " Write a number without quotes, a date as '2024-01-31', a column in backticks, and IS NULL for a missing value.";
            String quoted = "['\"]" + Pattern.quote(text) + "['\"]";
            boolean ordered = Pattern.compile(
                            "(?i)((?<!<)(?<!<=)[<>]=?|between)\\s*" + quoted + "|" + quoted + "\\s*(?!<=?>)[<>]")
                    .matcher(expression)
                    .find();
            if ((ordered && !text.matches("-?\\d+\\.\\d*")) || table.match(text).isPresent()) {
                throw new InvalidJobException(
                        "Cannot use the expression " + Names.excerpt(expression) + ": it" + fault);
            }
            warn.accept("The expression " + Names.excerpt(expression) + fault);
        }
    }

    private static void checkCells(Table table, String expression, Field field, String type) {
        List<Row> unfit = Stages.run(
                table.spark(),
                "Checking " + field.name(),
                () -> table.rows()
                        .select(field.value().as("cell"))
                        .filter("trim(cell) != '' AND try_cast(cell AS " + type + ") IS NULL")
                        .takeAsList(1));
        if (!unfit.isEmpty()) {
            throw new InvalidJobException(
                    "Cannot use the expression " + Names.excerpt(expression) + ": it takes the text column "
                            + field.name() + " for " + type + ", which "
                            + Names.excerpt(unfit.get(0).getString(0))
                            + " is not. Give the column a type in input.types, which reads units and dates. Or convert it, as in double(replace(column, '%', '')) or to_date(column, 'dd.MM.yyyy'), or use try_cast where such cells should count as null.");
        }
    }
}
