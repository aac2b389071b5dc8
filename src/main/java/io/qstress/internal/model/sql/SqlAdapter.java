package io.qstress.internal.model.sql;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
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
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;

/** A model that is a Spark SQL expression. */
public record SqlAdapter(String expression, DataType type, OutputMeaning meaning, List<Field> reads)
        implements Adapter {
    public static Adapter bind(Model.Sql sql, Binding binding) {
        binding.ignoreFeatures();
        String expression = sql.expression();
        Table table = binding.table();
        DataType type = table.check(expression, binding.warn());
        table.refuseRandom(expression);
        boolean flag = type instanceof BooleanType;
        boolean text = type instanceof StringType;
        OutputMeaning meaning =
                OutputMeaning.single(binding.model(), flag ? Task.BINARY : text ? Task.MULTICLASS : Task.REGRESSION);
        if (!(type instanceof NumericType || flag || (text && meaning.task() == Task.MULTICLASS))) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(expression) + " as a "
                    + Names.of(meaning.task()) + " model: it gives " + type.simpleString()
                    + ". Write one that gives a number, true or false, or a class's name for a multiclass task.");
        }
        return new SqlAdapter(
                expression, type, flag ? meaning.deciding(ScoreKind.CLASS) : meaning, table.reads(expression));
    }

    @Override
    public ModelIdentity identity() {
        List<String> names = Lists.map(reads, Field::name);
        return new ModelIdentity("sql", ModelIdentity.digest(expression), names, List.of());
    }

    @Override
    public List<Field> typeSensitive() {
        return reads;
    }

    @Override
    public Optional<BlockModel> inTask(BlockPlan plan) {
        boolean decimal = type instanceof DecimalType && meaning.task() != Task.MULTICLASS;
        Column score = decimal ? expr(expression).cast(DataTypes.DoubleType) : expr(expression);
        return plan.ofModel(score, reads, List.of()).map(formula -> new InTask(formula, meaning));
    }

    private record InTask(BlockFormula formula, OutputMeaning meaning) implements BlockModel {
        @Override
        public BlockModel approximate(double[] edges) {
            return meaning.task() == Task.MULTICLASS ? this : new InTask(formula.approximate(edges), meaning);
        }

        @Override
        public BlockScores score(RowBlock block) {
            Images values = formula.make(block);
            Vector.Kind kind = values.baseline().kind;
            return new BlockScores(
                    kind == Vector.Kind.DOUBLE ? values : values.map(own -> scores(own, block)),
                    meaning.decides() ? values : null,
                    meaning.task() == Task.MULTICLASS ? values.map(own -> texts(own, block)) : null);
        }

        /** A class's name scores 1. */
        private static Vector scores(Vector values, RowBlock block) {
            Vector scores = block.fresh(Vector.Kind.DOUBLE);
            for (int i = 0; i < block.size(); i++) {
                scores.numbers[i] = values.kind == Vector.Kind.OBJECT && !values.missing[i] ? 1 : values.number(i);
            }
            return scores;
        }

        private static Vector texts(Vector values, RowBlock block) {
            Vector texts = block.fresh(Vector.Kind.OBJECT);
            for (int i = 0; i < block.size(); i++) {
                texts.set(i, values.text(i));
            }
            return texts;
        }
    }

    @Override
    public boolean costly() {
        return false;
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        // A projection of its own, so that the expression is evaluated once.
        List<Column> columns = Sql.named(kept);
        Column value = col(SCORE);
        return Adapter.select(
                Sql.select(rows, columns, List.of(expr(expression).as(SCORE))),
                columns,
                type instanceof StringType ? when(value.isNotNull(), 1.0) : value,
                meaning.decides() ? value : lit(null),
                meaning.task() == Task.MULTICLASS ? Sql.text(value, type) : lit(null));
    }
}
