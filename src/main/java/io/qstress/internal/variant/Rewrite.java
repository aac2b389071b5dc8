package io.qstress.internal.variant;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Perturbation;
import io.qstress.internal.block.Round;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Makes a table's variants with broadcast moves, as plain column expressions with no shuffle. */
public final class Rewrite {
    private final Table table;
    private final List<Variant> variants;
    private final List<FittedMove> fitted;

    /** The moves of values by their places, as they were fitted and as they are bound to the table. */
    private final Map<Integer, ValueMove> ofValues = new LinkedHashMap<>();

    private final Map<Integer, RowMove> moves = new HashMap<>();
    private final Round round;
    private final long seed;

    /** For each column that moves, the places of its moves, by stage. */
    private final Map<String, List<Integer>> byColumn = new LinkedHashMap<>();

    private final Followers followers;
    private final Map<Field, DataType> followerTypes;

    private Rewrite(
            Table table,
            List<Variant> variants,
            List<FittedMove> fitted,
            long seed,
            @Nullable Broadcast<Object[]> states) {
        this.seed = seed;

        this.table = table;
        this.variants = variants;
        this.fitted = fitted;
        round = new Round(variants.size(), Variant.schedules(variants, fitted.size()), states);
        for (int m = 0; m < fitted.size(); m++) {
            int place = m;
            fitted.get(m).ofValues().ifPresent(move -> ofValues.put(place, move));
            fitted.get(m).ofWeights().ifPresent(move -> move.check(table));
        }
        ofValues.keySet().stream()
                .sorted(Comparator.comparing(this::stage))
                .forEach(m -> byColumn.computeIfAbsent(
                                table.field(fitted.get(m).column()).name(), unused -> new ArrayList<>())
                        .add(m));
        ofValues.forEach((m, move) -> moves.put(m, move.bind(context(m))));
        followers = new Followers(table, byColumn.keySet());
        followerTypes = followers.types(this::movedType);
    }

    private Rewrite(Rewrite other, Dataset<Row> rows) {
        table = other.table.over(rows);
        variants = other.variants;
        fitted = other.fitted;
        ofValues.putAll(other.ofValues);
        moves.putAll(other.moves);
        round = other.round;
        seed = other.seed;

        byColumn.putAll(other.byColumn);
        followers = other.followers;
        followerTypes = other.followerTypes;
    }

    /** Broadcasts the moves of some stresses. The table has its derived columns, and the variants start with the baseline. */
    public static Rewrite of(Table table, List<StressTransport> stresses, List<Variant> variants) {
        List<FittedMove> all = Lists.flatMap(stresses, stress -> stress.all());
        Table prepared = table.withId(stresses.get(0).id());
        for (ValueMove move :
                all.stream().flatMap(own -> own.ofValues().stream()).toList()) {
            prepared = move.prepare(prepared, stresses.get(0).seed());
        }
        List<Object> states =
                Lists.map(all, move -> move.ofValues().map(ValueMove::state).orElse(move.kind()));
        Broadcast<Object[]> sent = Stages.context(table.rows()).broadcast(states.toArray());
        return new Rewrite(prepared, variants, all, stresses.get(0).seed(), sent);
    }

    /** Broadcasts some moves that a search tries. The variants start with the baseline. */
    public static Rewrite trial(Table table, List<FittedMove> moves, List<Variant> variants) {
        return of(
                table,
                List.of(new StressTransport(null, new double[0], 0, table.id(), table.derived(), moves)),
                variants);
    }

    /** Frees the executors' copies of the moves. */
    public void release() {
        Optional.ofNullable(round.states()).ifPresent(Broadcast::destroy);
    }

    /** The baseline alone. */
    public static Rewrite none(Table table) {
        return new Rewrite(table, List.of(Variant.BASELINE), List.of(), 0, null);
    }

    /** The same moves, over rows with the same columns. */
    public Rewrite over(Dataset<Row> rows) {
        return new Rewrite(this, rows);
    }

    /** The baseline, and only those variants that may change some of these fields. */
    public Rewrite reaching(Collection<Field> fields) {
        Set<Integer> places = followers.withSources(fields).stream()
                .flatMap(field -> placesOf(field).stream())
                .collect(Collectors.toSet());
        List<Variant> some = Lists.filter(
                variants,
                variant -> variant.equals(Variant.BASELINE)
                        || variant.moves().stream().anyMatch(places::contains));
        return with(some);
    }

    /** The same moves in other variants, which start with the baseline. */
    public Rewrite with(List<Variant> others) {
        return others.equals(variants) ? this : new Rewrite(table, others, fitted, seed, round.states());
    }

    /** The moves of all stresses, as a {@link Variant} numbers them. */
    public List<FittedMove> fitted() {
        return fitted;
    }

    public Table table() {
        return table;
    }

    public List<Variant> variants() {
        return variants;
    }

    /** The variants as a task knows them. */
    public Round round() {
        return round;
    }

    public Followers followers() {
        return followers;
    }

