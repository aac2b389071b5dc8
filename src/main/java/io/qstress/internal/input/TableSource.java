package io.qstress.internal.input;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.CsvTable;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.spark.Casts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Where rows come from, and how to read them.
 *
 * @param path a file, folder or glob, as a path or a Hadoop URI; null for a catalog table or a source that needs none
 * @param table a catalog table, or null
 * @param format a Spark source's name; null to take it from the files
 * @param options for the reader
 * @param types for text formats, the Spark SQL type of each column whose guess would be wrong
 */
public record TableSource(
        @Nullable String path,
        @Nullable String table,
        @Nullable String format,
        Map<String, String> options,
        Map<String, String> types) {
    private static final Set<String> FILE_FORMATS = Set.of("csv", "parquet", "orc", "json", "avro");

    /** Rows at hand. A file that Spark wrote stands for its folder. */
    public static OpenedTable of(Dataset<Row> rows, String detected) {
        return new OpenedTable(Table.of(rows), detected, paths(rows), List.of());
    }

    private static List<String> paths(Dataset<Row> rows) {
        return Stream.of(rows.inputFiles())
                .map(file -> new Path(URI.create(file)).toString().replaceFirst("(/[^/]+=[^/]*)*/part-[^/]*$", ""))
                .distinct()
                .toList();
    }

    /** Refuses a format that Spark does not have. */
    public static void checkFormat(SparkSession spark, String format) {
        if (List.of("csv", "parquet", "orc", "json").contains(format.toLowerCase(Locale.ROOT))) {
            return;
        }
        try {
            spark.read().format(format).load();
        } catch (Exception e) {
            // A source that exists complains of the missing path instead.
            if (e instanceof ClassNotFoundException
                    || String.valueOf(e.getMessage()).contains("Failed to find data source")) {
                throw new InvalidJobException(
                        "Cannot use the format " + format
                                + ": Spark has no such source. Choose csv, parquet, orc or json, or add the source's jar with --packages.",
                        e);
            }
        }
    }

    public OpenedTable open(SparkSession spark) {
        options.forEach(Secrets::remember);
        String name = Secrets.redact(
                path != null ? path : table != null ? "the table " + table : "the " + format + " source");
        return Stages.run(
                spark,
                "Reading the input",
                () -> Sql.analysed(name, () -> {
                    try {
                        return read(spark, name);
                    } catch (IOException e) {
                        throw new UncheckedIOException("Cannot read " + name + ": " + e.getMessage(), e);
                    }
                }));
    }

    private OpenedTable read(SparkSession spark, String name) throws IOException {
        DataFrameReader reader = spark.read();
        if (table != null) {
            Dataset<Row> rows = reader.options(options).table(table);
            return typed(rows, name, paths(rows));
        }
        String kind = format == null ? null : format.toLowerCase(Locale.ROOT);
        if (path == null || (kind != null && !FILE_FORMATS.contains(kind))) {
            checkFormat(spark, requireNonNull(format));
            reader.format(format).options(options);
            return typed(
                    path == null ? reader.load() : reader.load(path), name, path == null ? List.of() : List.of(path));
        }
        Configuration hadoop = new Configuration(spark.sparkContext().hadoopConfiguration());
        options.forEach(hadoop::set);
        Listing files = Listing.of(path, hadoop, new ReaderOptions(options));
        kind = kind != null ? kind : files.format();
        if (kind.equals("csv")) {
            return CsvTable.open(spark, files, hadoop, new CsvOptions(options), types);
        }
        if (kind.equals("json")) {
            // Spark's default turns a malformed line into a row of nulls.
            reader.option("mode", "FAILFAST").option("multiLine", JsonLayout.areDocuments(files, hadoop));
        }
        reader.format(kind).options(options);
        String detected = name + " as " + kind;
        boolean json = kind.equals("json");
        boolean parquet = kind.equals("parquet");
        return OpenedTable.bySpark(name, kind, () -> {
            Dataset<Row> rows = reader.load(files.sparkPath());
            files.requireAllRead(rows, new ReaderOptions(options));
            OpenedTable opened =
                    typed(json ? JsonLayout.inFileOrder(rows, files, hadoop) : rows, detected, files.roots());
            return parquet
                    ? new OpenedTable(
                            PandasIndex.marked(opened.table(), files.files().get(0), hadoop),
                            detected,
                            files.roots(),
                            List.of())
                    : opened;
        });
    }

    private OpenedTable typed(Dataset<Row> rows, String detected, List<String> paths) {
        Table plain = Table.of(rows);
        Dataset<Row> cast = rows;
        for (Map.Entry<String, String> entry : types.entrySet()) {
            Field field = plain.field(entry.getKey());
            cast = cast.withColumn(
                    field.name(), Casts.checked(rows, field.name(), field.value(), Casts.type(entry.getValue())));
        }
        return new OpenedTable(Table.of(cast), detected, paths, List.of());
    }
}
