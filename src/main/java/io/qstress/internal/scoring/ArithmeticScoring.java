package io.qstress.internal.scoring;

import static org.apache.spark.sql.functions.expr;

import io.qstress.api.ModelFailedException;
import io.qstress.api.Task;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.NumericType;

/**
 * Scores a SQL model whose moved columns pass only through {@link Arithmetic}. A row leaves Spark's plan once, and each
 * step is one short loop over its variants. NaN stands for null, since no step makes a number of either.
 *
 * <p>Spark computes the baseline's score too, and in every row the two must agree to the last bit.
 */
final class ArithmeticScoring implements Function<Row, Row> {
    private static final long serialVersionUID = 1L;

    /** With fewer variants, or more operands, Spark's own code is as fast. */
    private static final int LEAST_VARIANTS = 4;

    private static final int MOST_OPERANDS = 64;

    private final Arithmetic.Step[] steps;
    private final Mover[] movers;
    private final int[] columnOf;
    private final int variants;
    private final double threshold;
    private final boolean ansi;

    // After the carried values a row has Spark's score, the operands, the columns, and each mover's value and
    // tie-break.
    private final int carried;
    private final int firstColumn;

    /** Each column's value, by variant. */
    private final double[][] columns;

    private final double[][] stack;

    private ArithmeticScoring(
            Arithmetic arithmetic,
            List<Field> moved,
            List<RowMove.Numeric> moves,
            int carried,
            BoundModel model,
            Rewrite rewrite) {
        steps = arithmetic.steps().toArray(Arithmetic.Step[]::new);
        movers = moves.stream().map(RowMove.Numeric::mover).toArray(Mover[]::new);
        columnOf = Stream.of(movers)
                .mapToInt(mover -> moved.indexOf(rewrite.table().field(mover.column())))
                .toArray();
        threshold = model.threshold();
        ansi = Boolean.parseBoolean(rewrite.table().spark().conf().get("spark.sql.ansi.enabled"));
        this.carried = carried;
        firstColumn = carried + 1 + arithmetic.operands().size();
        columns = new double[moved.size()][];
        stack = new double[steps.length][];
        variants = rewrite.variants().size();
    }

    /** Empty where the model or the moves are of another sort. */
    static Optional<JavaRDD<Row>> score(BoundModel model, Rewrite rewrite, List<Column> carried) {
        List<Field> moved = model.reads().stream().filter(rewrite::moves).toList();
        Optional<List<RowMove.Numeric>> moves = rewrite.numeric(moved);
        Optional<String> sql = model.adapter().sql();
        if (sql.isEmpty()
                || moves.isEmpty()
                || model.task() == Task.MULTICLASS
                || rewrite.variants().size() < LEAST_VARIANTS
                || !moved.stream().allMatch(field -> field.type() instanceof DoubleType)) {
            return Optional.empty();
        }
        Dataset<Row> rows = rewrite.table().rows();
        return Arithmetic.of(sql.get(), rewrite.table(), moved)
                .filter(arithmetic ->
                        arithmetic.operands().size() <= MOST_OPERANDS && areNumbers(rows, arithmetic.operands()))
                .map(arithmetic -> Sql.select(
                                rows,
                                carried,
                                Stream.concat(sql.stream(), arithmetic.operands().stream())
                                        .map(text -> expr(text).cast(DataTypes.DoubleType))
                                        .toList(),
                                moved.stream().map(Field::value).toList(),
                                moves.get().stream()
                                        .flatMap(move -> Stream.of(move.ranked(), move.tieBreak()))
                                        .toList())
                        .javaRDD()
                        .map(new ArithmeticScoring(arithmetic, moved, moves.get(), carried.size(), model, rewrite)));
    }

    private static boolean areNumbers(Dataset<Row> rows, List<String> operands) {
        return Stream.of(rows.selectExpr(operands.toArray(String[]::new))
                        .schema()
                        .fields())
                .allMatch(field -> field.dataType() instanceof NumericType);
    }

