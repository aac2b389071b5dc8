package io.qstress.internal.compare;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.input.Readings;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Weighting;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataTypes;

/**
 * A later table in the form of the input: the same columns in the same order, with the same types, missing codes and derived columns. So
 * a model that is bound to the input scores it as it stands, and is fed both tables alike.
 */
public final class LaterTable {
    /** Starts each warning about the later table. */
    public static final String ABOUT = "The later table: ";

    private static final String WEIGHT = Sql.HIDDEN + "laterWeight";

    private final Table input;
    private final Table table;
    private final OpenedTable opened;
    private final Map<String, ColumnMatch> matches = new LinkedHashMap<>();

    private LaterTable(Table given, OpenedTable opened, List<Derivation> derived, Consumer<String> warn) {
        this.opened = opened;
        Table own = opened.table();
        // A model that is fed whole numbers or flags must be told of gaps among them.
        List<ColumnMatch> all = ColumnMatch.all(
                given,
                own,
                field -> Sql.isWhole(field.type()) || field.type() instanceof BooleanType || !derived.isEmpty());
        all.forEach(match -> matches.put(match.field().name(), match));
        input = widen(given, Lists.map(Lists.filter(all, ColumnMatch::widened), ColumnMatch::field), warn);
        Weighting weights = own.weightedLike(given, "drift.weight", warn).weighting();
        List<Column> weight = Stream.ofNullable(weights)
                .map(any -> Sql.named(any.column()).as(WEIGHT))
                .toList();
        Map<String, List<Double>> codes = new HashMap<>();
        all.forEach(match -> codes.put(
                match.field().name(),
                Lists.concat(
                        given.codes(match.field().name()),
                        match.own() == null ? List.of() : own.codes(match.own().name()))));
        Weighting weighting = weights == null
                ? null
                : new Weighting(WEIGHT, weights.amounts() || given.weighsAmounts(), Double.NaN, null);
        Dataset<Row> rows = Sql.select(own.rows(), Lists.flatMap(all, ColumnMatch::columns), weight);
        table = Derivation.apply(
                new Table(rows, input.fields(), codes, weighting, List.of(), null, List.of()), derived, warn);
    }

    /** Opens the table. The input has no derived column yet, and the readings are what the job needs of the input. */
    public static LaterTable open(
            Function<Readings, OpenedTable> source,
            Table input,
            Readings readings,
            List<Derivation> derived,
            Consumer<String> warn) {
        return within(() -> {
            List<String> numbers = Lists.map(Lists.filter(input.fields(), Field::numeric), Field::name);
            OpenedTable opened = source.apply(new Readings(numbers, readings.expressions(), readings.labels()));
            opened.warnings().forEach(about(warn));
            return new LaterTable(input, opened, derived, about(warn));
        });
    }

    private static Table widen(Table given, List<Field> doubles, Consumer<String> warn) {
        Table table = given;
        for (Field field : doubles) {
            warn.accept(field.name() + " has numbers that the input's "
                    + given.field(field.name()).type().simpleString()
                    + " cannot hold, so both tables are read with doubles there.");
            table = table.with(field, field.value().cast(DataTypes.DoubleType));
        }
        return table;
    }

    /** The input, with doubles in any column whose own type does not hold the later table's numbers. */
    public Table input() {
        return input;
    }

    /** The names of the columns that {@link #input} has made doubles. */
    public List<String> widened() {
        return Lists.map(
                Lists.filter(matches.values(), ColumnMatch::widened),
                match -> match.field().name());
    }

    /** The later rows. A column that they lack, or that cannot be read, is all null: {@link #require} refuses it. */
    public Table table() {
        return table;
    }

    /** What was found when the table was opened, and where its files are. */
    public OpenedTable opened() {
        return opened;
    }

    /** The names of the columns that have gaps here, among those in which a gap changes how a model is fed. */
    public List<String> withGaps() {
        return Lists.filter(
                matches.keySet(), name -> requireNonNull(matches.get(name)).gaps());
    }

    /** The columns that must be read for some fields: those fields, or what they are derived from. */
    private List<ColumnMatch> sources(List<Field> fields) {
        Followers followers = new Followers(table, Set.copyOf(table.names()));
        List<String> derived = Lists.map(table.derived(), Derivation::column);
        return followers.withSources(Lists.map(fields, field -> table.field(field.name()))).stream()
                .filter(field -> !derived.contains(field.name()))
                .map(field -> requireNonNull(matches.get(field.name())))
                .toList();
    }

    /** The name of a column that some fields need, and that this table does not have. */
    public Optional<String> absent(List<Field> fields) {
        return Lists.first(sources(fields), match -> match.own() == null)
                .map(match -> match.field().name());
    }

    /** Refuses some fields if any cannot be read, and warns of those that the two tables write differently. */
    public void require(List<Field> fields, Consumer<String> warn) {
        for (ColumnMatch match : sources(fields)) {
            if (match.obstacle() != null) {
                throw new InvalidJobException(
                        "Cannot read " + match.field().name() + " from the later table: " + match.obstacle());
            }
            match.caution().ifPresent(about(warn));
        }
    }

    /** Passes on the warnings about this table. */
    public static Consumer<String> about(Consumer<String> warn) {
        return sentence -> warn.accept(ABOUT + sentence);
    }

    /** Runs a step, and names this table in its complaint. */
    public static <T> T within(Supplier<T> step) {
        return Failures.reworded(ABOUT::concat, step);
    }
}
