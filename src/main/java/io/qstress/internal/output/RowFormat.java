package io.qstress.internal.output;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.SessionSettings;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;

/** What a file format can hold, and the settings under which Spark writes it with no loss. */
final class RowFormat {
    /** Spark's defaults for text would trim cells, drop nulls and cut timestamps to milliseconds. */
    private static final Map<String, String> TEXT_OPTIONS = Map.ofEntries(
            Map.entry("header", "true"),
            Map.entry("escape", "\""),
            Map.entry("ignoreLeadingWhiteSpace", "false"),
            Map.entry("ignoreTrailingWhiteSpace", "false"),
            Map.entry("ignoreNullFields", "false"),
            Map.entry("timestampFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX"),
            Map.entry("timestampNTZFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSSSS"));

    /** By default Spark writes a timestamp as INT96, which other readers take for nanoseconds, and refuses old dates. */
    private static final Map<String, String> TIME_SETTINGS = Map.of(
            "spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS",
            "spark.sql.parquet.datetimeRebaseModeInWrite", "CORRECTED",
            "spark.sql.parquet.int96RebaseModeInWrite", "CORRECTED",
            "spark.sql.avro.datetimeRebaseModeInWrite", "CORRECTED");

    private static final String DICTIONARY = "parquet.enable.dictionary";

    private RowFormat() {}

    static void check(Destination destination, Table table) {
        for (Field field : table.fields()) {
            DataType type = field.type();
            if (destination.isCsv()
                    && (type instanceof ArrayType || type instanceof MapType || type instanceof StructType)) {
                throw new InvalidJobException("Cannot write " + field.name() + " as CSV: it holds "
                        + type.simpleString() + ". Choose another output.format, such as parquet.");
            }
        }
        TableSource.checkFormat(table.spark(), destination.format());
        String codec = destination.options().getOrDefault("compression", "none");
        // A name with a dot is a codec's class.
        if (!codec.contains(".")) {
            String known = "none uncompressed snappy gzip zstd lz4 lz4_raw lzo brotli bzip2 deflate zlib xz zstandard";
            Names.find("the compression", codec, Lists.words(known));
        }
    }

    /** Options that spare Parquet a dictionary which it would build and then drop, for moved columns of distinct values. */
    static Map<String, String> hints(Destination destination, SolvedStresses fit, Variant variant) {
        if (!destination.format().equalsIgnoreCase("parquet")
                || destination.options().containsKey(DICTIONARY)) {
            return Map.of();
        }
        return variant.moves().stream()
                .flatMap(m ->
                        fit
                                .solved()
                                .get(m)
                                .maps()
                                .filter(maps -> !maps.map(variant.position(m)).rounds())
                                .stream())
                .filter(maps -> maps.steps().isMostlyDistinct(fit.rows()))
                .map(maps -> fit.table().field(maps.plan().column()).name())
                // Parquet would take a name with a dot for the path of a nested field.
                .filter(name -> !name.contains("."))
                .distinct()
                .collect(Collectors.toMap(name -> DICTIONARY + "#" + name, name -> "false"));
    }

    static void save(Destination destination, Map<String, String> hints, Dataset<Row> rows, String path) {
        boolean text = destination.isCsv() || destination.format().equalsIgnoreCase("json");
        boolean times = rows.schema().catalogString().matches("(?s).*[:<,](date|timestamp).*");
        DataFrameWriter<Row> writer = rows.write().format(destination.format());
        writer.options(text ? TEXT_OPTIONS : hints).options(destination.options());
        SessionSettings.during(rows.sparkSession(), times ? TIME_SETTINGS : Map.of(), () -> writer.save(path));
    }
}
