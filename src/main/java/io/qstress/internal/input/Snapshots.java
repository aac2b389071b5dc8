package io.qstress.internal.input;

import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.Sql;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Holds each Delta or Iceberg table at the version that it had when it was first read. Left alone they take the newest at
 * each scan, and a run would fit its moves to one version and measure another.
 */
public final class Snapshots {
    private static final String DELTA = "delta";
    private static final String ICEBERG = "iceberg";

    /** The options by which a user names a version that cannot change. */
    private static final String[] FIXING = {
        "versionAsOf", "timestampAsOf", "snapshot-id", "as-of-timestamp", "tag", "endingVersion", "end-snapshot-id"
    };

    /** The options that ask for something other than the table's main line of versions. */
    private static final String[] ASIDE = {"branch", "readChangeFeed", "readChangeData", "start-snapshot-id"};

    private static final Pattern FIXING_NAME =
            Pattern.compile("(?is).*(@v?\\d+|[.#]`?(snapshot_id_|at_timestamp_|tag_)\\w+)`?");
    private static final Pattern ASIDE_NAME = Pattern.compile("(?is).*(\\.`?branch_|#).*");
    private static final Pattern CURRENT = Pattern.compile("[\\[,]current-snapshot-id=(-?\\d+)");

    /**
     * @param note what to add to the line on what was found
     * @param source the rows as Spark's source gives them, which know their files
     */
    record Pinned(Dataset<Row> rows, String note, Dataset<Row> source) {
        static Pinned asGiven(Dataset<Row> rows) {
            return new Pinned(rows, "", rows);
        }
    }

    private final Map<List<Object>, Pinned> pinned = new HashMap<>();

    synchronized Pinned table(SparkSession spark, String name, Map<String, String> options) {
        List<Object> key = List.of(name, options);
        Pinned known = pinned.get(key);
        if (known != null) {
            return known;
        }
        Function<Map<String, String>, Dataset<Row>> load =
                more -> spark.read().options(options).options(more).table(name);
        // Spark has now parsed the name as a table's, so it may stand in a statement.
        Dataset<Row> rows = load.apply(Map.of());
        Map<String, String> details = details(spark, name);
        String provider = details.getOrDefault("Provider", "").toLowerCase(Locale.ROOT);
        if (!provider.equals(DELTA) && !provider.equals(ICEBERG)) {
            return Pinned.asGiven(rows);
        }
        String properties = details.getOrDefault("Table Properties", "");
        Optional<String> snapshot = CURRENT.matcher(properties)
                .results()
                .map(found -> found.group(1))
                .findFirst();
        Lookup current = () -> provider.equals(DELTA) ? deltaVersion(spark, name) : snapshot;
        known = pin(rows, provider, name, options, load, current);
        pinned.put(key, known);
        return known;
    }

    synchronized Pinned path(SparkSession spark, String format, @Nullable String given, Map<String, String> options) {
        Function<Map<String, String>, Dataset<Row>> load = more -> given == null
                ? spark.read().format(format).options(options).options(more).load()
                : spark.read().format(format).options(options).options(more).load(given);
        String provider = format.toLowerCase(Locale.ROOT);
        String path =
                given != null ? given : new ReaderOptions(options).get("path").orElse("");
        if (!provider.equals(DELTA) && !provider.equals(ICEBERG)) {
            return Pinned.asGiven(load.apply(Map.of()));
        }
        Lookup current = () -> provider.equals(DELTA)
                ? deltaVersion(spark, "delta." + Sql.quote(qualified(spark, path)))
                : icebergSnapshot(spark, path);
        return pinned.computeIfAbsent(
                List.of(provider, path, options),
                unused -> pin(load.apply(Map.of()), provider, path, options, load, current));
    }

    private interface Lookup {
        Optional<String> version() throws IOException;
    }

    private static Pinned pin(
            Dataset<Row> rows,
            String provider,
            String name,
            Map<String, String> options,
            Function<Map<String, String>, Dataset<Row>> load,
            Lookup current) {
        SparkSession spark = rows.sparkSession();
        ReaderOptions given = new ReaderOptions(options);
        if (given.get(FIXING).isPresent() || FIXING_NAME.matcher(name).matches()) {
            return Pinned.asGiven(rows);
        }
        boolean iceberg = provider.equals(ICEBERG);
        boolean aside = given.get(ASIDE).isPresent()
                || (iceberg
                        && (ASIDE_NAME.matcher(name).matches()
                                || !spark.conf().get("spark.wap.branch", "").isEmpty()));
        // Iceberg has its own option on Spark 3, and takes Spark's from 4.
        String option = iceberg && spark.version().startsWith("3.") ? "snapshot-id" : "versionAsOf";
        Optional<Pinned> named;
        try {
            named = aside
                    ? Optional.empty()
                    : current.version().map(version -> {
                        Dataset<Row> held = load.apply(Map.of(option, version));
                        return new Pinned(held, (iceberg ? ", snapshot " : ", version ") + version, held);
                    });
        } catch (Exception e) {
            // A catalog may refuse the history, or old versions, to a user who may read the rows.
            named = Optional.empty();
        }
        // An Iceberg snapshot has the columns that the table had when it was written.
        return named.filter(held -> held.rows().schema().equals(rows.schema())).orElseGet(() -> byItsFiles(rows));
    }

    /** An RDD keeps the files that it was planned with. Every scan then reads all columns, so a version's name is better. */
    private static Pinned byItsFiles(Dataset<Row> rows) {
        return new Pinned(
                rows.sparkSession().createDataFrame(rows.javaRDD(), rows.schema()),
                ", with the files that it has now",
                rows);
    }

    /** What the catalog says of a table below its columns. Of a temporary view it says nothing. */
    private static Map<String, String> details(SparkSession spark, String name) {
        Map<String, String> details = new HashMap<>();
        Sql.accepts(() -> spark.sql("DESCRIBE TABLE EXTENDED " + name).collectAsList().stream()
                .dropWhile(row -> !"# Detailed Table Information".equals(row.getString(0)))
                .forEach(row -> details.put(row.getString(0), String.valueOf(row.getString(1)))));
        return details;
    }

    private static Optional<String> deltaVersion(SparkSession spark, String table) {
        return first(spark.sql("DESCRIBE HISTORY " + table + "\nLIMIT 1").select("version"));
    }

    private static Optional<String> icebergSnapshot(SparkSession spark, String path) {
        String refs = path + (path.contains("/") ? "#refs" : ".refs");
        Dataset<Row> branches = spark.read().format(ICEBERG).load(refs);
        return first(branches.filter("name = 'main'").select("snapshot_id"));
    }

    private static Optional<String> first(Dataset<Row> rows) {
        return rows.collectAsList().stream().map(row -> row.get(0).toString()).findFirst();
    }

    private static String qualified(SparkSession spark, String text) throws IOException {
        Path path = Storage.path(text);
        return Storage.system(path, Storage.hadoop(spark)).makeQualified(path).toString();
    }
}
