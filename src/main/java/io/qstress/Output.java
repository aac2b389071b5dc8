package io.qstress;

import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.internal.output.Destination;
import io.qstress.internal.output.Folder;
import io.qstress.internal.output.Overlap;
import io.qstress.internal.results.ResultsFile;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Secrets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The folder that a run writes. It appears whole or not at all, except on an object store or a mount point, where
 * {@code _SUCCESS} marks it as whole. An existing one is replaced only with
 * {@link #overwrite}, only if qstress wrote all of it, and never if it is, holds or lies inside the input.
 */
public final class Output {
    private final String path;
    private String format = "parquet";
    private Map<String, String> options = Map.of();
    private boolean data = true;
    private boolean overwrite;
    private String thetaColumn = "theta";
    private List<String> spared = List.of();
    private @Nullable Object job;

    private Output(String path) {
        this.path = path;
    }

    /** A folder, as a path or a Hadoop URI. */
    public static Output to(String path) {
        return new Output(path);
    }

    /** Names the Spark source that writes the rows. The default is {@code parquet}. */
    public Output format(String name) {
        return with(copy -> copy.format = name);
    }

    /** Sets an option of the rows' writer, such as {@code compression}. */
    public Output option(String key, String value) {
        Secrets.remember(key, value);
        return with(copy -> copy.options = Input.plus(options, key, value));
    }

    /** With false, no rows are written. The default is true. */
    public Output data(boolean written) {
        return with(copy -> copy.data = written);
    }

    /** With true, an earlier run's output is replaced. The default is false. */
    public Output overwrite(boolean replace) {
        return with(copy -> copy.overwrite = replace);
    }

    /** Renames the rows' partition column, {@code theta}, for an input that has a column of that name. */
    public Output thetaColumn(String name) {
        return with(copy -> copy.thetaColumn = name);
    }

    /** Names a further file or folder that the run depends on, so that an output which overlaps it is refused. */
    public Output sparing(String other) {
        return with(copy -> copy.spared = Input.plus(spared, other));
    }

    /**
     * Gives the settings that the report and {@code results.json} show as the job, with secrets redacted: a tree of maps,
     * lists, strings, numbers and booleans. By default they show the keys that the {@link Stress} stands for, less its input and models.
     */
    public Output job(Map<String, ?> settings) {
        Object tree = Json.copy(settings);
        return with(copy -> copy.job = tree);
    }

    /** Reads a {@code results.json}, or the one in a run's output folder, that this or any earlier version wrote. */
    public static Results results(SparkSession spark, String path) {
        return Storage.read(
                Storage.inside(path, Folder.RESULTS, Storage.hadoop(spark)), Storage.hadoop(spark), ResultsFile::read);
    }

    Destination destination() {
        return new Destination(path, format, options, data, overwrite, thetaColumn);
    }

    Optional<Object> job() {
        return Optional.ofNullable(job);
    }

    /** The folder, once it is known to overlap nothing that matters. */
    Folder folder(SparkSession spark, List<String> used) {
        Configuration hadoop = Storage.hadoop(spark);
        options.forEach(hadoop::set);
        Overlap.refuse("the output", path, Input.plusAll(used, spared), hadoop);
        return new Folder(destination(), hadoop);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Output that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(destination(), spared, job());
    }

    private Output with(Consumer<Output> change) {
        Output copy = new Output(path);
        copy.format = format;
        copy.options = options;
        copy.data = data;
        copy.overwrite = overwrite;
        copy.thetaColumn = thetaColumn;
        copy.spared = spared;
        copy.job = job;
        change.accept(copy);
        return copy;
    }
}
