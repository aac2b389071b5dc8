package io.qstress.internal.model;

import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.ml.Transformer;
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
import org.jspecify.annotations.Nullable;

/** Takes rows through a pipeline's stages. An indexer gets the spellings that it knows, and a gap is refused by name. */
record PipelineFeed(PipelineStages stages, List<Field> reads, String missingText) {
    /** Holds the table's text against what the indexers know. */
    void checkCategories(Binding binding) {
        List<CategoryCheck.Encoded> encoded = new ArrayList<>();
        for (Transformer stage : stages.all()) {
            if (stage instanceof StringIndexerModel indexer) {
                List<String> inputs = PipelineStages.inputs(indexer);
                for (int i = 0; i < inputs.size(); i++) {
                    Vocabulary vocabulary = vocabulary(indexer, i);
                    Optional.of(inputs.get(i))
                            .flatMap(binding.table()::match)
                            .filter(reads::contains)
                            .ifPresent(field -> encoded.add(new CategoryCheck.Encoded(
                                    field.name(),
                                    field.value().cast(DataTypes.StringType),
                                    vocabulary,
                                    !vocabulary.strict())));
                }
            }
        }
        CategoryCheck.run(encoded, binding);
    }

    private Vocabulary vocabulary(StringIndexerModel indexer, int input) {
        return new Vocabulary(
                List.of(indexer.labelsArray()[input]),
                missingText.isEmpty() ? null : missingText,
                !indexer.getHandleInvalid().equals("keep"));
    }

    Dataset<Row> transform(Dataset<Row> given) {
        Dataset<Row> rows = given;
        for (Transformer stage : stages.all()) {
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
                Vocabulary vocabulary = vocabulary(indexer, i);
                UDF1<@Nullable String, @Nullable String> settle = vocabulary::settle;
                settled.put(
                        Sql.HIDDEN + "settled" + i,
                        udf(settle, DataTypes.StringType)
                                .apply(Sql.named(inputs.get(i)).cast(DataTypes.StringType)));
                inputs.set(i, Sql.HIDDEN + "settled" + i);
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
        List<String> names = PipelineStages.inputs(stage).stream()
                .filter(name -> types.get(name) instanceof NumericType || types.get(name) instanceof BooleanType)
                .toList();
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
        return rows.withColumn(
                names.get(0),
                when(
                        udf(whole, DataTypes.BooleanType)
                                .apply(functions.struct(Sql.named(names).toArray(Column[]::new))),
                        Sql.named(names.get(0))));
    }
}
