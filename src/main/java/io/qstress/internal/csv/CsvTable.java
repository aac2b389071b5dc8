package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.files.Storage;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.ParallelJobs;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * CSV files as a table. The driver reads only their heads. One pass on the executors then checks every row and counts the
 * kinds of cell, so that a fault shows before any work is done, and no type rests on a guess.
 */
public final class CsvTable {
    private static final long SMALLEST_SPLIT = 4 << 20;
    private static final long LARGEST_SPLIT = 128 << 20;

    private final SparkSession spark;
    private final JavaSparkContext context;
    private final SerializableConfiguration hadoop;
    private final CsvOptions options;
    private final List<Dialect> dialects;
    private final List<String> names;
    private final long splitSize;
    private final long bytes;

    private CsvTable(SparkSession spark, Configuration hadoop, CsvOptions options, List<Dialect> dialects) {
        this.spark = spark;
        context = JavaSparkContext.fromSparkContext(spark.sparkContext());
        this.hadoop = new SerializableConfiguration(hadoop);
        this.options = options;
        this.dialects = dialects;
        names = names(dialects.get(0));
        bytes = dialects.stream().mapToLong(dialect -> dialect.file().length()).sum();
        splitSize = Math.max(SMALLEST_SPLIT, Math.min(LARGEST_SPLIT, bytes / context.defaultParallelism() + 1));
    }

    public static OpenedTable open(
            SparkSession spark, Listing files, Configuration hadoop, CsvOptions options, Map<String, String> types) {
        files.requireAlike();
        List<Dialect> dialects = ParallelJobs.each(files.files(), file -> {
            try {
                return Dialect.detect(file, Head.of(file, hadoop, options.encoding()), options);
            } catch (IOException e) {
                throw Storage.failure("read", file.shown(), e);
            }
        });
        CsvTable table = new CsvTable(spark, hadoop, options, dialects);
        return options.foreign().isEmpty()
                ? table.read(files, types)
                : OpenedTable.bySpark(
                        Secrets.redact(files.roots().get(0)), "csv", () -> table.readWithSpark(files, types));
    }

    private OpenedTable read(Listing files, Map<String, String> types) {
        List<Split> splits = splits(new BitSet());
        CellCounts counts = counts(splits);
        // A split may have begun inside a quoted cell. If so, the split before it saw a line break in quotes.
        List<Split> whole = splits(counts.withQuotedBreaks);
        if (whole.size() < splits.size()) {
            counts = counts(whole);
        }
        if (counts.faults.count > 0) {
            throw new InvalidJobException(counts.faults.text);
        }
        List<String> warnings = new ArrayList<>();
        Map<Integer, Long> totals = TotalRows.find(counts, options, warnings::add);
        List<Split> safe = Lists.map(whole, split -> split.before(totals.getOrDefault(split.file(), Long.MAX_VALUE)));
        if (!totals.isEmpty()) {
            counts = counts(safe);
        }
        BitSet mixed = (BitSet) counts.withUtf8.clone();
        mixed.and(counts.withWindows);
        if (!mixed.isEmpty()) {
            throw new InvalidJobException(
                    "Cannot read " + dialects.get(mixed.nextSetBit(0)).file().shown()
                            + ": some cells are UTF-8 and some are not. Save it again in one encoding, or set input.options.encoding.");
        }
        SerializableConfiguration conf = hadoop;
        return opened(
                indexes(safe).flatMap(i -> safe.get(i).rows(conf.value())), names, counts, files, types, warnings);
    }

    private OpenedTable readWithSpark(Listing files, Map<String, String> types) {
        if (options.totals().orElse(false)) {
            throw new InvalidJobException(
                    "Cannot leave out a row of totals with input.options." + Names.list(options.foreign())
                            + ", which only Spark's reader knows. Leave that row out with input.where.");
        }
        Dialect.requireOneHeaderRow(dialects, options);
        int separator = dialects.get(0).syntax().separator();
        String detected =
                separator == Syntax.SPACES ? " " : separator == Syntax.NONE ? "," : Character.toString(separator);
        Dataset<Row> read = files.load(
                () -> spark.read()
                        .format("csv")
                        .option("header", true)
                        .option("mode", "FAILFAST")
                        .option("escape", "\"")
                        .option("enforceSchema", false)
                        .option("sep", options.separator().orElse(detected))
                        .options(options.all())
                        .option("inferSchema", false),
                new ReaderOptions(options.all()));
        List<String> found = List.of(read.columns());
        int width = found.size();
        List<Column> texts = Lists.map(found, name -> Sql.named(name).cast(DataTypes.StringType));
        JavaRDD<@Nullable String[]> cells = Sql.select(read, texts)
                .javaRDD()
                .map(row -> IntStream.range(0, width).mapToObj(row::getString).toArray(String[]::new));
        List<String> marks = options.missingMarks();
        String shown = Secrets.redact(files.roots().get(0));
        JavaRDD<CellCounts> parts = cells.mapPartitionsWithIndex(
                (split, rows) -> {
                    CellCounts part = new CellCounts(width, split, marks);
                    rows.forEachRemaining(row -> part.add(
                            Stream.of(row)
                                    .map(cell -> Objects.toString(cell, ""))
                                    .toArray(String[]::new),
                            () -> shown));
                    return List.of(part).iterator();
                },
                false);
        CellCounts counts =
                Tree.merge(parts, 1000L * width, CellCounts::merge).orElseGet(() -> new CellCounts(width, 0, marks));
        String warning = "Spark's own CSV reader was used, because of input.options." + Names.list(options.foreign())
                + ". It does not detect encodings, titles or totals, and it ignores an option that it does not know.";
        return opened(cells, found, counts, files, types, List.of(warning));
    }

