package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Sample;
import io.qstress.api.SecondTable;
import io.qstress.api.Ties;
import io.qstress.api.WeightIs;
import io.qstress.internal.input.Draws;
import io.qstress.internal.input.NoRowKept;
import io.qstress.internal.input.Readings;
import io.qstress.internal.input.Roles;
import io.qstress.internal.input.Snapshots;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * A table to stress, and what some of its columns and values mean. Nothing is read until it is needed, and what is then
 * learnt of the files is kept.
 */
public final class Input implements SecondTable {
    private final SparkSession spark;
    private @Nullable Dataset<Row> rows;
    private @Nullable Sample sample;
    private TableSource source = new TableSource(null, null, null, Map.of(), Map.of(), List.of());
    private Roles roles = Roles.NONE;
    private @Nullable Ready ready;

    /** The table as the source gave it. Inputs that differ only in their roles share this reference. */
    private AtomicReference<@Nullable Ready> read = new AtomicReference<>();

    /** Inputs that were derived from the same input share these snapshots, and so read one version of a Delta or Iceberg table. */
    private Snapshots snapshots = new Snapshots();

    /** An input that has been read. */
    private record Ready(long seed, Readings readings, OpenedTable opened) {}

    private Input(SparkSession spark) {
        if (spark.getClass().getName().contains(".connect.")) {
            throw Table.underConnect();
        }
        this.spark = spark;
    }

    /** Rows at hand. They are scanned several times, so they must come out the same each time; a change is refused. */
    public static Input of(Dataset<Row> rows) {
        return new Input(rows.sparkSession()).with(copy -> copy.rows = rows);
    }

    /** A file, a folder or a glob, as a path or a Hadoop URI. The format, and a CSV file's dialect, are detected. */
    public static Input path(SparkSession spark, String path) {
        return new Input(spark)
                .with(copy -> copy.source = new TableSource(path, null, null, Map.of(), Map.of(), List.of()));
    }

    /** A table or view of the session's catalog. */
    public static Input table(SparkSession spark, String name) {
        return new Input(spark)
                .with(copy -> copy.source = new TableSource(null, name, null, Map.of(), Map.of(), List.of()));
    }

    /** A Spark source, such as {@code jdbc}, that its {@link #option options} alone describe. */
    public static Input source(SparkSession spark, String format) {
        return new Input(spark)
                .with(copy -> copy.source = new TableSource(null, null, format, Map.of(), Map.of(), List.of()));
    }

    /**
     * Rows drawn from known laws with the {@link Stress#seed seed}. Unless they are filtered or weighed, the laws are
     * projected.
     */
    public static Input sample(SparkSession spark, Sample sample) {
        return new Input(spark).with(copy -> copy.sample = sample);
    }

    /** Names the Spark source that reads a {@link #path}. */
    public Input format(String name) {
        TableSource named =
                new TableSource(source.path(), null, name, source.options(), source.types(), source.dropped());
        return reading("a format", source.path() != null, named);
    }

    /** Sets an option of the reader. What is set is not guessed. */
    public Input option(String key, String value) {
        Map<String, String> options = plus(source.options(), key, value);
        return reading("options", true, source.with(options, source.types(), source.dropped()));
    }

    /** Gives a column of a text format a Spark SQL type, such as {@code string}. A cell that does not fit is an error. */
    public Input type(String column, String type) {
        Map<String, String> types = plus(source.types(), column, type);
        return reading("types", true, source.with(source.options(), types, source.dropped()));
    }

    /** Leaves a column out, such as one whose type differs between files. */
    public Input drop(String column) {
        List<String> dropped = plus(source.dropped(), column);
        return reading("columns to drop", true, source.with(source.options(), source.types(), dropped));
    }

    /** Keeps only the rows for which this Spark SQL condition, and any earlier one, is true. */
    public Input where(String condition) {
        List<String> filters = plus(roles.filters(), condition);
        return withRoles(new Roles(filters, roles.missing(), roles.weight(), roles.weightIs(), roles.id()));
    }

    /**
     * Declares codes for "unknown" in a numeric column. They take no rank, and reach the model and the output as they
     * are.
     */
    public Input missing(String column, double... codes) {
        List<Double> all = plusAll(roles.missing().getOrDefault(column, List.of()), Numbers.list(codes));
        Map<String, List<Double>> missing = plus(roles.missing(), column, all);
        return withRoles(new Roles(roles.filters(), missing, roles.weight(), roles.weightIs(), roles.id()));
    }

    /** Makes a row count this column's value times, in ranks and in metrics. A negative or missing weight is an error. */
    public Input weight(String column) {
        return withRoles(new Roles(roles.filters(), roles.missing(), column, roles.weightIs(), roles.id()));
    }

    /** Says what the {@link #weight weights} stand for. By default they count rows, with a warning where they look like amounts. */
    public Input weightIs(WeightIs meaning) {
        return withRoles(new Roles(roles.filters(), roles.missing(), roles.weight(), meaning, roles.id()));
    }

