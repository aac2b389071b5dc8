package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.WorkbookParts.Sheet;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/** One sheet of an Excel workbook as CSV, a line for each row, so that it is then read as any other file is. */
public final class Workbook {
    private static final int MOST_MEGABYTES = 256;
    private static final String SHEET = "qstress.sheet";
    private static final String MARK = "qstress.decimal";
    private static final String FILL = "qstress.fillMerged";

    private static final List<String> OPTIONS = Lists.words("""
            sheet skip header headerRows fillMerged totals nullValue decimal dayFirst pathGlobFilter
            recursiveFileLookup""");

    /** A sheet as CSV, with what to tell a user of how it was read. */
    static final class SheetText extends ByteArrayInputStream {
        final List<String> warnings;

        private SheetText(byte[] csv, List<String> warnings) {
            super(csv);
            this.warnings = warnings;
        }

        private SheetText fromStart() {
            return new SheetText(buf, warnings);
        }
    }

    /** The last sheet that this JVM read, by its file's name and digest and its options. A run scans it several times. */
    private static SoftReference<Map.@Nullable Entry<String, SheetText>> last = new SoftReference<>(null);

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
                options.put(Names.find("the workbook's option", key, OPTIONS), value);
            }
        });
        hadoop.set(SHEET, options.getOrDefault("sheet", ""));
        hadoop.set(MARK, options.computeIfAbsent("decimal", unused -> "."));
        hadoop.setBoolean(FILL, new CsvOptions(options).fillMerged().orElse(true));
        options.putAll(Map.of("sep", ",", "encoding", "UTF-8", "escape", ""));
        return new CsvOptions(options);
    }

    static synchronized SheetText asCsv(InputStream in, String path, Configuration hadoop) throws IOException {
        String shown = Storage.shown(path);
        byte[] bytes = in.readNBytes(MOST_MEGABYTES << 20);
        String sheet = Objects.toString(hadoop.getRaw(SHEET), "");
        String mark = hadoop.get(MARK, ".");
        boolean fill = hadoop.getBoolean(FILL, true);
        String key = path + UUID.nameUUIDFromBytes(bytes) + fill + mark + sheet;
        Map.Entry<String, SheetText> known = last.get();
        if (known == null || !known.getKey().equals(key)) {
            if (bytes.length == MOST_MEGABYTES << 20) {
                throw tooLarge(shown);
            }
            try (WorkbookParts parts = new WorkbookParts(bytes)) {
                if (!parts.unpacksWithin(MOST_MEGABYTES << 20)) {
                    throw tooLarge(shown);
                }
                SheetCells cells = new SheetCells(parts, mark, shown);
                List<String> warnings = new ArrayList<>();
                byte[] csv =
                        cells.read(choose(parts.sheets(), cells, sheet, shown)).asCsv(fill, warnings::add);
                known = Map.entry(key, new SheetText(csv, List.copyOf(warnings)));
            } catch (IOException e) {
                throw new InvalidJobException(
                        "Cannot read " + shown + " as a workbook: " + Failures.reason(e) + " Save it again as .xlsx.",
                        e);
            }
            last = new SoftReference<>(known);
        }
        return known.getValue().fromStart();
    }

    private static InvalidJobException tooLarge(String shown) {
        return new InvalidJobException(
                "Cannot read " + shown + ": it unpacks to more than " + MOST_MEGABYTES + " MB. Save the sheet as CSV.");
    }

    private static Sheet choose(List<Sheet> sheets, SheetCells cells, String name, String shown) throws IOException {
        List<String> names = Lists.map(sheets, Sheet::name);
        if (!name.isEmpty()) {
            return sheets.get(names.indexOf(Names.find("in " + shown + " the sheet", name, names)));
        }
        List<Sheet> filled = new ArrayList<>();
        for (Sheet sheet : sheets) {
            if (sheet.visible() && cells.holdsAnything(sheet)) {
                filled.add(sheet);
            }
        }
        if (filled.size() > 1) {
            throw new InvalidJobException("Cannot tell which sheet of " + shown + " to read: name one of "
                    + Names.list(Lists.map(filled, Sheet::name))
                    + " in input.options.sheet, as in --set \"input.options.sheet=NAME\".");
        }
        return (filled.isEmpty() ? sheets : filled).get(0);
    }
}
