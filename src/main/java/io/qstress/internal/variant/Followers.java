package io.qstress.internal.variant;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/** The derived columns that follow a move, since they read a column that moves or another such follower. */
public final class Followers {
    private final Table table;
    private final Set<String> moving;

    /** What each of them reads, in the order in which they are derived. */
    private final Map<Field, List<Field>> reads = new LinkedHashMap<>();

    public Followers(Table table, Set<String> moving) {
        this.table = table;
        this.moving = moving;
        for (Derivation derived : table.derived()) {
            List<Field> own = table.reads(derived.expression());
            if (own.stream().anyMatch(this::changes)) {
                reads.put(table.field(derived.column()), own);
            }
        }
    }

    public List<Field> all() {
        return List.copyOf(reads.keySet());
    }

    public boolean has(Field field) {
        return reads.containsKey(field);
    }

    private boolean changes(Field field) {
        return moving.contains(field.name()) || has(field);
    }

    /** Some fields, and all that the followers among them are made from. */
    public List<Field> withSources(Collection<Field> fields) {
        Set<Field> found = new LinkedHashSet<>(fields);
        List<Field> all = all();
        for (int d = all.size() - 1; d >= 0; d--) {
            if (found.contains(all.get(d))) {
                found.addAll(reads.getOrDefault(all.get(d), List.of()));
            }
        }
        return List.copyOf(found);
    }

    List<Field> reads(Field follower) {
        return requireNonNull(reads.get(follower));
    }

    String expression(Field follower) {
        return Lists.first(table.derived(), derived -> derived.column().equals(follower.name()))
                .orElseThrow()
                .expression();
    }

    /** A follower that is perturbed itself keeps its own new value in a row that its move has taken or blanked. */
    static Column again(Column derived, Column own, Column untouched, Column taken) {
        return when(taken, own).when(not(own.isNull().and(untouched.isNotNull())), derived);
    }

    /** The working column in which {@link #beside} leaves a follower's new value. */
    Column value(Field follower) {
        return col(workingName(follower));
    }

    private String workingName(Field follower) {
        return Sql.HIDDEN + "follower" + all().indexOf(follower);
    }

    /**
     * Some rows as they are, and beside them the new values of the followers among some fields. One that a move has blanked
     * stays blank.
     *
     * @param moved a column after its own moves
     * @param taken of the untouched row, whether a follower that is perturbed itself keeps what its own moves give
     */
    Dataset<Row> beside(
            Dataset<Row> rows, List<Field> fields, Function<Field, Column> moved, Function<Field, Column> taken) {
        List<Field> changing = Lists.filter(withSources(Lists.filter(fields, this::has)), this::changes);
        if (changing.isEmpty()) {
            return rows;
        }
        List<String> names = Lists.map(changing, Field::name);
        List<String> aside = Lists.map(names, name -> Sql.HIDDEN + "aside" + name);
        List<Column> others = Sql.named(
                Stream.of(rows.columns()).filter(name -> !names.contains(name)).toList());
        Function<Field, String> mark = field -> workingName(field) + "taken";
        List<Field> perturbed = Lists.filter(changing, field -> has(field) && moving.contains(field.name()));
        List<Column> marks = Lists.map(perturbed, field -> taken.apply(field).as(mark.apply(field)));
        List<Column> values = Sql.renamed(Lists.map(changing, moved), names);
        Dataset<Row> result = Sql.select(rows, others, marks, Sql.renamed(Sql.named(names), aside), values);
        List<Column> fresh = new ArrayList<>();
        for (Derivation derived : table.derived()) {
            Field field = table.field(derived.column());
            if (has(field) && changing.contains(field)) {
                Dataset<Row> before = result;
                Column untouched = Sql.named(aside.get(changing.indexOf(field)));
                Column again = moving.contains(field.name())
                        ? again(expr(derived.expression()), field.value(), untouched, col(mark.apply(field)))
                        : expr(derived.expression());
                result = Sql.analysed(
                        "derive for " + field.name()
                                + " on the moved rows, in which a whole number becomes a double unless round = true",
                        () -> before.withColumn(field.name(), again));
                fresh.add(field.value().as(workingName(field)));
            }
        }
        return Sql.select(result, others, Sql.renamed(Sql.named(aside), names), fresh);
    }

    /** Each follower's type once the moved columns have theirs. It refuses one that cannot be computed from those. */
    public Map<Field, DataType> types(Function<Field, DataType> moved) {
        if (reads.isEmpty()) {
            return Map.of();
        }
        StructType schema = beside(
                        table.rows(), all(), field -> field.value().cast(moved.apply(field)), field -> lit(true))
                .schema();
        return all().stream()
                .collect(Collectors.toMap(
                        field -> field,
                        field -> schema.apply(workingName(field)).dataType()));
    }
}
