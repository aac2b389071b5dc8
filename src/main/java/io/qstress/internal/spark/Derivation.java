package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.abs;
import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.nanvl;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** A column that is a Spark SQL expression of others. It is computed before the moves, and again after them. */
public record Derivation(String column, String expression) {
    private static final int MOST = 100;

    /** A replaced number is reproduced if it differs by no more than this share, as one that was stored in a float does. */
    private static final double ROUNDING = 1e-6;

    /** Reads an entry of {@code derive}, in a job file or in {@code transport.json}. */
    public static Derivation read(Node entry) {
        return new Derivation(
                entry.only("column", "as").get("column").text(), entry.get("as").text());
    }

    public Map<String, @Nullable Object> keys() {
        return Json.object("column", column, "as", expression);
    }

    /** A table with some columns derived, in order. It refuses a wrong expression and a cycle. */
    public static Table apply(Table given, List<Derivation> all, Consumer<String> warn) {
        if (all.size() > MOST) {
            throw new InvalidJobException("Cannot derive " + all.size() + " columns: list at most " + MOST + ".");
        }
        checkOrder(given, all);
        Table table = given;
        List<Derivation> done = new ArrayList<>();
        for (Derivation asked : all) {
            String name = table.match(asked.column).map(Field::name).orElse(asked.column);
            if (name.equals(table.weight()) || table.id().contains(name)) {
                throw asked.refusal(
                        "it is the weight or an id, which must not follow a move. Compute it in the input.");
            }
            DataType type = table.checkRepeatable(asked.expression, warn);
            table = table.with(new Field(name, type, null, null, false), expr(asked.expression));
            done.add(new Derivation(name, asked.expression));
        }
        return table.withDerived(List.copyOf(done));
    }

    private static void checkOrder(Table given, List<Derivation> all) {
        Table named = given;
        Set<String> waiting = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        for (Derivation one : all) {
            if (one.column.isBlank() || one.column.startsWith(Sql.HIDDEN) || !waiting.add(one.column)) {
                throw one.refusal("the name is empty, reserved or derived twice. Choose another.");
            }
            named = named.match(one.column).isPresent()
                    ? named
                    : named.with(new Field(one.column, DataTypes.NullType, null, null, false), lit(null));
        }
        for (Derivation one : all) {
            for (Field read : named.reads(one.expression)) {
                if (waiting.contains(read.name())) {
                    throw one.refusal(
                            read.name().equalsIgnoreCase(one.column)
                                    ? "it reads itself, which makes a cycle. Give the new column another name. To rescale an input for the model alone, use an expression in model.features."
                                    : "it reads " + read.name()
                                            + ", which is derived after it. List that first, unless they make a cycle.");
                }
            }
            waiting.remove(one.column);
        }
    }

    /** Warns of the replaced columns that are not reproduced. It takes a scan, where there are any. */
    public static void compare(Table before, List<Derivation> all, Consumer<String> warn) {
        List<Field> replaced =
                all.stream().flatMap(one -> before.match(one.column).stream()).toList();
        if (replaced.isEmpty()) {
            return;
        }
        List<String> kept = Lists.indexed(replaced.size(), c -> Sql.HIDDEN + "replaced" + c);
        List<Column> copies = Sql.renamed(Lists.map(replaced, Field::value), kept);
        Table after = apply(before.over(Sql.select(before.rows(), List.of(col("*")), copies)), all, unused -> {});
        Column[] counts = new Column[replaced.size()];
        for (int c = 0; c < counts.length; c++) {
            Field old = replaced.get(c);
            counts[c] = count(when(not(same(old, col(kept.get(c)), after.field(old.name()))), 1));
        }
        Row found = Stages.run(
                before.spark(),
                "Checking the derived columns",
                () -> after.rows().agg(count(lit(1)), counts).head());
        for (int c = 0; c < replaced.size(); c++) {
            if (found.getLong(c + 1) > 0) {
                warn.accept("derive does not reproduce " + replaced.get(c).name() + " in "
                        + Numbers.count(found.getLong(c + 1)) + " of " + Numbers.count(found.getLong(0))
                        + " untouched rows. The baseline uses the derived values too.");
            }
        }
    }

    private static Column same(Field old, Column oldValue, Field fresh) {
        if (!old.numeric() || !fresh.numeric()) {
            return oldValue.cast(DataTypes.StringType).eqNullSafe(fresh.value().cast(DataTypes.StringType));
        }
        Column first = oldValue.cast(DataTypes.DoubleType);
        Column second = fresh.value().cast(DataTypes.DoubleType);
        Column slack = nanvl(abs(first), lit(0.0)).multiply(ROUNDING);
        return first.eqNullSafe(second).or(coalesce(abs(first.minus(second)).leq(slack), lit(false)));
    }

    private InvalidJobException refusal(String why) {
        return new InvalidJobException("Cannot derive " + Names.excerpt(column) + ": " + why);
    }
}
