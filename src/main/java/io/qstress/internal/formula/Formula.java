package io.qstress.internal.formula;

import io.qstress.internal.block.Vector;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A Spark SQL expression that a task evaluates by itself, to the same last bit as Spark. The task supplies the columns that
 * differ by variant, the inputs. Spark computes the parts that read none of those, the operands, once for each row.
 */
public final class Formula implements Serializable {

    /** How Spark prints an argument that stands for many columns, as in {@code hash(*)}. */
    private static final Pattern STAR = Pattern.compile("\\*\\s*([,)]|except)|unresolved(star|regex)");

    private final String excerpt;
    private final List<Step> steps;
    private final List<String> inputs;
    private final List<String> operands;
    private final double @Nullable [] edges;

    private Formula(
            String excerpt, List<Step> steps, List<String> inputs, List<String> operands, double @Nullable [] edges) {
        this.excerpt = excerpt;
        this.steps = steps;
        this.inputs = inputs;
        this.operands = operands;
        this.edges = edges;
    }

    /**
     * Runs no Spark job. Empty if the expression does not analyse, or if only Spark can be trusted to evaluate it.
     *
     * @param expression names its columns, as {@code functions.col} does, and is not bound to a dataset
     * @param typed has the columns that the expression reads, in the types that they have when it is evaluated
     * @param varying the names of the columns that the task supplies, as the schema spells them
     */
    public static Optional<Formula> of(Dataset<Row> typed, Column expression, Set<String> varying) {
        try {
            String text = expression.toString();
            Dataset<Row> narrow = mentioned(typed, text.toLowerCase(Locale.ROOT));
            Translation found = new Translation(
                    narrow, Analysed.of(narrow, List.of(expression)).get(0), varying);
            List<Step> steps = List.copyOf(found.steps.keySet());
            List<String> inputs = List.copyOf(found.inputs.keySet());
            return Optional.of(
                    new Formula(Names.excerpt(text), steps, inputs, List.copyOf(found.operands.keySet()), null));
        } catch (Exception | StackOverflowError e) {
            return Optional.empty();
        }
    }

    /**
     * A table of just the columns that a text may name, since an analysis takes time for every column, and a model may have
     * thousands of features. It has no name, so no operand's SQL names a table.
     */
    private static Dataset<Row> mentioned(Dataset<Row> typed, String text) {
        boolean all = STAR.matcher(text).find();
        StructField[] fields = Arrays.stream(typed.schema().fields())
                .filter(field -> all
                        || field.name().contains("`")
                        || text.contains(field.name().toLowerCase(Locale.ROOT)))
                .toArray(StructField[]::new);
        return typed.sparkSession().createDataFrame(List.<Row>of(), new StructType(fields));
    }

    /** The varying columns that the formula reads, in the order in which a case lists their vectors. */
    public List<String> inputs() {
        return inputs;
    }

    /** Distinct SQL expressions over the still columns, in the order in which the evaluator takes their vectors. */
    public List<String> operands() {
        return operands;
    }

    public Vector.Kind kind() {
        return steps.get(steps.size() - 1).kind();
    }

    /** The same formula, free to be off by a few ulps, but exact in every row whose result is near one of these edges. */
    public Formula approximate(double[] edges) {
        return new Formula(excerpt, steps, inputs, operands, edges.clone());
    }

    /** An evaluator for one task, with scratch of its own. */
    public Evaluator open() {
        return new Evaluator(
                excerpt, steps, edges == null ? null : Approximation.of(steps, edges), Evaluator.TILE_ROWS);
    }
}
