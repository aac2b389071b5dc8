package io.qstress.internal.python;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Bundle;
import io.qstress.internal.files.Scratch;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.spark.SparkFiles;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;

/**
 * How to start a model's workers.
 *
 * @param id tells this model's workers from any others in a JVM
 * @param shown what messages call the model
 * @param entry the model's name among the files, with any function's
 */
public record Launch(
        String id,
        String shown,
        String interpreter,
        Broadcast<Bundle> files,
        String entry,
        int threads,
        long timeoutMillis)
        implements Serializable {
    private static final List<String> SCRIPTS = Lists.words("""
            __init__ __main__ boosters categories category_lists estimators frames inputs lineage loading offsets
            predictors regressions signatures tree_columns tree_nodes trees wire wrappers""");
    private static final long LOADING_MILLIS = 600_000;
    private static final String PACKAGE = "qstress_worker";
    private static final List<String> THREAD_LIMITS = Lists.words("""
            OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS NUMEXPR_NUM_THREADS
            LOKY_MAX_CPU_COUNT POLARS_MAX_THREADS""");

    /** Spark's own setting for PySpark's executors. */
    public static String usualInterpreter(SparkSession spark) {
        return spark.sparkContext()
                .getConf()
                .get("spark.pyspark.python", System.getenv().getOrDefault("PYSPARK_PYTHON", "python3"));
    }

    /** How long a model may take to load while it keeps the processor busy. A short timeout is meant for batches. */
    public long loadingMillis() {
        return Math.max(LOADING_MILLIS, timeoutMillis);
    }

    /** Lays out the worker's script and the model's files. */
    Scratch unpack() throws IOException {
        Scratch scratch = new Scratch();
        files.value().unpack(scratch.folder.resolve("model"));
        Files.createDirectory(scratch.folder.resolve(PACKAGE));
        for (String script : SCRIPTS) {
            String name = PACKAGE + "/" + script + ".py";
            try (InputStream in = requireNonNull(Launch.class.getResourceAsStream(name), name)) {
                Files.copy(in, scratch.folder.resolve(name));
            }
        }
        return scratch;
    }

    Process start(Scratch scratch) {
        ProcessBuilder builder = new ProcessBuilder(
                        program(), "-m", PACKAGE, entry, Integer.toString(threads), SparkFiles.getRootDirectory())
                .directory(scratch.folder.toFile());
        THREAD_LIMITS.forEach(name -> builder.environment().put(name, Integer.toString(threads)));
        builder.environment()
                .putAll(Map.of("PYTHONHASHSEED", "0", "PYTHONUNBUFFERED", "1", "MLFLOW_DISABLE_TELEMETRY", "true"));
        builder.environment().remove("PYTHONSAFEPATH");
        try {
            return builder.start();
        } catch (IOException e) {
            throw new InvalidJobException(
                    "Cannot start the interpreter " + interpreter + ": " + Failures.reason(e)
                            + " Name one that every executor has in model.interpreter, or ship an environment with --archives.",
                    e);
        }
    }

    /** Spark unpacks an archive in an executor's working folder, and in local mode among the files that it was given. */
    private String program() {
        File given = new File(interpreter);
        if (given.isAbsolute() || given.getParent() == null) {
            return interpreter;
        }
        return (given.exists() ? given : new File(SparkFiles.getRootDirectory(), interpreter)).getAbsolutePath();
    }
}
