package io.qstress.internal.move;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** Makes a table's variants with broadcast moves, as plain column expressions with no shuffle. */
public final class Rewrite {
    private final Table table;
    private final List<Variant> variants;
    private final List<FittedMove> fitted;
    private final List<RowMove> moves;

    /** For each column that moves, the places of its moves, by stage. */
    private final Map<String, List<Integer>> byColumn = new LinkedHashMap<>();

    private Rewrite(Table table, List<Variant> variants, List<FittedMove> fitted, List<RowMove> moves) {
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
        List<Schedule> schedules = Schedule.of(variants, all.size());
        return new Rewrite(
                table,
                variants,
                all,
                IntStream.range(0, all.size())
                        .mapToObj(m ->
                                all.get(m).bind(new RowMove.Context(table, fitted.seed(), schedules.get(m), states, m)))
                        .toList());
    }

    /** The baseline alone. */
    public static Rewrite none(Table table) {
        return new Rewrite(table, List.of(Variant.BASELINE), List.of(), List.of());
    }

    /** The same moves, over rows with the same columns. */
    public Rewrite over(Dataset<Row> rows) {
        return new Rewrite(table.over(rows), variants, fitted, moves);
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

    /** A column's move as a task can make it by itself, where it has just one, and of that sort. */
    public Optional<RowMove.Numeric> numeric(Field field) {
        return placesOf(field).size() == 1 ? moves.get(placesOf(field).get(0)).numeric() : Optional.empty();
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

    /** The places of the baseline and of the variants that may change some of a row's fields, as a rising array. */
    public Column variantsThatChange(List<Field> fields) {
        List<Optional<RowMove.Numeric>> moved =
                fields.stream().filter(this::moves).map(this::numeric).toList();
        if (moved.isEmpty() || moved.contains(Optional.empty())) {
            return lit(IntStream.range(0, moved.isEmpty() ? 1 : variants.size()).toArray());
        }
        List<RowMove.Numeric> numeric =
                moved.stream().map(Optional::orElseThrow).toList();
        Column[] values = Stream.concat(
                        numeric.stream().map(move -> coalesce(move.ranked(), lit(Double.NaN))),
                        numeric.stream().map(RowMove.Numeric::tieBreak))
                .toArray(Column[]::new);
        // Were it deterministic, Spark would be free to call it again for each use of its result.
        return udf(
                        new ChangedVariants(
                                numeric.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new), variants.size()),
                        DataTypes.createArrayType(DataTypes.IntegerType, false))
                .asNondeterministic()
                .apply(functions.struct(values));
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
                        return (cells ? field.asText() : field.faithful()).as(field.name());
                    }
                    Column moved = column(field, variant);
                    Column value = toText ? Sql.text(moved, type(field)) : moved;
                    // A missing value keeps its mark, unless a move made it so.
                    return (cells ? coalesce(value, when(field.value().isNull(), field.asText())) : value)
                            .as(field.name());
                })
                .toList();
    }
}