    @Override
    public Row call(Row row) {
        byte[] packed = new byte[ScoredRow.STRIDE * variants];
        double baseline = number(row, carried);
        if (move(row)) {
            double[] scores = evaluate(row);
            if (scores[0] != baseline && (Double.isFinite(scores[0]) || Double.isFinite(baseline))) {
                throw new ModelFailedException(
                        "Cannot trust the SQL model: Spark gives a row " + baseline + ", where its arithmetic gives "
                                + scores[0]
                                + ". If it is random, or redefines a built-in function, put coalesce(...) around it, which leaves all of it to Spark.",
                        null);
            }
            for (int v = 0; v < variants; v++) {
                ScoredRow.put(packed, v, scores[v], false, threshold);
            }
        } else {
            ScoredRow.put(packed, 0, baseline, false, threshold);
            ScoredRow.spreadBaseline(packed);
        }
        return ScoredRow.of(packed, null, row, carried);
    }

    private static double number(Row row, int at) {
        return row.get(at) instanceof Double value ? value : Double.NaN;
    }

    /** Whether any variant changes the row. */
    private boolean move(Row row) {
        for (int c = 0; c < columns.length; c++) {
            Arrays.fill(buffer(columns, c), number(row, firstColumn + c));
        }
        boolean changed = false;
        for (int m = 0, at = firstColumn + columns.length; m < movers.length; m++, at += 2) {
            movers[m].take(number(row, at), Hash.uniform(row.getLong(at + 1)));
            changed |= movers[m].writeChanges(columns[columnOf[m]]);
        }
        return changed;
    }

    private double[] buffer(double[][] buffers, int at) {
        if (buffers[at] == null) {
            buffers[at] = new double[variants];
        }
        return buffers[at];
    }

    private double[] evaluate(Row row) {
        int top = -1;
        for (Arithmetic.Step step : steps) {
            switch (step.op()) {
                case COLUMN -> System.arraycopy(columns[step.index()], 0, buffer(stack, ++top), 0, variants);
                case OPERAND -> Arrays.fill(buffer(stack, ++top), number(row, carried + 1 + step.index()));
                case PLUS, MINUS, TIMES -> combine(step.op(), stack[--top], stack[top + 1]);
                case DIVIDE -> divide(stack[--top], stack[top + 1]);
                case EXP -> exp(stack[top]);
                case NEGATE, LN, SQRT, ABS -> apply(step.op(), stack[top]);
            }
        }
        return stack[0];
    }

    private static void combine(Arithmetic.Op op, double[] left, double[] right) {
        for (int v = 0; v < left.length; v++) {
            left[v] = op == Arithmetic.Op.TIMES
                    ? left[v] * right[v]
                    : op == Arithmetic.Op.PLUS ? left[v] + right[v] : left[v] - right[v];
        }
    }

    private void divide(double[] left, double[] right) {
        for (int v = 0; v < left.length; v++) {
            if (right[v] == 0 && ansi && !Double.isNaN(left[v])) {
                throw new ModelFailedException(
                        "Cannot score with the SQL model: it divides by zero, which ANSI mode refuses. Use try_divide.",
                        null);
            }
            left[v] = right[v] == 0 ? Double.NaN : left[v] / right[v];
        }
    }

    /** Spark uses StrictMath, whose last bit may differ from Math's. */
    private static void exp(double[] values) {
        for (int v = 0; v < values.length; v++) {
            values[v] = StrictMath.exp(values[v]);
        }
    }

    private static void apply(Arithmetic.Op op, double[] values) {
        for (int v = 0; v < values.length; v++) {
            double x = values[v];
            values[v] = op == Arithmetic.Op.LN
                    ? (x > 0 ? StrictMath.log(x) : Double.NaN)
                    : op == Arithmetic.Op.SQRT ? Math.sqrt(x) : op == Arithmetic.Op.ABS ? Math.abs(x) : -x;
        }
    }
}
