package io.qstress.internal.model;

import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.ClassificationModel;
import org.apache.spark.ml.classification.OneVsRestModel;
import org.apache.spark.ml.classification.ProbabilisticClassificationModel;
import org.apache.spark.ml.feature.StringIndexerModel;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.TrainValidationSplitModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A saved Spark ML pipeline. It sees only the columns that it needs, so a label or a clashing name cannot trip it. */
final class PipelineAdapter implements Adapter {
    private final String name;
    private final PipelineModel pipeline;
    private final List<Field> reads;
    private final String output;
    private final DataType type;
    private final Meaning meaning;

    PipelineAdapter(Model model, String folder, Table table) {
        name = "the pipeline " + Secrets.redact(folder);
        pipeline = load(folder, table.spark());
        StructType result = resultOf(table);
        reads = table.fields().stream().filter(field -> needs(table, field)).toList();
        List<Transformer> stages = flatten(pipeline).toList();
        Transformer last = stages.stream()
                .filter(stage -> stage instanceof PredictionModel || stage instanceof OneVsRestModel)
                .reduce((a, b) -> b)
                .orElse(pipeline);
        String usual = last instanceof ProbabilisticClassificationModel<?, ?> probabilistic
                ? probabilistic.getProbabilityCol()
                : last instanceof PredictionModel<?, ?> predictor ? predictor.getPredictionCol() : "prediction";
        output = Names.find(
                "the pipeline's output column (model.output)",
                model.output().orElse(usual),
                List.of(result.fieldNames()));
        type = result.apply(output).dataType();
        List<String> classes = classes(last, stages);
        boolean vector = type.equals(SQLDataTypes.VectorType());
        if (vector ? classes.isEmpty() : !(type instanceof NumericType || type instanceof StringType)) {
            throw new InvalidJobException("Cannot take a score from the column " + output + " of " + name
                    + ": it holds " + type.simpleString()
                    + ". Name a number, or a classifier's probabilities, in model.output.");
        }
        boolean ofClasses =
                !classes.isEmpty() && (vector || output.equals(last.getOrDefault(last.getParam("predictionCol"))));
        meaning = ofClasses
                ? Meaning.classifier(model, classes)
                : Meaning.single(type instanceof StringType ? model.task(Task.MULTICLASS) : model, Task.REGRESSION);
    }

    private PipelineModel load(String folder, SparkSession spark) {
        try {
            return PipelineModel.read().session(spark).load(folder);
        } catch (Exception e) {
            throw new InvalidJobException(
                    "Cannot load " + name + ": " + Failures.reason(e)
                            + " Give the folder in which a fitted PipelineModel was saved.",
                    e);
        }
    }

    /** The schema that comes out. A column that bears the name of one of the pipeline's own is left out on the way in. */
    private StructType resultOf(Table table) {
        try {
            return pipeline.transformSchema(schema(table, field -> true));
        } catch (Exception e) {
            throw new InvalidJobException(
                    "Cannot score this table with " + name + ": " + Failures.reason(e)
                            + " Give the table the columns and types that it was fitted on.",
                    e);
        }
    }

    private boolean needs(Table table, Field wanted) {
        return !Sql.accepts(() -> pipeline.transformSchema(schema(table, field -> !field.equals(wanted))));
    }

    private StructType schema(Table table, Predicate<Field> chosen) {
        Set<Object> made = flatten(pipeline)
                .flatMap(stage -> Stream.of("outputCol", "predictionCol", "probabilityCol", "rawPredictionCol")
                        .filter(key -> stage.hasParam(key) && stage.isDefined(stage.getParam(key)))
                        .map(key -> stage.getOrDefault(stage.getParam(key))))
                .collect(Collectors.toSet());
        return new StructType(table.fields().stream()
                .filter(field -> chosen.test(field) && !made.contains(field.name()))
                .map(field -> table.rows().schema().apply(field.name()))
                .toArray(StructField[]::new));
    }

    private static Stream<Transformer> flatten(Transformer stage) {
        if (stage instanceof PipelineModel nested) {
            return Stream.of(nested.stages()).flatMap(PipelineAdapter::flatten);
        } else if (stage instanceof CrossValidatorModel tuned) {
            return flatten(tuned.bestModel());
        }
        return stage instanceof TrainValidationSplitModel tuned ? flatten(tuned.bestModel()) : Stream.of(stage);
    }

    /** The words that an indexer turned into the classifier's label, else the classes' numbers. */
    private static List<String> classes(Transformer last, List<Transformer> stages) {
        int count = last instanceof ClassificationModel<?, ?> classifier
                ? classifier.numClasses()
                : last instanceof OneVsRestModel each ? each.numClasses() : 0;
        for (Transformer stage : count == 0 ? List.<Transformer>of() : stages) {
            if (stage instanceof StringIndexerModel indexer) {
                List<String> outputs = indexer.isSet(indexer.outputCols())
                        ? List.of(indexer.getOutputCols())
                        : List.of(indexer.getOutputCol());
                int at = outputs.indexOf(String.valueOf(last.getOrDefault(last.getParam("labelCol"))));
                if (at >= 0) {
                    String[] words = indexer.labelsArray()[at];
                    return IntStream.range(0, count)
                            .mapToObj(
                                    k -> k < words.length ? words[k].replaceFirst("^(-?\\d+)\\.0$", "$1") : "__unknown")
                            .toList();
                }
            }
        }
        return Meaning.numbered(count);
    }

    @Override
    public Meaning meaning() {
        return meaning;
    }

    @Override
    public List<Field> reads() {
        return reads;
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        Dataset<Row> scored = pipeline.transform(rows.select(
                Stream.concat(reads.stream().map(Field::value), kept.stream().map(functions::col))
                        .toArray(Column[]::new)));
        if (!List.of(scored.columns()).containsAll(kept)) {
            throw new InvalidJobException("Cannot audit " + name
                    + ": one of its stages drops columns. Let a SQLTransformer select * as well as what it adds.");
        }
        Column value = Sql.named(output);
        Meaning own = meaning;
        boolean many = own.task() == Task.MULTICLASS;
        if (own.classes().isEmpty()) {
            return Adapter.select(
                    scored,
                    kept,
                    type instanceof StringType ? when(value.isNotNull(), 1.0) : value,
                    many ? Sql.text(value, type) : lit(null));
        }
        Column names = lit(own.classes().toArray(String[]::new));
        if (type instanceof NumericType) {
            return Adapter.select(
                    scored,
                    kept,
                    many ? value : value.equalTo(own.positive()),
                    many ? names.apply(value.cast(DataTypes.IntegerType)) : lit(null));
        }
        UDF1<Vector, Double> score = vector -> vector.apply(own.choose(vector.toArray(), 0));
        UDF1<Vector, Integer> chosen = vector -> own.choose(vector.toArray(), 0);
        return Adapter.select(
                scored,
                kept,
                udf(score, DataTypes.DoubleType).apply(value),
                many ? names.apply(udf(chosen, DataTypes.IntegerType).apply(value)) : lit(null));
    }
}