    /** Names the columns that tell rows apart, by which {@link Ties#SPREAD} splits a tie. The default is all columns. */
    public Input id(String... columns) {
        return withRoles(
                new Roles(roles.filters(), roles.missing(), roles.weight(), roles.weightIs(), List.of(columns)));
    }

    /** Reads the input, and lists its columns. */
    public List<String> columns() {
        return open(0).table().names();
    }

    /** Reads the input, and says in one line what was found. The wording may change. */
    public String detected() {
        return open(0).detected();
    }

    /**
     * A numeric column's exact quantiles, with the weights and without the missing values: for instance the targets of
     * {@link Perturbation#toward}.
     */
    public double[] quantiles(String column, double... levels) {
        Table table = open(0, new Readings(List.of(column), List.of())).table();
        Field field = table.field(column).requireNumeric("take quantiles of");
        // Only for its check, which refuses a level outside [0, 1].
        Perturbation.of(column).keep(levels);
        Summary summary = summary(table, "Finding quantiles", QuantileMove.quantiles(table, field, levels));
        Marginal marginal = QuantileMove.marginal(table, field.name(), summary);
        return Arrays.stream(levels).map(marginal::quantile).toArray();
    }

    /**
     * Some categories' shares of the rows that have a value, with the weights: for instance the targets of {@link
     * Perturbation#toward(String, double)}. With none named it gives all, unless the column is numeric.
     */
    public Map<String, Double> shares(String column, String... categories) {
        Table table = open(0).table();
        Field field = table.field(column);
        if (field.numeric() && categories.length == 0) {
            throw new InvalidJobException("Cannot tell what to take of " + field.name()
                    + ", which is numeric: list levels for its quantiles, or categories for their shares.");
        }
        Categories known = Categories.find(table, List.of(field));
        Map<String, Double> all = known.shares(field, summary(table, "Finding shares", known.request(table, field)));
        Map<String, Double> named = new LinkedHashMap<>();
        for (String name : categories) {
            Optional<String> found = Categories.match(field, name, List.copyOf(all.keySet()));
            named.put(name, found.map(all::get).orElse(0.0));
        }
        return categories.length == 0 ? all : named;
    }

    private static Summary summary(Table table, String stage, Summaries.Request request) {
        return Summaries.of(table, stage, List.of(request)).columns().get(0);
    }

    OpenedTable open(long seed) {
        return open(seed, Readings.NONE);
    }

    synchronized OpenedTable open(long seed, Readings readings) {
        Ready plain = read.get();
        if (plain == null || (sample != null && plain.seed() != seed)) {
            OpenedTable opened = rows != null
                    ? TableSource.of(rows, "a Dataset")
                    : sample != null ? Draws.open(spark, sample, seed) : source.open(spark, snapshots);
            plain = new Ready(seed, Readings.NONE, opened);
            read.set(plain);
        }
        if (ready == null || ready.seed() != plain.seed() || !ready.readings().equals(readings)) {
            ready = new Ready(plain.seed(), readings, roles.apply(plain.opened(), readings, source.options()));
        }
        return ready.opened();
    }

    SparkSession spark() {
        return spark;
    }

    /** Runs a job on this input, and says more where that is refused for want of rows. */
    <T> T explainingNoRows(Supplier<T> job) {
        try {
            return job.get();
        } catch (InvalidJobException e) {
            Ready plain = read.get();
            Ready kept = lastOpened();
            throw plain == null || kept == null
                    ? e
                    : NoRowKept.explain(e, plain.opened().table(), kept.opened().table(), filters());
        }
    }

    private synchronized @Nullable Ready lastOpened() {
        return ready;
    }

    /** The conditions that its rows meet. */
    List<String> filters() {
        return roles.filters();
    }

    private Input reading(String what, boolean fits, TableSource changed) {
        if (!fits || rows != null || sample != null) {
            throw new InvalidJobException(
                    "Cannot give " + what + " to this kind of input: no files are read for it. Remove the setting.");
        }
        return with(copy -> copy.source = changed);
    }

    static <V> Map<String, V> plus(Map<String, V> map, String key, V value) {
        Map<String, V> more = new LinkedHashMap<>(map);
        more.put(key, value);
        return more;
    }

    static <T> List<T> plus(List<T> list, T more) {
        return Lists.concat(list, List.of(more));
    }

    static <T> List<T> plusAll(List<T> list, List<T> more) {
        return Lists.concat(list, more);
    }

    private Input withRoles(Roles changed) {
        return with(copy -> copy.roles = changed);
    }

    private Input with(Consumer<Input> change) {
        Input copy = new Input(spark);
        copy.rows = rows;
        copy.sample = sample;
        copy.source = source;
        copy.snapshots = snapshots;
        copy.roles = roles;
        change.accept(copy);
        copy.read = Objects.equals(copy.rows, rows) && copy.source.equals(source) && Objects.equals(copy.sample, sample)
                ? read
                : new AtomicReference<>();
        return copy;
    }
}
