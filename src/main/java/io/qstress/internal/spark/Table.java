package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.expr;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Sample;
import io.qstress.api.WeightIs;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * The input, ready for use.
 *
 * @param rows the user's columns, typed and under their own names, and any working columns beside them
 * @param fields the user's columns
 * @param missing for each column that has some, the codes that take no rank
 * @param weighting its weights, if any
 * @param id the columns that tell rows apart; empty for all
 * @param sample the laws that the rows follow, where they are known
 * @param derived the columns that are computed from others, in order
 * @param shelf where the summaries of these very rows are kept, if they are. No table that is made from this one has it
 */
public record Table(
        Dataset<Row> rows,
        List<Field> fields,
        Map<String, List<Double>> missing,
        @Nullable Weighting weighting,
        List<String> id,
        @Nullable Sample sample,
        List<Derivation> derived,
        @Nullable SummaryShelf shelf) {
    private static final Pattern RANDOM = Pattern.compile(
            "(?i)\\b(rand|randn|random|randstr|uniform|uuid|shuffle|monotonically_increasing_id|spark_partition_id)`?\\s*\\(");

    public Table(
            Dataset<Row> rows,
            List<Field> fields,
            Map<String, List<Double>> missing,
            @Nullable Weighting weighting,
            List<String> id,
            @Nullable Sample sample,
            List<Derivation> derived) {
        this(rows, fields, missing, weighting, id, sample, derived, null);
    }

    public static Table of(Dataset<Row> rows) {
        Set<String> seen = new HashSet<>();
        boolean caseSensitive = Boolean.parseBoolean(rows.sparkSession().conf().get("spark.sql.caseSensitive"));
        for (String name : rows.columns()) {
            if (!seen.add(caseSensitive ? name : name.toLowerCase(Locale.ROOT)) || name.startsWith(Sql.HIDDEN)) {
                throw new InvalidJobException("Cannot use a table with the column " + name
                        + ": the name occurs twice, or is reserved. Rename it.");
            }
        }
        return of(rows, Arrays.stream(rows.schema().fields()).map(Field::of).toList());
    }

    public static Table of(Dataset<Row> rows, List<Field> fields) {
        return new Table(rows, fields, Map.of(), null, List.of(), null, List.of());
    }

    public static InvalidJobException underConnect() {
        return new InvalidJobException(
                "Cannot run under Spark Connect, which gives a jar no access to the driver or the executors."
                        + " Submit it to a classic Spark: unset spark.remote and SPARK_REMOTE, and set spark.api.mode = classic.");
    }

    public static InvalidJobException empty() {
        return new InvalidJobException(
                "Cannot perturb an empty table: the input has no rows. Check its path and any where.");
    }

    /** This table, of which no column is summarized twice. */
    public Table sharingSummaries() {
        return new Table(rows, fields, missing, weighting, id, sample, derived, new SummaryShelf());
    }

    /** The same columns, over other rows. */
    public Table over(Dataset<Row> others) {
        return new Table(others, fields, missing, weighting, id, sample, derived);
    }

    public SparkSession spark() {
        return rows.sparkSession();
    }

    /** Counts the rows, which may take a scan. */
    public long count() {
        return Stages.run(spark(), "Counting the rows", rows::count);
    }

    public List<String> names() {
        return Lists.map(fields, Field::name);
    }

    /** The column that a user means by this name. */
    public Field field(String name) {
        return match(name).orElseGet(() -> {
            if (match(name.replaceFirst("\\..*", ""))
                    .filter(outer -> outer.type() instanceof StructType)
                    .isPresent()) {
                throw new InvalidJobException("Cannot use " + Names.excerpt(name)
                        + " here: it lies inside a struct. Make it a column with derive = [{ column = NAME, as = "
                        + Json.compact(name) + " }], and have the model read that.");
            }
            return field(Names.find("the column", name, names()));
        });
    }

    public Optional<Field> match(String name) {
        return Lists.first(fields, field -> field.name().equals(name))
                .or(() -> Names.match(name, names()).flatMap(this::match));
    }

    /** The schema of some of the columns. */
    public StructType schema(List<Field> some) {
        StructType all = rows.schema();
        return new StructType(
                some.stream().map(field -> all.apply(field.name())).toArray(StructField[]::new));
    }

    /** Some of the columns with no rows, on which Spark analyses an expression far sooner than on a wide table. */
    Dataset<Row> none(List<Field> some) {
        return spark().createDataFrame(List.of(), schema(some));
    }

    /** This table with one more column, which takes the place of any of its name. */
    public Table with(Field field, Column value) {
        Stream<Field> replaced =
                fields.stream().map(other -> other.name().equalsIgnoreCase(field.name()) ? field : other);
        List<Field> all = Stream.concat(replaced, Stream.of(field)).distinct().toList();
        return new Table(rows.withColumn(field.name(), value), all, missing, weighting, id, sample, derived);
    }

    /** This table, with a record of how some of its columns were derived. */
    public Table withDerived(List<Derivation> columns) {
        return new Table(rows, fields, missing, weighting, id, sample, columns);
    }

    /** This table, with other columns to tell rows apart. */
    public Table withId(List<String> columns) {
        return new Table(rows, fields, missing, weighting, columns, sample, derived);
    }

    /** This second table, with the weights of the input's name if it has none of its own. {@code key} is where a job names them. */
    public Table weightedLike(Table input, String key, Consumer<String> warn) {
        String name = input.weight();
        if (name == null || weighting != null) {
            return this;
        }
        Optional<Field> same = match(name);
        if (same.isEmpty()) {
            warn.accept("It has no column " + name + ", so its rows count equally, while the input's are weighted. "
                    + key + " can name its weights.");
        }
        return new Table(
                rows,
                fields,
                missing,
                same.map(field -> Weighting.of(this, field, WeightIs.COUNT)).orElse(null),
                id,
                sample,
                derived);
    }

    /** The law that a column follows, where it is known. */
    public Optional<Law> law(String column) {
        return Optional.ofNullable(sample)
                .filter(unused -> derived.stream().noneMatch(own -> own.column().equals(column)))
                .map(known -> known.columns().get(column));
    }

    /** This table with a text column read as another type. Its cells stay beside it. */
    public Table retyped(Field field, DataType type, Column value, Field.Text text) {
        Field typed = new Field(field.name(), type, text, null, field.rowIndex());
        List<Column> columns = Stream.of(rows.columns())
                .map(name -> name.equals(field.name()) ? value.as(name) : Sql.named(name))
                .toList();
        Dataset<Row> retyped = Sql.select(rows, columns, List.of(field.value().as(text.column())));
        List<Field> all = Lists.map(fields, one -> one.equals(field) ? typed : one);
        return new Table(retyped, all, missing, weighting, id, sample, derived);
    }

    public List<Double> codes(String column) {
        return missing.getOrDefault(column, List.of());
    }

    /** The column of weights, if any. */
    public @Nullable String weight() {
        return weighting == null ? null : weighting.column();
    }

    /** Whether the weights are money or the like, and so count no rows. */
    public boolean weighsAmounts() {
        return weighting != null && weighting.amounts();
    }

    public Optional<Column> weights() {
        return Optional.ofNullable(weight()).map(name -> Sql.named(name).cast(DataTypes.DoubleType));
    }

    /** All columns but the weight, the ids and pandas' index. */
    public List<Field> inputs() {
        return Lists.filter(fields, f -> !f.rowIndex() && !f.name().equals(weight()) && !id.contains(f.name()));
    }

    /**
     * Analyses a user's expression, and returns its type. It refuses one that reads text as a number where it is none,
     * which Spark would take for null in silence.
     */
    public DataType check(String expression, Consumer<String> warn) {
        DataType type = analyse(expression, warn);
        TextCasts.check(this, expression, reads(expression), warn);
        return type;
    }

    /** As {@link #check}, for an expression that is evaluated again on moved rows, and so must not be random. */
    public DataType checkRepeatable(String expression, Consumer<String> warn) {
        DataType type = check(expression, warn);
        requireDeterministic(expression);
        return type;
    }

    /**
     * Refuses an expression that draws random numbers or numbers the rows: its noise would pass for the effect of a move. A
     * user's function may be marked as not deterministic only so that Spark calls it once, and is let through.
     */
    public void refuseRandom(String expression) {
        if (RANDOM.matcher(expression).find()) {
            requireDeterministic(expression);
        }
    }

    private void requireDeterministic(String expression) {
        // Spark refuses to aggregate what is not deterministic.
        if (!Sql.accepts(() -> rows.agg(functions.count(expr(expression))))) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(expression)
                    + ": it may give another value each time. Compute the random part in the input instead.");
        }
    }

    /** As much of {@link #check} as reads no row. */
    private DataType analyse(String expression, Consumer<String> warn) {
        List<Field> reads = reads(expression);
        DataType type = Sql.analysed("the expression " + Names.excerpt(expression), () -> {
            try {
                return typeOf(expression, none(reads));
            } catch (Exception e) {
                // Only the table itself knows its alias, and which names to suggest.
                return typeOf(expression, rows);
            }
        });
        for (Field field : reads) {
            Field.Stray stray = field.stray();
            if (stray != null && stray.look() != Field.Look.TEXT) {
                if (stray.look() == Field.Look.NUMBERS) {
                    field.requireNumeric("read the numbers in");
                }
                warn.accept("The expression " + Names.excerpt(expression) + " reads " + field.name()
                        + " as text, though it is mostly numbers: " + stray.reason());
            } else if (field.isCode()) {
                warn.accept("The expression " + Names.excerpt(expression) + " reads " + field.name() + " as a number. "
                        + field.lossHint());
            }
        }
        return type;
    }

    private static DataType typeOf(String expression, Dataset<Row> over) {
        Dataset<Row> one = over.select(expr(expression));
        // A filter takes no aggregate, window or generator, each of which would tie a row's value to other rows.
        if (expression.contains("(")
                && !Sql.accepts(() -> over.filter(expr(expression).isNull()))) {
            throw new InvalidJobException(
                    "Cannot use " + Names.excerpt(expression) + ": it may not use "
                            + (expression.matches("(?is).*\\)\\s*over\\b.*")
                                    ? "a window function"
                                    : "an aggregate, or a generator such as explode")
                            + ", since each row must get one value, from that row alone. Compute that part in the input, or write it as a number.");
        }
        return one.schema().fields()[0].dataType();
    }

    /** As {@link #check}, for an expression that must be true or false. */
    public Column condition(String expression, Consumer<String> warn) {
        requireBoolean(expression, check(expression, warn));
        return expr(expression);
    }

    /** As much of {@link #condition} as reads no row. */
    public void analyseCondition(String expression) {
        requireBoolean(expression, analyse(expression, unused -> {}));
    }

    private static void requireBoolean(String expression, DataType type) {
        if (!(type instanceof BooleanType)) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(expression) + " as a condition: it gives "
                    + type.simpleString() + ". Write one that is true or false.");
        }
    }

    /** The columns that an expression needs, in the table's order. */
    public List<Field> reads(String expression) {
        return ExpressionReads.of(this, expression);
    }
}
