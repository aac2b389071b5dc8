package io.qstress.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.sql.Timestamp;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Appends a run's metrics to a history, a row for each number, so that its columns never change with the model. A run
 * of the same name and id replaces its own rows.
 *
 * @param path a folder of Parquet files, or null
 * @param table a catalog table, or null
 * @param name what the series of runs is called
 * @param runId what this run is called
 */
public record HistoryWriter(@Nullable String path, @Nullable String table, String name, String runId) {
    private static final int FORMAT = 1;
    private static final StructType SCHEMA = StructType.fromDDL(
            "format INT, time TIMESTAMP, passed BOOLEAN, scanned STRING, theta DOUBLE, metric STRING, value DOUBLE, name STRING, run_id STRING");

    /** Refuses, before any work is done, a place that holds something else. */
    public void check(SparkSession spark) {
        Sql.analysed("the history " + shown(), () -> {
            String[] columns = table != null
                    ? (spark.catalog().tableExists(table) ? spark.table(table).columns() : null)
                    : firstFile(spark);
            String namespace = table == null || !table.contains(".") ? "" : table.substring(0, table.lastIndexOf('.'));
            if (columns == null && !namespace.isEmpty() && !spark.catalog().databaseExists(namespace)) {
                throw new InvalidJobException("Cannot keep the history in " + shown() + ": there is no database "
                        + namespace + ". Create it, or name another.");
            }
            if (columns != null && !Arrays.equals(columns, SCHEMA.fieldNames())) {
                throw new InvalidJobException(
                        "Cannot keep the history in " + shown() + ": it holds another table, with the columns "
                                + Names.list(List.of(columns)) + ". Choose a new place.");
            }
            return this;
        });
    }

    private String @Nullable [] firstFile(SparkSession spark) {
        Path folder = Storage.path(requireNonNull(path));
        try {
            FileSystem system = Storage.system(folder, Storage.hadoop(spark));
            if (!system.exists(folder)) {
                return null;
            }
            List<Path> files = Stream.of(system.listStatus(folder))
                    .map(FileStatus::getPath)
                    .toList();
            List<String> foreign = files.stream()
                    .map(Path::getName)
                    .filter(file -> !file.matches("[._].*|.*\\.parquet"))
                    .toList();
            if (!foreign.isEmpty()) {
                throw new InvalidJobException("Cannot keep the history in " + shown() + ": it holds "
                        + Names.list(foreign) + ". Give it a folder of its own.");
            }
            return Lists.first(files, file -> file.getName().matches("(?!run-)[^._].*"))
                    .map(file -> spark.read().parquet(file.toString()).columns())
                    .orElse(null);
        } catch (IOException e) {
            throw Storage.failure("read", shown(), e);
        }
    }

    public void append(SparkSession spark, Results results, Instant time) {
        Object stamp = Boolean.parseBoolean(spark.conf().get("spark.sql.datetime.java8API.enabled"))
                ? time
                : Timestamp.from(time);
        List<Row> rows = new ArrayList<>();
        List<MetricsTable.Line> lines = MetricsTable.lines(results);
        lines.get(0).values().putIfAbsent("rows", (double) results.rows());
        Optional.ofNullable(results.drift())
                .ifPresent(drift -> lines.get(0).values().putIfAbsent("drift.rows", (double) drift.rows()));
        for (MetricsTable.Line line : lines) {
            // One column holds the names of stresses and of scanned columns, so a column that has a stress's name is
            // marked.
            boolean clashes = line.scanned()
                    && results.stresses().stream()
                            .anyMatch(stress -> stress.name().equals(line.column()));
            String series = clashes ? line.column() + " (scanned)" : line.column();
            line.values().forEach((metric, value) -> {
                Double cell = value.isNaN() ? null : value;
                rows.add(RowFactory.create(
                        FORMAT, stamp, results.passed(), series, line.theta(), metric, cell, name, runId));
            });
        }
        Dataset<Row> frame = spark.createDataFrame(rows, SCHEMA).coalesce(1);
        Stages.run(spark, "Writing the history", () -> {
            if (table != null) {
                insert(frame, table);
            } else {
                replaceFile(frame, Storage.path(requireNonNull(path)));
            }
            return this;
        });
    }

    private void insert(Dataset<Row> frame, String into) {
        SparkSession spark = frame.sparkSession();
        if (!spark.catalog().tableExists(into)) {
            frame.limit(0)
                    .write()
                    .partitionBy("name", "run_id")
                    .mode(SaveMode.Ignore)
                    .saveAsTable(into);
        }
        Sql.withView(
                frame.drop("name", "run_id"),
                view -> spark.sql("INSERT OVERWRITE TABLE IDENTIFIER(" + Sql.literal(into) + ") PARTITION (name = "
                        + Sql.literal(name) + ", run_id = " + Sql.literal(runId) + ") SELECT * FROM " + view));
    }

    /** One file for each run, named after it. Runs never share a file, so they can write at the same time. */
    private void replaceFile(Dataset<Row> frame, Path folder) {
        String file = "run-"
                + UUID.nameUUIDFromBytes(Json.compact(List.of(name, runId)).getBytes(UTF_8)) + ".parquet";
        Path work = new Path(folder, "_" + file);
        frame.write().mode(SaveMode.Overwrite).parquet(work.toString());
        try {
            FileSystem system = Storage.system(folder, Storage.hadoop(frame.sparkSession()));
            FileStatus[] parts = system.listStatus(work, part -> part.getName().startsWith("part-"));
            if (parts.length == 0) {
                throw new IOException("the executors do not share this disk");
            }
            Storage.renameOver(system, parts[0].getPath(), new Path(folder, file));
            system.delete(work, true);
        } catch (IOException e) {
            throw Storage.failure("write the history to", folder, e);
        }
    }

    private String shown() {
        return Secrets.redact(table != null ? table : requireNonNull(path));
    }
}
