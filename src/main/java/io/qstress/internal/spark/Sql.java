package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Names and expressions on their way into Spark SQL. */
public final class Sql {
    /** Starts the name of every working column. A table may not use it. */
    public static final String HIDDEN = Names.HIDDEN;

    /** Spark 4 takes two literals of NaN for different, unless they are this one. Equal expressions are fetched and summarized once. */
    public static final Column NAN = lit(Double.NaN);

    private Sql() {}

    /** The column of exactly this name, whatever dots or backticks it holds. */
    public static Column named(String name) {
        return col(quote(name));
    }

    /** A column's name as SQL. */
    public static String quote(String name) {
        return "`" + name.replace("`", "``") + "`";
    }

    public static List<Column> named(List<String> names) {
        return Lists.map(names, Sql::named);
    }

    /** Each value under the name in its place. */
    public static List<Column> renamed(List<Column> values, List<String> names) {
        return Lists.indexed(
                values.size(),
                i -> values.get(i).equals(named(names.get(i)))
                        ? values.get(i)
                        : values.get(i).as(names.get(i)));
    }

    @SafeVarargs
    public static Dataset<Row> select(Dataset<Row> rows, List<Column>... lists) {
        List<Column> columns = new ArrayList<>();
        for (List<Column> list : lists) {
            columns.addAll(list);
        }
        return rows.select(columns.toArray(Column[]::new));
    }

    /**
     * The rows for which a condition is true, with one more working column. For a filter Spark would derive constraints
     * from all the plan below it, at a cost that doubles with each column that is both renamed and read.
     */
    public static Dataset<Row> keep(Dataset<Row> rows, Column condition) {
        return rows.select(
                col("*"), functions.explode(when(condition, lit(new int[1]))).as(HIDDEN + "once"));
    }

    /** The conditions that any row meets, from one scan. */
    public static Set<Column> occurring(Dataset<Row> rows, Collection<Column> conditions, String stage) {
        List<Column> all = List.copyOf(conditions);
        if (all.isEmpty()) {
            return Set.of();
        }
        Row counts = Stages.run(
                rows.sparkSession(),
                stage,
                select(rows, Lists.map(all, condition -> functions.count(when(condition, 1))))::head);
        return IntStream.range(0, all.size())
                .filter(c -> counts.getLong(c) > 0)
                .mapToObj(all::get)
                .collect(Collectors.toSet());
    }

    /** Runs a step that analyses a user's expression, and turns Spark's complaint into ours. */
    public static <T> T analysed(String what, Supplier<T> step) {
        try {
            return step.get();
        } catch (Exception e) {
            // Scala throws this checked exception without declaring it.
            if (e instanceof AnalysisException analysis) {
                String hint = " In Spark SQL a name with spaces goes in `backticks`, and 60% is 0.6.";
                String why = reason(analysis);
                throw new InvalidJobException(
                        "Cannot use " + what + ": " + why + (why.startsWith("Syntax error") ? hint : ""), e);
            }
            throw e;
        }
    }

    /** Whether Spark accepts what a step builds. */
    public static boolean accepts(Runnable step) {
        try {
            step.run();
            return true;
        } catch (Exception e) {
            if (e instanceof AnalysisException || e instanceof IllegalArgumentException) {
                return false;
            }
            throw e;
        }
    }

    private static String reason(AnalysisException e) {
        String first =
                String.valueOf(e.getMessage()).strip().lines().findFirst().orElse("");
        return first.replaceFirst("^\\[[A-Z_.0-9]+] ", "")
                .replaceFirst("(?s)\\s*(SQLSTATE:|; line \\d+ pos|;$).*", "")
                .replaceAll(",? ?`" + HIDDEN + "\\w+`", "")
                .replace("[, ", "[");
    }

    /** A 64-bit hash of a row's values in which a null's place counts, and a number's type does not. */
    public static Column hash(Dataset<Row> rows, List<Column> values, Column... salt) {
        List<Column> parts = new ArrayList<>(List.of(salt));
        StructField[] fields =
                rows.select(values.toArray(Column[]::new)).schema().fields();
        for (int i = 0; i < fields.length; i++) {
            DataType type = fields[i].dataType();
            Column value = values.get(i);
            boolean nested = type instanceof MapType || type instanceof ArrayType || type instanceof StructType;
            parts.add(value.isNull());
            parts.add(nested ? functions.to_json(value) : isWhole(type) ? value.cast(DataTypes.LongType) : value);
        }
        return functions.xxhash64(parts.toArray(Column[]::new));
    }

    /** A number as a double to hash. A missing one gets a stand-in, since Spark's hash would skip a null. */
    public static Column numberToHash(Column value) {
        return functions.coalesce(value.cast(DataTypes.DoubleType), lit(-Double.MAX_VALUE));
    }

    /** A value, or null where it is one of these codes for a missing one. */
    public static Column masked(Column value, List<Double> codes) {
        return codes.isEmpty() ? value : functions.when(functions.not(value.isin(codes.toArray())), value);
    }

    /** Runs a step that needs some rows under a name in SQL. The view lasts as long as the step. */
    public static <T> T withView(Dataset<Row> rows, Function<String, T> step) {
        String view = "qstress_" + UUID.randomUUID().toString().replace("-", "");
        rows.createOrReplaceTempView(view);
        try {
            return step.apply(view);
        } finally {
            rows.sparkSession().catalog().dropTempView(view);
        }
    }

    /** A constant that stays out of Spark's generated code, so that plans which differ only in it share compiled code. */
    public static Column parameter(int value) {
        UDF0<Integer> constant = () -> value;
        return udf(constant, DataTypes.IntegerType).asNonNullable().apply();
    }

    /** A string literal that holds nothing for the parser, or for Spark's substitution of variables, to act on. */
    public static String literal(String text) {
        return text.chars()
                .mapToObj(c -> c < 128 && Character.isLetterOrDigit(c)
                        ? Character.toString(c)
                        : String.format(Locale.ROOT, "\\u%04x", c))
                .collect(Collectors.joining("", "'", "'"));
    }

    public static boolean isWhole(DataType type) {
        return List.of(DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType)
                .contains(type);
    }

    /** A value as a person would write it: a double has no exponent and no ".0". */
    public static Column text(Column value, DataType type) {
        UDF1<@Nullable Double, @Nullable String> plain = number -> number == null ? null : Numbers.exact(number);
        return type.equals(DataTypes.DoubleType)
                ? udf(plain, DataTypes.StringType).apply(value)
                : value.cast(DataTypes.StringType);
    }
}
