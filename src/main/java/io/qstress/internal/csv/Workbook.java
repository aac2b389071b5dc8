package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.zip.ZipArchiveInputStream;
import org.apache.hadoop.conf.Configuration;
import org.dhatim.fastexcel.reader.ExcelReaderException;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** One sheet of an Excel workbook as CSV, a line for each row, so that it is then read as any other file is. */
public final class Workbook {
    private static final int MOST_MEGABYTES = 256;
    private static final String SHEET = "qstress.sheet";
    private static final String MARK = "qstress.decimal";

    /** The last sheet that this JVM read, by its file's digest, its decimal mark and its name. A run scans it several times. */
    private static SoftReference<Map.@Nullable Entry<String, byte[]>> last = new SoftReference<>(null);

    private Workbook() {}

    static boolean isNamed(String path) {
        return path.matches("(?is).*\\.xls[xm]");
    }

    /** The options under which the CSV is read. The choice of a sheet goes to the tasks among Hadoop's settings,
     * with the decimal mark of any numbers that it holds as text. Its own numbers are written with that mark. */
    public static CsvOptions options(Map<String, String> given, Configuration hadoop) {
        Map<String, String> options = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        given.forEach((key, value) -> {
            if (!key.contains(".")) {
                options.put(
                        Names.find(
                                "the workbook's option",
                                key,
                                List.of(
                                        "sheet",
                                        "skip",
                                        "header",
                                        "totals",
                                        "nullValue",
                                        "decimal",
                                        "dayFirst",
                                        "pathGlobFilter",
                                        "recursiveFileLookup")),
                        value);
            }
        });
        hadoop.set(SHEET, options.getOrDefault("sheet", ""));
        hadoop.set(MARK, options.computeIfAbsent("decimal", unused -> "."));
        options.putAll(Map.of("sep", ",", "encoding", "UTF-8", "escape", ""));
        return new CsvOptions(options);
    }

    static synchronized InputStream asCsv(InputStream in, String path, Configuration hadoop) throws IOException {
        String shown = Secrets.redact(path.replaceFirst("^file:", ""));
        byte[] bytes = in.readNBytes(MOST_MEGABYTES << 20);
        String sheet = Objects.toString(hadoop.getRaw(SHEET), "");
        String mark = hadoop.get(MARK, ".");
        String key = UUID.nameUUIDFromBytes(bytes) + mark + sheet;
        Map.Entry<String, byte[]> known = last.get();
        if (known == null || !known.getKey().equals(key)) {
            requireSmall(bytes, shown);
            try (ReadableWorkbook book =
                    new ReadableWorkbook(new ByteArrayInputStream(bytes), new ReadingOptions(true, false))) {
                known = Map.entry(key, lines(choose(book, sheet, shown), mark, shown));
            } catch (ExcelReaderException | IOException | UncheckedIOException e) {
                throw new InvalidJobException(
                        "Cannot read " + shown + " as a workbook: " + Failures.reason(e) + " Save it again as .xlsx.",
                        e);
            }
            last = new SoftReference<>(known);
        }
        return new ByteArrayInputStream(known.getValue());
    }

    /** The sizes that an archive states may be false, so it is unpacked to count. */
    private static void requireSmall(byte[] bytes, String shown) throws IOException {
        long room = (long) MOST_MEGABYTES << 20;
        try (ZipArchiveInputStream zip =
                new ZipArchiveInputStream(new ByteArrayInputStream(bytes), "UTF-8", true, true)) {
            while (room > 0 && zip.getNextEntry() != null) {
                room -= zip.skip(room);
            }
        }
        if (room <= 0 || bytes.length == MOST_MEGABYTES << 20) {
            throw new InvalidJobException("Cannot read " + shown + ": it unpacks to more than " + MOST_MEGABYTES
                    + " MB. Save the sheet as CSV.");
        }
    }

    private static Sheet choose(ReadableWorkbook book, String name, String shown) throws IOException {
        List<Sheet> sheets = book.getSheets().toList();
        List<String> names = sheets.stream().map(Sheet::getName).toList();
        if (!name.isEmpty()) {
            return sheets.get(names.indexOf(Names.find("in " + shown + " the sheet", name, names)));
        }
        List<Sheet> filled = new ArrayList<>();
        for (Sheet sheet : sheets) {
            try (Stream<org.dhatim.fastexcel.reader.Row> rows = sheet.openStream()) {
                if (sheet.getVisibility() == SheetVisibility.VISIBLE
                        && rows.anyMatch(row -> row.getFirstNonEmptyCell().isPresent())) {
                    filled.add(sheet);
                }
            }
        }
        if (filled.size() > 1) {
            throw new InvalidJobException("Cannot tell which sheet of " + shown + " to read: name one of "
                    + Names.list(filled.stream().map(Sheet::getName).toList())
                    + " in input.options.sheet, as in --set \"input.options.sheet=NAME\".");
        }
        return filled.isEmpty() ? book.getFirstSheet() : filled.get(0);
    }

    /** Empty columns to the left of the table are dropped, and every line has as many cells as the longest. */
    private static byte[] lines(Sheet sheet, String mark, String shown) throws IOException {
        TreeMap<Integer, List<String>> rows = new TreeMap<>();
        try (Stream<org.dhatim.fastexcel.reader.Row> read = sheet.openStream()) {
            read.forEach(row -> rows.put(
                    row.getRowNum(),
                    row.stream()
                            .map(cell -> cell == null ? "" : SheetCells.text(cell, mark, shown))
                            .toList()));
        }
        IntSummaryStatistics used = rows.values().stream()
                .flatMapToInt(cells -> IntStream.range(0, cells.size())
                        .filter(c -> !cells.get(c).isEmpty()))
                .summaryStatistics();
        StringBuilder csv = new StringBuilder();
        for (int number = 1; used.getCount() > 0 && number <= rows.lastKey(); number++) {
            List<String> cells = rows.getOrDefault(number, List.of());
            csv.append(
                    cells.stream().allMatch(String::isEmpty)
                            ? "\n"
                            : Csv.line(IntStream.rangeClosed(used.getMin(), used.getMax())
                                    .mapToObj(c ->
                                            c < cells.size() && !cells.get(c).isEmpty() ? cells.get(c) : null)
                                    .toArray(String[]::new)));
        }
        return csv.toString().getBytes(UTF_8);
    }
}
