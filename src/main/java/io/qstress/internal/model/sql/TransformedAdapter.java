package io.qstress.internal.model.sql;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.BlockFormula;
import io.qstress.internal.variant.BlockPlan;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;

/** A model whose score is a Spark SQL expression of its output, and of the row. Its own decisions stay as they are. */
public record TransformedAdapter(Adapter inner, String expression, List<Field> ownReads) implements Adapter {
    private static final Field OUTPUT = new Field("qstress_score", DataTypes.DoubleType, null, null, false);

    public static Adapter around(Adapter inner, String expression, Binding binding) {
        Table table = binding.table().with(OUTPUT, lit(0.0));
        DataType type = table.check(expression, binding.warn());
        table.refuseRandom(expression);
        List<Field> reads = table.reads(expression);
        if (!(type instanceof NumericType) || !reads.contains(OUTPUT)) {
            String why =
                    reads.contains(OUTPUT) ? "it gives " + type.simpleString() : "it does not read the model's output";
            throw new InvalidJobException("Cannot use " + Names.excerpt(expression) + " as model.transform: " + why
                    + ". Write a number that is made from qstress_score, as in exp(qstress_score).");
        }
        return new TransformedAdapter(inner, expression, columnsOf(expression, binding.table()));
    }

    /** The table's columns that a transform reads. */
    static List<Field> columnsOf(String expression, Table table) {
        return Lists.filter(table.with(OUTPUT, lit(0.0)).reads(expression), field -> !field.equals(OUTPUT));
    }

    @Override
    public OutputMeaning meaning() {
        return inner.meaning().as(ScoreKind.NUMBER);
    }

    @Override
    public ModelIdentity identity() {
        return inner.identity();
    }

    @Override
    public List<Field> reads() {
        return plusOwn(inner.reads());
    }

    @Override
    public List<Field> uses() {
        return plusOwn(inner.uses());
    }

    @Override
    public List<Field> categorical() {
        return inner.categorical();
    }

    @Override
    public List<Field> typeSensitive() {
        return plusOwn(inner.typeSensitive());
    }

    private List<Field> plusOwn(List<Field> fields) {
        return Stream.concat(fields.stream(), ownReads.stream()).distinct().toList();
    }

    @Override
    public boolean costly() {
        return inner.costly();
    }

    @Override
    public boolean mayDropRows() {
        return inner.mayDropRows();
    }

    /** A score of NaN stays no score. A SQL model's null reaches the expression, which may fill it in. */
    private Column transformed() {
        return when(functions.not(functions.isnan(OUTPUT.value())), expr(expression))
                .cast(DataTypes.DoubleType);
    }

    @Override
    public Optional<BlockModel> inTask(BlockPlan plan) {
        var output = List.of(BlockPlan.given(OUTPUT.name(), OUTPUT.type()));
        return inner.inTask(plan)
                .flatMap(model -> plan.ofModel(transformed(), ownReads, output).map(own -> new InTask(model, own)));
    }

    private record InTask(BlockModel inner, BlockFormula transform) implements BlockModel {
        @Override
        public BlockScores score(RowBlock block) {
            BlockScores own = inner.score(block);
            return new BlockScores(
                    transform.apply(block, Map.of(OUTPUT.name(), own.scores())), own.positive(), own.classes());
        }

        @Override
        public int batchSize() {
            return inner.batchSize();
        }

        @Override
        public BlockModel approximate(double[] edges) {
            return new InTask(inner, transform.approximate(edges));
        }
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        Set<String> needed = new LinkedHashSet<>(kept);
        ownReads.forEach(field -> needed.add(field.name()));
        // The table may hold the scores of an earlier run under the same name.
        Column earlier = col(Sql.HIDDEN + "earlier");
        List<Column> columns =
                Lists.map(kept, name -> name.equalsIgnoreCase(OUTPUT.name()) ? earlier.as(name) : Sql.named(name));
        Dataset<Row> scored = inner.score(rows, List.copyOf(needed))
                .withColumnRenamed(OUTPUT.name(), Sql.HIDDEN + "earlier")
                .withColumn(OUTPUT.name(), col(SCORE));
        return Adapter.select(scored, columns, transformed(), col(POSITIVE), col(CLASS));
    }
}
