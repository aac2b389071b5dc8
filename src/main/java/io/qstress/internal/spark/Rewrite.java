package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Maps;
import io.qstress.internal.transport.Plan;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Moves a table's rows with broadcast maps, as plain column expressions with no shuffle.
 *
 * <p>A <i>variant</i> is one version of the table. Variant 0 is the baseline, and in each other variant a column has a
 * map or stays as it is.
 */
public final class Rewrite {
    private final Table table;
    private final long seed;
    private final List<Plan> plans;
    private final int variants;
    private final Broadcast<@Nullable ColumnMap[][]> maps;
    private final @Nullable ColumnMap[][] local;
    private final boolean[] spreads;

    /** {@code maps[c][v]} moves column c in variant v, or is null. */
    private Rewrite(Table table, long seed, List<Plan> plans, @Nullable ColumnMap[][] maps) {
        this.table = table;
        this.seed = seed;
        this.plans = plans;
        variants = maps.length == 0 ? 1 : maps[0].length;
        this.maps = Stages.context(table.rows()).broadcast(maps);
        local = maps;
        spreads = new boolean[maps.length];
        for (int c = 0; c < maps.length; c++) {
            spreads[c] = Arrays.stream(maps[c]).anyMatch(map -> map != null && map.spreads());
        }
    }

    /** All columns move together: variant t + 1 is the table at the t-th θ. */
    public static Rewrite of(Table table, Maps maps) {
        List<Plan> plans = new ArrayList<>();
        for (Maps.Sweep sweep : maps.columns()) {
            Plan plan = sweep.plan();
            Field field = table.field(plan.column()).requireNumeric("move");
            plan.perturbation().where().ifPresent(table::analyseCondition);
            List<Double> codes = Stream.concat(plan.missing().stream(), table.codes(field.name()).stream())
                    .distinct()
                    .toList();
            plans.add(new Plan(field.name(), plan.perturbation(), codes, plan.decimals()));
        }
        Table identified =
                new Table(table.rows(), table.fields(), table.missing(), table.weight(), maps.id(), table.sample());
        return new Rewrite(
                identified,
                maps.seed(),
                plans,
                maps.columns().stream()
                        .map(sweep -> Stream.concat(Stream.of((ColumnMap) null), sweep.maps().stream())
                                .toArray(ColumnMap[]::new))
                        .toArray(ColumnMap[][]::new));
    }

    /** Each column moves alone: with T values of θ, variant 1 + c·T + t moves column c by the t-th. */
    public static Rewrite oneByOne(Table table, Maps maps) {
        int thetas = maps.thetas().length;
        @Nullable
        ColumnMap[][] all =
                new ColumnMap[maps.columns().size()][1 + maps.columns().size() * thetas];
        for (int c = 0; c < all.length; c++) {
            System.arraycopy(maps.columns().get(c).maps().toArray(), 0, all[c], 1 + c * thetas, thetas);
        }
        return new Rewrite(
                table,
                maps.seed(),
                maps.columns().stream().map(Maps.Sweep::plan).toList(),
                all);
    }

    /** The baseline alone. */
    public static Rewrite none(Table table) {
        return new Rewrite(table, 0, List.of(), new ColumnMap[0][]);
    }

    /** The same maps, over rows with the same columns. */
    public Rewrite over(Dataset<Row> rows) {
        return new Rewrite(this, table.over(rows));
    }

    private Rewrite(Rewrite original, Table table) {
        this.table = table;
        seed = original.seed;
        plans = original.plans;
        variants = original.variants;
        maps = original.maps;
        local = original.local;
        spreads = original.spreads;
    }

    public Table table() {
        return table;
    }

    public List<Plan> plans() {
        return plans;
    }

    public int variants() {
        return variants;
    }

    /** A field's index among the {@link #plans()}, or -1 where it does not move. */
    public int indexOf(Field field) {
        return IntStream.range(0, plans.size())
                .filter(c -> plans.get(c).column().equals(field.name()))
                .findFirst()
                .orElse(-1);
    }

    /** The map of column c in a variant, or null where the column stays. */
    public @Nullable ColumnMap map(int c, int variant) {
        return local[c][variant];
    }

    /** What, beside its value, decides where a row of column c goes: the hash that spreads ties, else 0. */
    public Column tieBreak(int c) {
        return spreads[c] ? hash(plans.get(c)) : lit(0L);
    }

    /** A column's value as the summary takes it: null outside the subgroup, and NaN where it is missing. */
    public static Column ranked(Plan plan) {
        Column value = Sql.named(plan.column()).cast(DataTypes.DoubleType);
        Column filled = coalesce(Sql.masked(value, plan.missing()), lit(Double.NaN));
        return plan.perturbation()
                .where()
                .map(where -> when(expr(where), filled))
                .orElse(filled);
    }

    /** Column c in a variant. It reads the untouched columns, so all moved columns belong in one projection. */
    public Column moved(int c, int variant) {
        return moved(c, change(c, variant));
    }

    private Column moved(int c, Column change) {
        DataType type = type(c);
        // A row that stays takes its own value, so a long that no double can hold comes out as it went in.
        return coalesce(change.cast(type), Sql.named(plans.get(c).column()).cast(type));
    }

    /** The type of column c once it has moved. */
    private DataType type(int c) {
        return type(table.field(plans.get(c).column()), plans.get(c));
    }

