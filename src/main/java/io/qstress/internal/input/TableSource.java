package io.qstress.internal.input;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.CsvTable;
import io.qstress.internal.csv.Declared;
import io.qstress.internal.csv.Workbook;
import io.qstress.internal.files.HudiFolder;
import io.qstress.internal.files.LakeFolders;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.files.Storage;
import io.qstress.internal.parquet.ParquetTable;
import io.qstress.internal.spark.Casts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.LentNames;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * Where rows come from, and how to read them.
 *
 * @param path a file, folder or glob, as a path or a Hadoop URI; null for a catalog table or a source that needs none
 * @param table a catalog table, or null
 * @param format a Spark source's name; null to take it from the files
 * @param options for the reader
 * @param types for text formats, the Spark SQL type of each column whose guess would be wrong
 * @param dropped the columns to leave out
 */
public record TableSource(
        @Nullable String path,
        @Nullable String table,
        @Nullable String format,
        Map<String, String> options,
        Map<String, String> types,
        List<String> dropped) {
    private static final Set<String> FILE_FORMATS = Set.of("csv", "parquet", "orc", "json", "avro", "xlsx");

    /** The same files or table, read with other settings. */
    public TableSource with(Map<String, String> options, Map<String, String> types, List<String> dropped) {
        return new TableSource(path, table, format, options, types, dropped);
    }

    /** Rows at hand. A file that Spark wrote stands for its folder. */
    public static OpenedTable of(Dataset<Row> rows, String detected) {
        return new OpenedTable(Table.of(rows), detected, paths(rows), List.of());
    }

    private static List<String> paths(Dataset<Row> rows) {
        return Stream.of(rows.inputFiles())
                .map(file -> decoded(file).replaceFirst("(/[^/]+=[^/]*)*/part-[^/]*$", ""))
                .distinct()
                .toList();
    }

    /** Spark's own sources give a file as a URI, and Delta as a plain path. */
    private static String decoded(String file) {
        try {
            return new Path(new URI(file)).toString();
        } catch (URISyntaxException e) {
            return file;
        }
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
                String why = format.matches("(?i)xls[xm]")
                        ? "qstress writes no workbooks, and reads them with input.format = xlsx. For rows that a spreadsheet can open, write csv."
                        : "Spark has no such source. Choose csv, parquet, orc or json, or add the source's jar with --packages.";
                throw new InvalidJobException("Cannot use the format " + format + ": " + why, e);
            }
        }
    }

    public OpenedTable open(SparkSession spark) {
        return open(spark, new Snapshots());
    }

    /** A Delta or Iceberg table is read at the version that the snapshots hold for it. */
    public OpenedTable open(SparkSession spark, Snapshots snapshots) {
        options.forEach(Secrets::remember);
        String name = Secrets.redact(
                path != null
                        ? path
                        : table != null
                                ? LentNames.meaning(table).orElse("the table " + table)
                                : "the " + format + " source");
        return Stages.run(
                spark,
                "Reading the input",
                () -> Sql.analysed(name, () -> {
                    try {
                        return trimmed(read(spark, name, snapshots));
                    } catch (IOException e) {
                        throw new UncheckedIOException("Cannot read " + name + ": " + e.getMessage(), e);
                    }
                }));
    }

    private OpenedTable read(SparkSession spark, String name, Snapshots snapshots) throws IOException {
        if (table != null) {
            Snapshots.Pinned pinned = snapshots.table(spark, table, options);
            return typed(pinned.rows(), name + pinned.note(), paths(pinned.source()));
        }
        Configuration hadoop = Storage.hadoop(spark);
        options.forEach(hadoop::set);
        if (path != null) {
            Storage.system(Storage.path(path), hadoop);
        }
        String kind = format == null ? null : format.toLowerCase(Locale.ROOT);
        if (path == null || (kind != null && !FILE_FORMATS.contains(kind))) {
            checkFormat(spark, requireNonNull(format));
            Snapshots.Pinned pinned = snapshots.path(spark, format, path, options);
            return typed(pinned.rows(), name + pinned.note(), path == null ? List.of() : List.of(path));
        }

        List<String> warnings = new ArrayList<>();
        Listing files = HudiFolder.current(Listing.of(path, hadoop, new ReaderOptions(options)), hadoop, warnings::add);
        LakeFolders.check(files, hadoop).ifPresent(warnings::add);
        OpenedTable opened = readFiles(spark, name, files, kind != null ? kind : files.format(), hadoop);
        warnings.addAll(opened.warnings());
        return new OpenedTable(opened.table(), opened.detected(), opened.paths(), warnings);
    }

    private OpenedTable readFiles(SparkSession spark, String name, Listing files, String kind, Configuration hadoop)
            throws IOException {
        Storage.requireShared(
                spark, files.roots().get(0), "the input", "Put it on storage that they share, such as HDFS.");
        if (kind.equals("csv")) {
            return CsvTable.open(spark, files, hadoop, new CsvOptions(options), types);
        } else if (kind.equals("xlsx")) {
            CsvOptions plain = Workbook.options(options, hadoop);
            return Readings.percentages(CsvTable.open(spark, files, hadoop, plain, types), plain);
        }
        String detected = name + " as " + kind;
        // Spark's default turns a malformed line into a row of nulls.
        Map<String, String> usual = kind.equals("json")
                ? Map.of("mode", "FAILFAST", "multiLine", Boolean.toString(JsonLayout.areDocuments(files, hadoop)))
                : Map.of();
        Supplier<DataFrameReader> readers =
                () -> spark.read().format(kind).options(usual).options(options);
        return OpenedTable.bySpark(name, kind, () -> {
            if (kind.equals("parquet")) {
                ParquetTable parquet = ParquetTable.open(spark, files, hadoop, options, dropped);
                OpenedTable opened = typed(parquet.rows(), detected, files.roots());
                return new OpenedTable(parquet.withIndex(opened.table()), detected, files.roots(), parquet.warnings());
            }
            Dataset<Row> rows = files.load(
                    () -> kind.equals("orc") ? readers.get().option("mergeSchema", true) : readers.get(),
                    new ReaderOptions(options));
            return typed(
                    kind.equals("json") ? JsonLayout.inFileOrder(rows, files, hadoop) : rows, detected, files.roots());
        });
    }

    /** The table without the dropped columns. Parquet's reader has left them out already. */
    private OpenedTable trimmed(OpenedTable opened) {
        if (dropped.isEmpty() || opened.detected().endsWith(" as parquet")) {
            return opened;
        }
        Table all = opened.table();
        List<Field> gone = Lists.map(dropped, all::field);
        List<Field> kept = Lists.filter(all.fields(), field -> !gone.contains(field));
        return opened.with(
                Table.of(all.rows().drop(gone.stream().map(Field::name).toArray(String[]::new)), kept));
    }

    private OpenedTable typed(Dataset<Row> rows, String detected, List<String> paths) {
        Table table = Table.of(rows);
        for (Map.Entry<String, String> entry : types.entrySet()) {
            Table before = table;
            Field field = table.field(entry.getKey());
            DataType type = Casts.type(entry.getValue());
            table = Declared.read(table, field, type, new CsvOptions(options))
                    .orElseGet(() -> Table.of(
                            before.rows()
                                    .withColumn(field.name(), Casts.checked(rows, field.name(), field.value(), type)),
                            Lists.map(
                                    before.fields(),
                                    other -> other.equals(field)
                                            ? new Field(field.name(), type, null, null, field.rowIndex())
                                            : other)));
        }
        return new OpenedTable(table, detected, paths, List.of());
    }
}
