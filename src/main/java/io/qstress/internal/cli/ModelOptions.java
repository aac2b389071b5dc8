package io.qstress.internal.cli;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.job.Places;
import io.qstress.internal.text.Node;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options by which a command that has no job file is given a model. */
final class ModelOptions {
    @Option(
            names = "--model",
            paramLabel = "FILE",
            description = "The model's file or folder. For any other model, use --set, as in model.sql=...")
    private @Nullable String model;

    @Option(names = "--label", paramLabel = "COLUMN", description = "The column of true outcomes.")
    private @Nullable String label;

    /** The options as settings of a job's keys. */
    List<String> settings(Places places, SparkSession spark) {
        return Stream.concat(
                        Stream.ofNullable(model)
                                .map(file -> "model." + ModelFiles.key(places.given(file), Storage.hadoop(spark)) + "="
                                        + file),
                        Stream.ofNullable(label).map(column -> "model.label=" + column))
                .toList();
    }

    /** Whether a job's keys say more of the model than its label. */
    static boolean namesModel(Node root) {
        return root.get("model").present() && !root.get("model").keys().equals(Set.of("label"));
    }

    /** Refuses keys that name no model. {@code task} is what cannot be done then. */
    static void require(Node root, String task) {
        if (!namesModel(root)) {
            throw new InvalidJobException("Cannot " + task
                    + " without a model: give its file in --model, or an expression with --set model.sql=...");
        }
    }
}
