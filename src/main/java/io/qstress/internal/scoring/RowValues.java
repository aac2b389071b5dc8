package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.PackedDoubles;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.BlockFormula;
import io.qstress.internal.variant.BlockPlan;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** The values of the user's metrics in each row, for each model and variant. Their expressions see the moved row and its scores. */
public record RowValues(List<String> expressions, List<Field> reads) {
    public static final RowValues NONE = new RowValues(List.of(), List.of());

    private static final List<Field> SCORES = ScoreColumns.NAMES.stream()
            .limit(2)
            .map(name -> new Field(name, DataTypes.DoubleType, null, null, false))
            .toList();
    private static final String SLOT = Sql.HIDDEN + "slot";

    /** Refuses an expression that is wrong, or gives neither a number nor true and false. */
    public static RowValues of(List<String> expressions, Table given, Consumer<String> warn) {
        if (expressions.isEmpty()) {
            return NONE;
        }
        Table table = withScores(given);
        for (String expression : expressions) {
            DataType type = table.checkRepeatable(expression, warn);
            if (!(type instanceof NumericType || type instanceof BooleanType)) {
                throw new InvalidJobException("Cannot add up " + Names.excerpt(expression) + ": it gives "
                        + type.simpleString() + ". Write a number, or a condition.");
            }
        }
        Stream<Field> read = Lists.flatMap(expressions, table::reads).stream().distinct();
        return new RowValues(
                expressions, read.filter(field -> !SCORES.contains(field)).toList());
    }

    private static Table withScores(Table table) {
        return table.with(SCORES.get(0), lit(0.0)).with(SCORES.get(1), lit(0.0));
    }

    /** The table's columns that one expression reads. */
    public static List<Field> reads(String expression, Table table) {
        return Lists.filter(withScores(table).reads(expression), field -> !SCORES.contains(field));
    }

    /** Whether an expression reads the baseline's score. */
    public static boolean readsBaseline(String expression, Table table) {
        return withScores(table).reads(expression).contains(SCORES.get(1));
    }

    /** Refuses an expression that cannot take some columns as doubles. */
    public void checkDoubles(Table given, Set<String> widened) {
        List<Column> columns = Lists.map(
                reads,
                field -> (widened.contains(field.name()) ? field.value().cast(DataTypes.DoubleType) : field.value())
                        .as(field.name()));
        for (String expression : expressions) {
            Sql.analysed(
                    Names.excerpt(expression)
                            + " on the moved rows, in which a whole number becomes a double unless round = true",
                    () -> Sql.select(given.rows(), columns, Lists.map(SCORES, score -> lit(0.0).as(score.name())))
                            .select(expr(expression)));
        }
    }

    /** Each expression as a task computes it. Empty where only Spark knows the SQL of any. */
    Optional<List<BlockFormula>> inTask(BlockPlan plan) {
        List<StructField> scores = Lists.map(SCORES, score -> BlockPlan.given(score.name(), score.type()));
        List<BlockFormula> known = expressions.stream()
                .flatMap(expression -> plan.formula(value(expression), reads, scores).stream())
                .toList();
        return Optional.of(known).filter(all -> all.size() == expressions.size());
    }

    /** NaN stands for null. */
    private static Column value(String expression) {
        return coalesce(expr(expression).cast(DataTypes.DoubleType), lit(Double.NaN));
    }

    static BlockProgram.OwnColumn computing(BlockFormula formula) {
        return (block, model, scores) -> formula.apply(
                block, Map.of(SCORES.get(0).name(), scores, SCORES.get(1).name(), Images.still(scores.baseline())));
    }

    /** Reads what {@link #append} has packed. The first model's values stand in one place, and each other's so many further on. */
    static BlockProgram.OwnColumn unpacking(int place, int metrics) {
        return (block, model, scores) -> ScoredRow.unpack(
                block,
                Vector.Kind.DOUBLE,
                place + model * metrics,
                (packed, variant, into, row) -> into.numbers[row] = PackedDoubles.get((byte[]) packed, variant));
    }

    /**
     * The fallback. Spark repeats each scored row for each variant, and the values are folded back into the last repeat. It gives the
     * {@code working} columns, which hold the models' scores, and then for each model and expression the values as packed doubles.
     */
    Dataset<Row> append(Dataset<Row> scored, List<String> working, int models, Rewrite rewrite) {
        int slots = rewrite.variants().size();
        Column slot = functions.explode_outer(lit(IntStream.range(0, slots).toArray()));
        Rewrite.Moved moved = rewrite.in(scored.select(col("*"), slot.as(SLOT)), reads, col(SLOT));
        List<Column> values =
                Lists.map(reads, field -> moved.value().apply(field).as(field.name()));
        Dataset<Row> rows = Sql.select(moved.rows(), Sql.named(working), List.of(col(SLOT)), values);
        List<String> added = new ArrayList<>();
        for (int m = 0; m < models; m++) {
            Column packed = col(ScoredRow.names(m).get(0));
            List<Column> folds = new ArrayList<>();
            for (String expression : expressions) {
                added.add(Sql.HIDDEN + "own" + added.size());
                folds.add(udf(new Fold(slots), DataTypes.BinaryType)
                        .asNondeterministic()
                        .apply(col(SLOT), value(expression))
                        .as(added.get(added.size() - 1)));
            }
            rows = Sql.select(
                    rows.withColumn(SCORES.get(0).name(), ScoredRow.score(packed, col(SLOT)))
                            .withColumn(SCORES.get(1).name(), ScoredRow.score(packed, lit(0))),
                    List.of(col("*")),
                    folds);
        }
        return Sql.select(Sql.keep(rows, col(SLOT).equalTo(slots - 1)), Sql.named(working), Sql.named(added));
    }

    /** Remembers a row's values, and gives them all in its last repeat. */
    private static final class Fold implements UDF2<Integer, Double, byte @Nullable []> {

        private final byte[] packed;

        Fold(int slots) {
            packed = new byte[Double.BYTES * slots];
        }

        @Override
        public byte @Nullable [] call(Integer slot, Double value) {
            PackedDoubles.put(packed, slot, value);
            return Double.BYTES * (slot + 1) == packed.length ? packed.clone() : null;
        }
    }
}
