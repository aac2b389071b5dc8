package io.qstress.internal.variant;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.formula.Formula;
import io.qstress.internal.move.BlockMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Plans, on the driver, how a task makes moved columns and expressions of them, and which values it must fetch for that. */
public final class BlockPlan {
    private static final String TAKEN = Sql.HIDDEN + "taken";
    private static final String OWN = Sql.HIDDEN + "own";
    private static final String UNTOUCHED = Sql.HIDDEN + "untouched";

    private final Rewrite rewrite;
    private final Fetch fetch = new Fetch();
    private final Map<Field, Optional<BlockColumn>> planned = new HashMap<>();

    public BlockPlan(Rewrite rewrite) {
        this.rewrite = rewrite;
    }

    public Rewrite rewrite() {
        return rewrite;
    }

    public Fetch fetch() {
        return fetch;
    }

    /** A column that moves or follows. Empty where it is derived by SQL that only Spark knows. */
    public Optional<BlockColumn> column(Field field) {
        Optional<BlockColumn> column = planned.get(field);
        if (column == null) {
            column = rewrite.followers().has(field) ? follower(field) : Optional.of(perturbed(field));
            planned.put(field, column);
        }
        return column;
    }

    private BlockColumn perturbed(Field field) {
        Map<Integer, BlockMove> moves = new LinkedHashMap<>();
        rewrite.placesOf(field).forEach(m -> moves.put(m, rewrite.move(m).inTask(fetch)));
        DataType type = field.type() instanceof DateType ? DataTypes.StringType : rewrite.movedType(field);
        Column value = type.equals(field.type()) ? field.value() : field.value().cast(type);
        return new MovedColumn(fetch.place(value), moves);
    }

    private Optional<BlockColumn> follower(Field field) {
        Column derived = expr(rewrite.followers().expression(field));
        List<Field> reads = rewrite.followers().reads(field);
        if (rewrite.placesOf(field).isEmpty()) {
            return formula(derived, reads, List.of()).map(formula -> formula);
        }
        int untouched = fetch.place(field.value());
        BlockColumn own = perturbed(field);
        BlockColumn taken = taken(field);
        List<StructField> inputs = List.of(
                given(OWN, rewrite.movedType(field)),
                given(UNTOUCHED, field.type()),
                given(TAKEN, DataTypes.BooleanType));
        Column again = Followers.again(derived, col(OWN), col(UNTOUCHED), col(TAKEN));
        return formula(again, reads, inputs).map(formula -> block -> {
            Images before = Images.still(block.fetched(untouched));
            return formula.apply(block, Map.of(OWN, block.images(own), UNTOUCHED, before, TAKEN, block.images(taken)));
        });
    }

    /** Whether a variant makes a move of a column's values that takes the row. */
    private BlockColumn taken(Field field) {
        Map<Integer, BlockMove> marks = new LinkedHashMap<>();
        for (int m : rewrite.valueMoves(field)) {
            int subgroup = fetch.place(rewrite.subgroup(m));
            marks.put(
                    m, (block, state) -> (position, flags) -> flags.copy(block.fetched(subgroup), 0, 0, block.size()));
        }
        return new MovedColumn(fetch.place(lit(false)), marks);
    }

    /** An input of a formula that is no column of the table. */
    public static StructField given(String name, DataType type) {
        return DataTypes.createStructField(name, type, true);
    }

    /** An expression of some of the table's columns, and of inputs that the task gives. Empty where only Spark knows its SQL. */
    public Optional<BlockFormula> formula(Column expression, List<Field> reads, List<StructField> given) {
        Map<String, BlockColumn> moved = new HashMap<>();
        for (Field field : Lists.filter(reads, rewrite::moves)) {
            Optional<BlockColumn> column = column(field);
            if (column.isEmpty()) {
                return Optional.empty();
            }
            moved.put(field.name(), column.get());
        }
        return compile(expression, reads, given, moved);
    }

    /** The same for what a model reads or gives, which must not mind that moved columns become doubles. */
    public Optional<BlockFormula> ofModel(Column expression, List<Field> reads, List<StructField> given) {
        Optional<BlockFormula> wide = formula(expression, reads, given);
        Widening widening = Widening.of(rewrite, reads).orElse(null);
        if (wide.isEmpty() || widening == null) {
            return wide;
        }
        BlockFormula all = wide.get();
        return compile(expression, reads, given, Map.of())
                .filter(own -> all.formula().kind() == own.formula().kind()
                        || all.formula().kind() == Vector.Kind.DOUBLE)
                .map(own -> new BlockFormula(
                        all.formula(), all.operands(), all.moved(), new BlockFormula.OwnTyped(own, widening)));
    }

    private Optional<BlockFormula> compile(
            Column expression, List<Field> reads, List<StructField> given, Map<String, BlockColumn> moved) {
        Function<Field, DataType> type = field -> moved.containsKey(field.name()) ? rewrite.type(field) : field.type();
        List<StructField> read = Lists.map(reads, field -> given(field.name(), type.apply(field)));
        StructField[] columns = Lists.concat(read, given).toArray(StructField[]::new);
        Set<String> varying = new HashSet<>(moved.keySet());
        given.forEach(input -> varying.add(input.name()));
        Dataset<Row> typed = rewrite.table().spark().createDataFrame(List.of(), new StructType(columns));
        return Formula.of(typed, expression, varying).map(formula -> {
            List<Column> operands = Lists.map(formula.operands(), functions::expr);
            return new BlockFormula(
                    formula, operands.stream().mapToInt(fetch::place).toArray(), moved, null);
        });
    }
}