    private OpenedTable opened(
            JavaRDD<@Nullable String[]> cells,
            List<String> columns,
            CellCounts counts,
            Listing files,
            Map<String, String> types,
            List<String> warnings) {
        Dialect first = dialects.get(0);
        Set<String> unnamed = IntStream.range(0, first.names().size())
                .filter(c -> first.names().get(c).isEmpty())
                .mapToObj(names::get)
                .collect(Collectors.toSet());
        int separator = first.syntax().separator();
        boolean mixed = dialects.stream().anyMatch(dialect -> dialect.syntax().separator() != separator);
        Typing typing = new Typing(counts, options, mixed ? Typing.MIXED : separator, first.workbook());
        Table table = typing.table(spark, cells, columns, unnamed, types);
        List<String> found = new ArrayList<>(List.of(Numbers.count(counts.rows)
                + (counts.rows == 1 ? " row" : " rows")
                + (first.workbook() ? " of a workbook" : " of CSV")));
        if (!first.workbook()) {
            String stated = first.recodeFrom() != null
                    ? first.recodeFrom()
                    : first.syntax().charset();
            found.add(stated != null ? stated : counts.withWindows.isEmpty() ? "UTF-8" : "windows-1252");
        }
        found.addAll(first.describe());
        found.addAll(typing.notes());
        if (counts.emptyRows > 0) {
            found.add(Numbers.count(counts.emptyRows) + " empty skipped");
        }
        IntStream.range(0, first.names().size())
                .filter(c -> !first.names().get(c).equals(names.get(c)))
                .forEach(c -> found.add("column " + (c + 1) + " named " + names.get(c)));
        String where = dialects.size() == 1 ? first.file().shown() : dialects.size() + " files";
        List<String> all = new ArrayList<>(Dialect.warnings(dialects));
        all.addAll(warnings);
        typing.warning().ifPresent(all::add);
        return new OpenedTable(table, where + ": " + String.join(", ", found), files.roots(), all);
    }

    private static List<String> names(Dialect dialect) {
        return Names.unique(
                Lists.concat(dialect.names(), dialect.file().partition().keySet()));
    }

    private List<Split> splits(BitSet whole) {
        List<Split> splits = new ArrayList<>();
        for (int f = 0; f < dialects.size(); f++) {
            Dialect dialect = dialects.get(f);
            int[] order = order(dialect);
            long length = dialect.splittable() && !whole.get(f) ? dialect.file().length() : 1;
            for (long start = 0; start < length; start += splitSize) {
                long end = start + splitSize < length ? start + splitSize : Long.MAX_VALUE;
                splits.add(new Split(dialect, f, order, start, end));
            }
        }
        return splits;
    }

    private int[] order(Dialect dialect) {
        List<String> own = names(dialect);
        int[] order = names.stream()
                .mapToInt(name -> Names.match(name, own).map(own::indexOf).orElse(-1))
                .toArray();
        if (own.size() != names.size() || IntStream.of(order).anyMatch(c -> c < 0)) {
            throw new InvalidJobException("Cannot read " + dialect.file().shown() + " with "
                    + dialects.get(0).file().shown() + ": its columns are " + Names.list(own) + ", and the other's are "
                    + Names.list(names)
                    + ". Give all files the same columns, or pick some with a path such as folder/*.csv.");
        }
        return order;
    }

    /** Tasks get numbers and look their splits up, since Kryo could not send them the splits themselves. */
    private JavaRDD<Integer> indexes(List<Split> splits) {
        long tasks = Math.min(splits.size(), Math.max(context.defaultParallelism(), bytes / splitSize + 1));
        return context.parallelize(
                new ArrayList<>(IntStream.range(0, splits.size()).boxed().toList()), (int) tasks);
    }

    private CellCounts counts(List<Split> splits) {
        SerializableConfiguration conf = hadoop;
        List<String> marks = options.missingMarks();
        JavaRDD<CellCounts> parts = indexes(splits).map(i -> counts(splits.get(i), i, conf.value(), marks));
        return Tree.merge(parts, 1000L * names.size(), CellCounts::merge).orElseThrow();
    }

    private static CellCounts counts(Split split, int index, Configuration hadoop, List<String> marks)
            throws IOException {
        CellCounts counts = new CellCounts(split.order().length, index, marks);
        try (Split.Cursor cursor = split.open(hadoop)) {
            Supplier<String> where = cursor::where;
            try {
                String[] last = null;
                long offset = 0;
                for (String[] row = cursor.next(); row != null; row = cursor.next()) {
                    if (counts.add(row, where) || Stream.of(row).anyMatch(TotalRows::isLabel)) {
                        last = row;
                        offset = cursor.lastOffset;
                    }
                }
                if (last != null) {
                    String file = split.dialect().file().shown();
                    counts.lastRows.put(split.file(), new TotalRows.LastRow(last, offset, file));
                }
            } catch (InvalidJobException e) {
                counts.faults.see(index, counts.rows, () -> String.valueOf(e.getMessage()));
            }
            counts.emptyRows = cursor.emptyRows;
            counts.withQuotedBreaks.set(split.file(), cursor.records.sawQuotedBreak);
            counts.withUtf8.set(split.file(), cursor.records.sawUtf8);
            counts.withWindows.set(split.file(), cursor.records.sawWindows);
        }
        return counts;
    }
}
