package io.qstress.internal.move;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** Makes a table's variants with broadcast moves, as plain column expressions with no shuffle. */
public final class Rewrite {
    private final Table table;
    private final List<Variant> variants;
    private final List<FittedMove> fitted;
    private final List<RowMove> moves;
    private final long seed;
    private final @Nullable Broadcast<Object[]> states;

    /** For each column that moves, the places of its moves, by stage. */
    private final Map<String, List<Integer>> byColumn = new LinkedHashMap<>();

    private Rewrite(
            Table table,
            List<Variant> variants,
            List<FittedMove> fitted,
            List<RowMove> moves,
            long seed,
            @Nullable Broadcast<Object[]> states) {
        this.seed = seed;
        this.states = states;
        this.table = table;
        this.variants = variants;
        this.fitted = fitted;
        this.moves = moves;
        IntStream.range(0, fitted.size())
                .boxed()
                .sorted(Comparator.comparing(m -> fitted.get(m).stage()))
                .forEach(m -> byColumn.computeIfAbsent(
                                table.field(fitted.get(m).column()).name(), unused -> new ArrayList<>())
                        .add(m));
    }

    /** Broadcasts the moves. The variants start with the baseline. */
    public static Rewrite of(Table rows, FittedMoves fitted, List<Variant> variants) {
        Table table = new Table(rows.rows(), rows.fields(), rows.missing(), rows.weight(), fitted.id(), rows.sample());
        List<FittedMove> all = fitted.all();
        Broadcast<Object[]> states = Stages.context(table.rows())
                .broadcast(all.stream().map(FittedMove::state).toArray());
        return bind(table, variants, all, fitted.seed(), states);
    }

    private static Rewrite bind(
            Table table, List<Variant> variants, List<FittedMove> all, long seed, Broadcast<Object[]> states) {
        List<Schedule> schedules = Schedule.of(variants, all.size());
        return new Rewrite(
                table,
                variants,
                all,
                IntStream.range(0, all.size())
                        .mapToObj(m -> all.get(m).bind(new RowMove.Context(table, seed, schedules.get(m), states, m)))
                        .toList(),
                seed,
                states);
    }

    /** The baseline alone. */
    public static Rewrite none(Table table) {
        return new Rewrite(table, List.of(Variant.BASELINE), List.of(), List.of(), 0, null);
    }

    /** The same moves, over rows with the same columns. */
    public Rewrite over(Dataset<Row> rows) {
        return new Rewrite(table.over(rows), variants, fitted, moves, seed, states);
    }

    /** The baseline, and only those variants that move some of these fields. */
    public Rewrite reaching(Collection<Field> fields) {
        Set<Integer> places =
                fields.stream().flatMap(field -> placesOf(field).stream()).collect(Collectors.toSet());
        List<Variant> some = variants.stream()
                .filter(variant -> variant.equals(Variant.BASELINE)
                        || variant.moves().stream().anyMatch(places::contains))
                .toList();
        return some.size() == variants.size() ? this : bind(table, some, fitted, seed, requireNonNull(states));
    }

    public Table table() {
        return table;
    }

    public List<Variant> variants() {
        return variants;
    }

    RowMove move(int place) {
        return moves.get(place);
    }

    /** The columns that move in any variant. */
    public List<Field> moving() {
        return byColumn.keySet().stream().map(table::field).toList();
    }

    public boolean moves(Field field) {
        return byColumn.containsKey(field.name());
    }

    /** The moves of some fields as a task can make them by itself, where all are of that sort. */
    public Optional<List<RowMove.Numeric>> numeric(List<Field> fields) {
        List<Optional<RowMove.Numeric>> all = fields.stream()
                .flatMap(field -> placesOf(field).stream())
                .map(m -> moves.get(m).numeric())
                .toList();
        return all.contains(Optional.empty())
                ? Optional.empty()
                : Optional.of(all.stream().map(Optional::orElseThrow).toList());
    }

    private List<Integer> placesOf(Field field) {
        return byColumn.getOrDefault(field.name(), List.of());
    }

    /** A column's type once it has moved. */
    private DataType type(Field field) {
        return placesOf(field).stream()
                .map(m -> fitted.get(m).type(field))
                .filter(type -> !type.equals(field.type()))
                .findFirst()
                .orElse(field.type());
    }

    /** The moved columns that do not keep their type. */
    public List<Field> widened() {
        return moving().stream()
                .filter(field -> !type(field).equals(field.type()))
                .toList();
    }

    /** A column in one variant. It reads the untouched columns, so all moved columns belong in one projection. */
    public Column column(Field field, Variant variant) {
        Column value = field.value();
        for (int m : placesOf(field)) {
            value = variant.moves().contains(m) ? moves.get(m).at(value, variant.position()) : value;
        }
        return value;
    }

    /** Some fields in whichever variant a column names, and the cells of those that were read from text, by name. */
    public Map<String, Column> columns(Column variant, List<Field> fields) {
        Map<String, Column> columns = new LinkedHashMap<>();
        for (Field field : fields) {
            Column value = field.value();
            for (int m : placesOf(field)) {
                value = moves.get(m).in(value, variant);
            }
            columns.put(field.name(), value);
            if (field.text() != null) {
                columns.put(field.text().column(), Sql.named(field.text().column()));
            }
        }
        return columns;
    }

    /**
     * The places of the baseline and of the variants that may change some of a row's fields, as a rising array. Listing
     * them {@code exactly} costs about as much as a cheap score, so otherwise a row gets the baseline alone, or all.
     */
    public Column variantsThatChange(List<Field> fields, boolean exactly) {
        Optional<List<RowMove.Numeric>> moved = numeric(fields);
        Column all = lit(IntStream.range(0, variants.size()).toArray());
        if (variants.size() == 1 || moved.isEmpty() || (!exactly && variants.size() == 2)) {
            return all;
        }
        return exactly
                ? ChangedVariants.listed(moved.get(), variants.size())
                : when(ChangedVariants.any(moved.get()), all).otherwise(lit(new int[1]));
    }

    /** The user's columns in a variant. */
    public Dataset<Row> rows(Variant variant) {
        return Sql.select(table.rows(), delivered(variant, false));
    }

    /**
     * The user's columns in a variant, as they are handed over. In a text file an unmoved column keeps its very cells;
     * anywhere else it has a type only where that loses nothing.
     */
    public List<Column> delivered(Variant variant, boolean toText) {
        return table.fields().stream()
                .map(field -> {
                    boolean cells = toText && field.text() != null;
                    if (!moves(field)) {
                        return (cells ? field.asCsv() : field.faithful()).as(field.name());
                    }
                    Column moved = column(field, variant);
                    Column value = toText ? Sql.text(moved, type(field)) : moved;
                    // A missing value keeps its mark, unless a move made it so.
                    return (cells ? coalesce(value, when(field.value().isNull(), field.asCsv())) : value)
                            .as(field.name());
                })
                .toList();
    }
}
