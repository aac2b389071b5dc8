package io.qstress.internal.model.pipeline;

import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.CategoryCheck;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.SQLTransformer;
import org.apache.spark.ml.feature.StringIndexerModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Takes rows through a pipeline's stages. An indexer gets the spellings that it knows, and a gap is refused by name. */
record PipelineFeed(PipelineStages stages, List<Field> reads, String missingText) {
    /** The values of the columns that the pipeline is given. */
    List<Column> values() {
        return Lists.map(reads, Field::value);
    }

    /** Holds the text that reaches each indexer against what it knows. The table's own columns share one pass. */
    void checkCategories(Binding binding) {
        Dataset<Row> given = Sql.select(binding.table().rows(), values());
        List<CategoryCheck.Encoded> own = new ArrayList<>();
        Map<Integer, List<CategoryCheck.Encoded>> derived = new TreeMap<>();
        StructType schema = given.schema();
        // A SQL stage can give a column other values under its own name.
        boolean rewritten = false;
        for (int s = 0; s < stages.all().size(); s++) {
            if (stages.all().get(s) instanceof StringIndexerModel indexer) {
                List<String> inputs = PipelineStages.inputs(indexer);
                for (int i = 0; i < inputs.size(); i++) {
                    String name = inputs.get(i);
                    Vocabulary vocabulary = vocabulary(indexer, i);
                    if (Names.match(name, List.of(schema.fieldNames())).isPresent()) {
                        boolean ofTable = !rewritten
                                && Names.match(name, List.of(given.columns())).isPresent();
                        Column text = Sql.named(name).cast(DataTypes.StringType);
                        (ofTable ? own : derived.computeIfAbsent(s, unused -> new ArrayList<>()))
                                .add(new CategoryCheck.Encoded(name, text, vocabulary, !vocabulary.strict()));
                    }
                }
            }
            rewritten |= stages.all().get(s) instanceof SQLTransformer;
            schema = stages.all().get(s).transformSchema(schema);
        }
        CategoryCheck.run(given, own, binding.warn());
        derived.forEach((stage, inputs) ->
                CategoryCheck.run(transform(given, stages.all().subList(0, stage)), inputs, binding.warn()));
    }

    Vocabulary vocabulary(StringIndexerModel indexer, int input) {
        boolean strict = !indexer.getHandleInvalid().equals("keep");
        return new Vocabulary(
                List.of(indexer.labelsArray()[input]), missingText.isEmpty() ? null : missingText, strict);
    }

    Dataset<Row> transform(Dataset<Row> given) {
        return transform(given, stages.all());
    }

    private Dataset<Row> transform(Dataset<Row> given, List<Transformer> some) {
        Dataset<Row> rows = given;
        for (Transformer stage : some) {
            rows = stage instanceof StringIndexerModel indexer
                    ? index(indexer, rows)
                    : stage.transform(refusesGaps(stage) ? guarded(stage, rows) : rows);
        }
        return rows;
    }

    private Dataset<Row> index(StringIndexerModel indexer, Dataset<Row> rows) {
        List<String> inputs = new ArrayList<>(PipelineStages.inputs(indexer));
        Map<String, Column> settled = new LinkedHashMap<>();
        for (int i = 0; i < inputs.size(); i++) {
            // The label's indexer finds no column, and passes it over.
            if (Names.match(inputs.get(i), List.of(rows.columns())).isPresent()) {
                UDF1<@Nullable String, @Nullable String> settle = vocabulary(indexer, i)::settle;
                Column text = Sql.named(inputs.get(i)).cast(DataTypes.StringType);
                inputs.set(i, Sql.HIDDEN + "settled" + i);
                settled.put(inputs.get(i), udf(settle, DataTypes.StringType).apply(text));
            }
        }
        StringIndexerModel copy = indexer.copy(new ParamMap());
        return (copy.isSet(copy.inputCols())
                        ? copy.setInputCols(inputs.toArray(String[]::new))
                        : copy.setInputCol(inputs.get(0)))
                .transform(rows.withColumns(settled));
    }

    private static boolean refusesGaps(Transformer stage) {
        return stage instanceof VectorAssembler assembler
                && assembler.getHandleInvalid().equals("error");
    }

    /** The check rides on one input, since a filter would have Spark derive constraints from all of them. */
    private Dataset<Row> guarded(Transformer stage, Dataset<Row> rows) {
        Map<String, DataType> types = Stream.of(rows.schema().fields())
                .collect(Collectors.toMap(StructField::name, StructField::dataType, (a, b) -> a));
        List<String> names = Lists.filter(
                PipelineStages.inputs(stage),
                name -> types.get(name) instanceof NumericType || types.get(name) instanceof BooleanType);
        if (names.isEmpty()) {
            return rows;
        }
        String pipeline = stages.name();
        UDF1<Row, Boolean> whole = values -> {
            for (int c = 0; c < values.length(); c++) {
                if (values.isNullAt(c)
                        || (values.get(c) instanceof Number number && Double.isNaN(number.doubleValue()))) {
                    throw new InvalidJobException(
                            "Cannot score with " + pipeline + ": " + names.get(c)
                                    + " has a missing value, which its VectorAssembler refuses."
                                    + " Leave such rows out with input.where, or fit the pipeline with an Imputer before the assembler, or with handleInvalid = keep.");
                }
            }
            return true;
        };
        String rider = names.get(0);
        Column checked = udf(whole, DataTypes.BooleanType)
                .apply(functions.struct(Sql.named(names).toArray(Column[]::new)));
        // Later stages read from the metadata whether a column is a category.
        return rows.withColumn(rider, when(checked, Sql.named(rider)))
                .withMetadata(rider, rows.schema().apply(rider).metadata());
    }
}
