package io.qstress.internal.model.pipeline;

import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.feature.OneHotEncoderModel;
import org.apache.spark.ml.feature.SQLTransformer;
import org.apache.spark.ml.feature.StringIndexerModel;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A saved Spark ML pipeline. It sees only the columns that it needs, so a label or a clashing name cannot trip it.
 *
 * @param output the column that holds the score
 * @param type that column's type
 * @param index the place of the score in a vector that is not read by class, else -1
 * @param prediction the column that holds a classifier's own decisions, or null where the output is not the classifier's
 */
public record PipelineAdapter(
        PipelineFeed feed,
        String output,
        DataType type,
        int index,
        @Nullable String prediction,
        OutputMeaning meaning,
        ModelIdentity identity)
        implements Adapter {
    private static final String PROBABILITY = "probabilityCol";
    private static final String MARGIN = "rawPredictionCol";
    private static final String PREDICTION = "predictionCol";

    public static Adapter bind(Model.Pipeline pipeline, Binding binding) {
        binding.ignoreFeatures();
        Model model = binding.model();
        Table table = binding.table();
        PipelineStages stages = PipelineStages.load(pipeline.folder(), table.spark());
        StructType result = resultOf(stages, table);
        List<String> classes = stages.classes();
        List<String> usual = stages.predictorColumns(
                classes.isEmpty() ? List.of(PREDICTION) : List.of(PROBABILITY, MARGIN, PREDICTION));
        String output = Names.find(
                "the pipeline's output column (model.output)",
                model.output().orElse(usual.isEmpty() ? "prediction" : usual.get(0)),
                List.of(result.fieldNames()));
        DataType type = result.apply(output).dataType();
        boolean vector = type.equals(SQLDataTypes.VectorType());
        if (!vector && !(type instanceof NumericType || type instanceof StringType)) {
            throw new InvalidJobException("Cannot take a score from the column " + output + " of " + stages.name()
                    + ": it holds " + type.simpleString()
                    + ". Name a number, or a classifier's probabilities, in model.output.");
        }
        boolean ofClasses = !classes.isEmpty() && usual.contains(output);
        int index = -1;
        if (vector && (!ofClasses || model.outputIndex().isPresent())) {
            int size = ofClasses
                    ? classes.size()
                    : AttributeGroup.fromStructField(result.apply(output)).size();
            String shown = output + " in " + stages.name();
            if (size <= 0 && model.outputIndex().isEmpty()) {
                throw new InvalidJobException("Cannot tell which number of the vector " + shown
                        + " is the score: give its place, from 0, in model.outputIndex.");
            }
            index = size > 0
                    ? OutputMeaning.column(model, size, shown)
                    : model.outputIndex().getAsInt();
        }
        boolean probability = stages.predictorColumns(List.of(PROBABILITY)).contains(output);
        ScoreKind kind = !vector ? ScoreKind.CLASS : probability ? ScoreKind.PROBABILITY : ScoreKind.MARGIN;
        Model single = vector ? model.outputIndex(0) : type instanceof StringType ? model.task(Task.MULTICLASS) : model;
        OutputMeaning meaning = ofClasses
                ? OutputMeaning.classifier(binding, classes, kind)
                : OutputMeaning.single(single, Task.REGRESSION);
        PipelineFeed feed = new PipelineFeed(stages, stages.needed(table), model.missingText());
        feed.checkCategories(binding);
        List<String> decisions = stages.predictorColumns(List.of(PREDICTION));
        String prediction = ofClasses && !decisions.isEmpty() ? decisions.get(0) : null;
        return new PipelineAdapter(feed, output, type, index, prediction, meaning, identity(pipeline, feed, binding));
    }

    private static ModelIdentity identity(Model.Pipeline pipeline, PipelineFeed feed, Binding binding) {
        List<String> names = Lists.map(feed.reads(), Field::name);
        if (LentPipelines.named(pipeline.folder()).isPresent()) {
            return new ModelIdentity(
                    "pipeline", ModelIdentity.digest(feed.stages().all().toString()), names, List.of());
        }
        String digest = PipelineStages.digest(pipeline.folder(), binding.hadoop());
        return new ModelIdentity("pipeline", digest, names, List.of(pipeline.folder()));
    }

    private static StructType resultOf(PipelineStages stages, Table table) {
        try {
            return stages.result(table, stages.offered(table));
        } catch (Exception e) {
            throw new InvalidJobException(
                    "Cannot score this table with " + stages.name() + ": " + Failures.reason(e)
                            + " Give the table the columns and types that it was fitted on.",
                    e);
        }
    }

    @Override
    public List<Field> categorical() {
        List<String> encoded = feed.stages().all().stream()
                .takeWhile(stage -> !(stage instanceof SQLTransformer))
                .filter(stage -> stage instanceof StringIndexerModel || stage instanceof OneHotEncoderModel)
                .flatMap(stage -> PipelineStages.inputs(stage).stream())
                .toList();
        return Lists.filter(reads(), field -> Names.match(field.name(), encoded).isPresent());
    }

    @Override
    public List<Field> reads() {
        return feed.reads();
    }

    /** Spark's own stages take every number as a double, unless they run SQL or hash a value's text. */
    @Override
    public List<Field> typeSensitive() {
        boolean allDoubles = feed.stages().all().stream()
                .map(stage -> stage.getClass().getName())
                .allMatch(name -> name.startsWith("org.apache.spark.ml.")
                        && !name.matches(".*\\.(SQLTransformer|FeatureHasher)"));
        return allDoubles ? List.of() : reads();
    }

    @Override
    public TreeSource trees() {
        return new PipelineTrees(this);
    }

    @Override
    public boolean mayDropRows() {
        return true;
    }

    @Override
    public Dataset<Row> score(Dataset<Row> rows, List<String> kept) {
        // Any column that the pipeline does not need could clash with one that it makes.
        Set<String> given = reads().stream().map(Field::name).collect(Collectors.toSet());
        List<String> others = Lists.filter(kept, name -> !given.contains(name));
        UnaryOperator<String> hide = name -> given.contains(name) ? name : Sql.HIDDEN + "kept" + name;
        List<String> hidden = Lists.map(kept, hide);
        List<Column> carried = Sql.renamed(Sql.named(others), Lists.map(others, hide));
        Dataset<Row> scored = feed.transform(Sql.select(rows, feed.values(), carried));
        if (!Set.copyOf(List.of(scored.columns())).containsAll(hidden)) {
            throw new InvalidJobException("Cannot audit " + feed.stages().name()
                    + ": one of its stages drops columns. Let a SQLTransformer select * as well as what it adds.");
        }
        List<Column> back = Sql.renamed(Sql.named(hidden), kept);
        Column value = Sql.named(output);
        boolean many = meaning.task() == Task.MULTICLASS;
        if (meaning.classes().isEmpty()) {
            Column plain = type instanceof StringType ? when(value.isNotNull(), 1.0) : value;
            Column number = index >= 0 ? element(value, lit(index)) : plain;
            Column text = index >= 0 ? Sql.text(number, DataTypes.DoubleType) : Sql.text(value, type);
            return Adapter.select(scored, back, number, lit(null), many ? text : lit(null));
        }
        UDF1<Vector, Integer> best = vector -> OutputMeaning.best(vector.toArray(), 0, vector.size());
        Column chosen = prediction != null
                ? Sql.named(prediction).cast(DataTypes.IntegerType)
                : udf(best, DataTypes.IntegerType).apply(value);
        Column positive = chosen.equalTo(meaning.positive());
        Column score = type instanceof NumericType
                ? (many ? value : positive)
                : element(value, many ? chosen : lit(index >= 0 ? index : meaning.positive()));
        Column predicted = many ? lit(meaning.classes().toArray(String[]::new)).apply(chosen) : lit(null);
        return Adapter.select(scored, back, score, positive, predicted);
    }

    private static Column element(Column vector, Column place) {
        UDF2<Vector, Integer, Double> element = (values, at) -> values.apply(at);
        return udf(element, DataTypes.DoubleType).apply(vector, place);
    }
}