    private static DataType type(Field field, Plan plan) {
        return plan.decimals() != ColumnMap.NO_ROUNDING && field.decimals() >= plan.decimals()
                ? field.type()
                : DataTypes.DoubleType;
    }

    /** The moved columns that do not keep their type. */
    public List<Field> widened() {
        return plans.stream()
                .filter(plan -> !type(table.field(plan.column()), plan)
                        .equals(table.field(plan.column()).type()))
                .map(plan -> table.field(plan.column()))
                .toList();
    }

    /** The schema of the moved rows. */
    public static StructType schema(StructType before, List<Plan> plans) {
        StructField[] fields = before.fields().clone();
        List<String> names = List.of(before.fieldNames());
        for (Plan plan : plans) {
            int at = names.indexOf(Names.find("the column", plan.column(), names));
            fields[at] = DataTypes.createStructField(
                    names.get(at), type(Field.of(fields[at]).requireNumeric("move"), plan), true);
        }
        return new StructType(fields);
    }

    /** The user's columns in a variant. */
    public Dataset<Row> rows(int variant) {
        return table.rows().select(delivered(variant, false).toArray(Column[]::new));
    }

    /** The new value of column c in a variant, or null where the row stays. */
    public Column change(int c, int variant) {
        Mover mover = mover(c, variant, variant);
        if (!spreads[c]) {
            UDF1<@Nullable Double, @Nullable Double> together = value -> mover.change(value, variant, 0.5);
            return udf(together, DataTypes.DoubleType).apply(ranked(plans.get(c)));
        }
        return change(c, mover, lit(variant));
    }

    /** The same where each row comes once for each variant. Where columns move one by one, most variants need no call. */
    private Column changes(int c, Column variant) {
        Mover mover = mover(c);
        return when(variant.between(mover.first(), mover.last()), change(c, mover, variant));
    }

    /** The variant that moves column c by the t-th θ. */
    public int variant(int c, int t) {
        return own(c)[t];
    }

    /** The variants that move column c, which follow each other. */
    private int[] own(int c) {
        return IntStream.range(0, variants).filter(v -> local[c][v] != null).toArray();
    }

    /** Moves column c in all its variants. */
    public Mover mover(int c) {
        int[] own = own(c);
        return mover(c, own[0], own[own.length - 1]);
    }

    private Column change(int c, Mover mover, Column variant) {
        UDF3<@Nullable Double, Integer, Long, @Nullable Double> change =
                (value, v, hash) -> mover.change(value, v, Hash.uniform(hash));
        return udf(change, DataTypes.DoubleType).apply(ranked(plans.get(c)), variant, tieBreak(c));
    }

    private Mover mover(int c, int first, int last) {
        return new Mover(maps, c, first, last, plans.get(c).column(), Mover.Range.of(type(c)));
    }

    /** The baseline and the variants that change some of a row's fields, as a rising array. */
    public Column variantsThatChange(List<Field> fields) {
        List<Integer> moved =
                fields.stream().map(this::indexOf).filter(c -> c >= 0).toList();
        if (moved.isEmpty()) {
            return lit(new int[] {0});
        }
        Column[] values = Stream.concat(
                        moved.stream().map(c -> coalesce(ranked(plans.get(c)), lit(Double.NaN))),
                        moved.stream().map(this::tieBreak))
                .toArray(Column[]::new);
        Mover[] movers = moved.stream().map(this::mover).toArray(Mover[]::new);
        // Were it deterministic, Spark would be free to call it again for each use of its result.
        return udf(new ChangedVariants(movers, variants), DataTypes.createArrayType(DataTypes.IntegerType, false))
                .asNondeterministic()
                .apply(functions.struct(values));
    }

    /** Some fields as they are in a variant, and the cells of those that were read from text, by name. */
    public Map<String, Column> columns(Column variant, List<Field> fields) {
        Map<String, Column> columns = new LinkedHashMap<>();
        for (Field field : fields) {
            int c = indexOf(field);
            columns.put(field.name(), c < 0 ? field.value() : moved(c, changes(c, variant)));
            if (field.text() != null) {
                columns.put(field.text().column(), Sql.named(field.text().column()));
            }
        }
        return columns;
    }

    /**
     * The user's columns in a variant, as they are handed over. In a text file an unmoved column keeps its very cells;
     * anywhere else it has a type only where that loses nothing.
     */
    public List<Column> delivered(int variant, boolean toText) {
        List<String> moved = plans.stream().map(Plan::column).toList();
        return table.fields().stream()
                .map(field -> {
                    int c = moved.indexOf(field.name());
                    boolean cells = toText && field.text() != null;
                    if (c < 0) {
                        return (cells ? field.asText() : field.faithful()).as(field.name());
                    }
                    Column number = moved(c, variant);
                    Column value = toText ? Sql.text(number, type(c)) : number;
                    return (cells ? coalesce(value, field.asText()) : value).as(field.name());
                })
                .toList();
    }

    private Column hash(Plan plan) {
        List<Field> id = table.id().isEmpty()
                ? table.fields()
                : table.id().stream().map(table::field).toList();
        return Sql.hash(
                table.rows(),
                id.stream().map(Field::faithful).toList(),
                lit(seed),
                lit(plan.column().toLowerCase(Locale.ROOT)));
    }
}
