package io.qstress.internal.model.pipeline;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.ClassificationModel;
import org.apache.spark.ml.classification.OneVsRestModel;
import org.apache.spark.ml.feature.RFormulaModel;
import org.apache.spark.ml.feature.StringIndexerModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.TrainValidationSplitModel;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/**
 * The stages of a saved Spark ML pipeline, with nested, tuned and formula ones laid out flat.
 *
 * @param name what messages call the pipeline
 */
record PipelineStages(String name, List<Transformer> all) {
    private static final List<String> INPUTS = List.of("inputCol", "inputCols", "featuresCol");
    private static final List<String> OUTPUTS =
            List.of("outputCol", "outputCols", "predictionCol", "probabilityCol", "rawPredictionCol");

    static PipelineStages load(String folder, SparkSession spark) {
        String name = "the pipeline " + Secrets.redact(folder);
        String remedy = "Spark loads a pipeline on the executors, so put it on storage that they share, such as HDFS.";
        Storage.requireShared(spark, folder, "the pipeline", remedy);
        try {
            PipelineModel pipeline = LentPipelines.named(folder)
                    .orElseGet(() -> PipelineModel.read().session(spark).load(folder));
            return new PipelineStages(name, flatten(pipeline).toList());
        } catch (Exception e) {
            throw new InvalidJobException(
                    "Cannot load " + name + ": " + Failures.reason(e)
                            + " Give the folder in which a fitted PipelineModel was saved.",
                    e);
        }
    }

    private static Stream<Transformer> flatten(Transformer stage) {
        if (stage instanceof PipelineModel nested) {
            return Stream.of(nested.stages()).flatMap(PipelineStages::flatten);
        } else if (stage instanceof RFormulaModel formula) {
            // The formula's indexers know the categories and the classes.
            return flatten(formula.pipelineModel());
        } else if (stage instanceof CrossValidatorModel tuned) {
            return flatten(tuned.bestModel());
        }
        return stage instanceof TrainValidationSplitModel tuned ? flatten(tuned.bestModel()) : Stream.of(stage);
    }

    /** The names of columns in some of a stage's parameters. */
    private static List<String> columns(Params stage, List<String> keys) {
        return keys.stream()
                .filter(key -> stage.hasParam(key) && stage.isDefined(stage.getParam(key)))
                .map(key -> stage.getOrDefault(stage.getParam(key)))
                .flatMap(value -> value instanceof String[] names ? Stream.of(names) : Stream.of(String.valueOf(value)))
                .filter(column -> !column.isEmpty())
                .toList();
    }

    static List<String> inputs(Params stage) {
        return columns(stage, INPUTS);
    }

    /** A stage with several outputs also has a default name for a single one. */
    static List<String> outputs(Params stage) {
        List<String> several = columns(stage, List.of("outputCols"));
        return several.isEmpty() ? columns(stage, List.of("outputCol")) : several;
    }

    /** The last stage that predicts. */
    Optional<Transformer> predictor() {
        return all.stream()
                .filter(stage -> stage instanceof PredictionModel || stage instanceof OneVsRestModel)
                .reduce((a, b) -> b);
    }

    /** The names of columns in some parameters of the last stage that predicts. */
    List<String> predictorColumns(List<String> keys) {
        return predictor().map(last -> columns(last, keys)).orElse(List.of());
    }

    /** The table's columns, less any that bears the name of one of the pipeline's own. */
    List<Field> offered(Table table) {
        Set<String> made =
                all.stream().flatMap(stage -> columns(stage, OUTPUTS).stream()).collect(Collectors.toSet());
        return Lists.filter(table.fields(), field -> !made.contains(field.name()));
    }

    /** The schema that the pipeline makes of some columns. */
    StructType result(Table table, List<Field> given) {
        StructType schema = table.schema(given);
        for (Transformer stage : all) {
            schema = stage.transformSchema(schema);
        }
        return schema;
    }

    /** The columns without which the pipeline does not run. What an assembler names needs no trial. */
    List<Field> needed(Table table) {
        List<Field> offered = offered(table);
        Set<String> assembled = all.stream()
                .filter(VectorAssembler.class::isInstance)
                .flatMap(stage -> inputs(stage).stream())
                .collect(Collectors.toSet());

        List<Field> unsure = Lists.filter(offered, field -> !assembled.contains(field.name()));
        return without(table, offered, unsure);
    }

    /** The given columns, less those of the tried ones that the pipeline runs without. It finds them by halving. */
    private List<Field> without(Table table, List<Field> given, List<Field> tried) {
        List<Field> rest = new ArrayList<>(given);
        rest.removeAll(Set.copyOf(tried));
        if (Sql.accepts(() -> result(table, rest))) {
            return List.copyOf(rest);
        } else if (tried.size() <= 1) {
            return given;
        }
        int half = tried.size() / 2;
        return without(table, without(table, given, tried.subList(0, half)), tried.subList(half, tried.size()));
    }

    /** The words that an indexer turned into the classifier's label, else the classes' numbers. A regression has none. */
    List<String> classes() {
        Transformer last = predictor().orElse(null);
        int count = last instanceof ClassificationModel<?, ?> classifier
                ? classifier.numClasses()
                : last instanceof OneVsRestModel each ? each.numClasses() : 0;
        for (Transformer stage : count == 0 ? List.<Transformer>of() : all) {
            if (stage instanceof StringIndexerModel indexer) {
                List<String> outputs = indexer.isSet(indexer.outputCols())
                        ? List.of(indexer.getOutputCols())
                        : List.of(indexer.getOutputCol());
                int at = outputs.indexOf(predictorColumns(List.of("labelCol")).get(0));
                if (at >= 0) {
                    String[] words = indexer.labelsArray()[at];
                    return Lists.indexed(
                            count, k -> k < words.length ? words[k].replaceFirst("^(-?\\d+)\\.0$", "$1") : "__unknown");
                }
            }
        }
        return OutputMeaning.numbered(count);
    }

    /** The digest of the folder's files, less Hadoop's checksums and markers. */
    static String digest(String folder, Configuration hadoop) {
        try {
            FileSystem system = Storage.system(Storage.path(folder), hadoop);
            SortedMap<String, String> digests = new TreeMap<>();
            gather(system, Storage.path(folder), "", digests);
            return ModelIdentity.digest(ModelIdentity.listing(digests));
        } catch (IOException e) {
            throw Storage.failure("read", folder, e);
        }
    }

    private static void gather(FileSystem system, Path folder, String prefix, Map<String, String> digests)
            throws IOException {
        for (FileStatus status :
                system.listStatus(folder, path -> !path.getName().matches("[._].*"))) {
            String name = prefix + status.getPath().getName();
            if (status.isDirectory()) {
                gather(system, status.getPath(), name + "/", digests);
            } else {
                try (InputStream in = system.open(status.getPath())) {
                    digests.put(name, ModelIdentity.digest(in));
                }
            }
        }
    }
}