    /** What the move in a place is bound to. */
    public RowMove.Context context(int place) {
        String column = fitted.get(place).column();
        DataType type = ofValues.containsKey(place) ? movedType(table.field(column)) : DataTypes.DoubleType;
        return new RowMove.Context(table, seed, round.schedules()[place], requireNonNull(round.states()), place, type);
    }

    RowMove move(int place) {
        return requireNonNull(moves.get(place));
    }

    /** The columns that are perturbed in any variant. */
    public List<Field> moving() {
        return Lists.map(byColumn.keySet(), table::field);
    }

    /** Whether a column is perturbed in any variant, or follows one that is. */
    public boolean moves(Field field) {
        return byColumn.containsKey(field.name()) || followers.has(field);
    }

    /** The moves on which some fields depend, where all of them send numbers to numbers. */
    public Optional<List<RowMove.Numeric>> numericSources(List<Field> fields) {
        List<Optional<RowMove.Numeric>> all = followers.withSources(fields).stream()
                .flatMap(field -> placesOf(field).stream())
                .map(m -> move(m).numeric())
                .toList();
        return all.contains(Optional.empty()) ? Optional.empty() : Optional.of(Lists.map(all, Optional::orElseThrow));
    }

    private ValueMove.Stage stage(int place) {
        return requireNonNull(ofValues.get(place)).stage();
    }

    List<Integer> placesOf(Field field) {
        return byColumn.getOrDefault(field.name(), List.of());
    }

    List<Integer> valueMoves(Field field) {
        return Lists.filter(placesOf(field), m -> stage(m) == ValueMove.Stage.VALUE);
    }

    /** A column's type once it has moved, which is the same in all variants. */
    DataType type(Field field) {
        return followerTypes.getOrDefault(field, movedType(field));
    }

    DataType movedType(Field field) {
        return placesOf(field).stream()
                .map(m -> requireNonNull(ofValues.get(m)).type(field))
                .filter(type -> !type.equals(field.type()))
                .findFirst()
                .orElse(field.type());
    }

    /** The names of the untouched columns that it takes to make some fields, working ones among them. */
    public List<String> needs(List<Field> fields) {
        List<Field> sources = followers.withSources(fields);
        List<Field> byMoves = Lists.flatMap(Lists.flatMap(sources, this::placesOf), m -> move(m).reads());
        return Lists.concat(sources, byMoves).stream()
                .flatMap(field -> Stream.concat(
                        Stream.of(field.name()), Stream.ofNullable(field.text()).map(Field.Text::column)))
                .distinct()
                .filter(Set.of(table.rows().columns())::contains)
                .toList();
    }

    /**
     * Some rows, and the expressions that make some of their fields in a variant. Those read the untouched columns, so they all
     * belong in one projection.
     */
    public record Moved(Dataset<Row> rows, Function<Field, Column> value) {}

    /** Each row's weight in one variant, where any stress changes the weights. */
    Optional<Column> weight(Variant variant) {
        Optional<Column> factor = variant.moves().stream()
                .flatMap(m -> fitted.get(m).ofWeights().map(move -> move.factor(table, variant.position(m))).stream())
                .findFirst();
        return fitted.stream()
                .flatMap(move -> move.ofWeights().stream())
                .findFirst()
                .map(any -> factor.map(any.given(table)::multiply).orElse(any.given(table)));
    }

    /** Some fields in one variant. */
    public Moved at(Dataset<Row> rows, List<Field> fields, Variant variant) {
        Predicate<Integer> made = variant.moves()::contains;
        BiFunction<Integer, Column, Column> step =
                (m, value) -> made.test(m) ? move(m).at(value, variant.position(m)) : value;
        return moved(rows, fields, step, m -> lit(made.test(m)));
    }

    /** Some fields in whichever variant a column names. */
    public Moved in(Dataset<Row> rows, List<Field> fields, Column variant) {
        Function<Integer, Column> made = m -> {
            int[] making =
                    Lists.indexes(variants.size(), v -> variants.get(v).moves().contains(m));
            return variant.isin(IntStream.of(making).boxed().toArray());
        };
        return moved(rows, fields, (m, value) -> move(m).in(value, variant), made);
    }

    /** A follower is not computed again in the rows that a move of its own values takes, where that move is {@code made}. */
    private Moved moved(
            Dataset<Row> rows,
            List<Field> fields,
            BiFunction<Integer, Column, Column> step,
            Function<Integer, Column> made) {
        Function<Field, Column> own = field -> {
            Column value = field.value();
            for (int m : placesOf(field)) {
                value = step.apply(m, value);
            }
            return placesOf(field).isEmpty() ? value : value.cast(movedType(field));
        };
        Function<Field, Column> taken = field -> valueMoves(field).stream()
                .map(m -> made.apply(m).and(subgroup(m)))
                .reduce(lit(false), Column::or);
        Dataset<Row> followed = followers.beside(rows, fields, own, taken);
        return new Moved(followed, field -> followers.has(field) ? followers.value(field) : own.apply(field));
    }

    /** Whether a move takes a row. */
    Column subgroup(int place) {
        Perturbation perturbation = fitted.get(place).perturbations().get(0);
        return perturbation.where().map(functions::expr).orElse(lit(true));
    }
}
