package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the row of totals with which a spreadsheet ends. As data it would be the maximum of every column. */
final class TotalRows {
    static final int MOST_FILES = 200;

    private static final Pattern LABEL = Pattern.compile(
            "(?iu)(grand |sub-?)?totals?( g[eé]n[eé]ral)?:?|(gesamt)?summe:?|gesamt(ergebnis)?:?|sum:?|somme:?|totaa?le?:?|suma:?");

    /** A file's last row that holds a number, and where it begins. */
    static final class LastRow implements Serializable {

        final String[] cells;
        final long offset;
        final String file;

        LastRow(String[] cells, long offset, String file) {
            this.cells = cells;
            this.offset = offset;
            this.file = file;
        }

        boolean labelled() {
            return Stream.of(cells).anyMatch(TotalRows::isLabel);
        }

        boolean startsWithLabel() {
            return Stream.of(cells).anyMatch(TotalRows::startsWithLabel);
        }

        String shown() {
            return "the last row of " + file + ", " + Names.excerpt(String.join(", ", cells));
        }
    }

    private TotalRows() {}

    /** Whether a cell is a word for a total. Every word is tested, so most are turned away by their first letters. */
    static boolean isLabel(String cell) {
        return cell.length() >= 3
                && cell.length() <= 16
                && "TtSsGg".indexOf(cell.charAt(0)) >= 0
                && "oOuUrReE".indexOf(cell.charAt(1)) >= 0
                && LABEL.matcher(cell).matches();
    }

    /** Whether a cell starts with a word for a total, as "Total 2024" does, and also "Total loss". */
    static boolean startsWithLabel(String cell) {
        return isLabel(cell.replaceFirst("(?i)(?<!grand) .*", ""));
    }

    /** By file, the offset of a last row that is to be left out. */
    static Map<Integer, Long> find(CellCounts counts, CsvOptions options, Consumer<String> warn) {
        Map<Integer, LastRow> rows = new TreeMap<>(counts.lastRows);
        boolean labelled = rows.values().stream().anyMatch(LastRow::startsWithLabel);
        rows.values().removeIf(row -> labelled && !row.startsWithLabel());
        if (options.totals().isEmpty()) {
            boolean sums = !rows.isEmpty() && addUp(List.copyOf(rows.values()), counts, labelled);
            String first =
                    rows.values().stream().findFirst().map(LastRow::shown).orElse("");
            // A label that other rows have too is a category.
            if (labelled
                    && !sums
                    && counts.totalLabels == rows.size()
                    && rows.values().stream().allMatch(LastRow::labelled)) {
                throw new InvalidJobException("Cannot tell whether " + first
                        + ", is data. Set input.options.totals = true to leave it out, or false to keep it.");
            } else if (sums) {
                warn.accept("It holds totals, so " + first + ", is left out"
                        + (rows.size() > 1 ? ", as are those of " + (rows.size() - 1) + " more files" : "")
                        + ". input.options.totals = false keeps it.");
            } else {
                rows.clear();
            }
            if (counts.totalLabels > rows.size()) {
                warn.accept(
                        Numbers.count(counts.totalLabels - rows.size())
                                + " cells say Total, Subtotal or the like, and their rows are read as data."
                                + " If they are sums, leave them out with input.where. input.options.totals = false silences this.");
            }
        } else if (!options.totals().get()) {
            rows.clear();
        } else if (counts.lastRows.size() == MOST_FILES) {
            throw new InvalidJobException("Cannot leave out the totals of " + MOST_FILES
                    + " files or more. Remove those rows with input.where.");
        }
        return rows.entrySet().stream().collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().offset));
    }

    /** With a label one column's sum is proof enough. Without, all must add up, and two of them or an empty cell be there. */
    private static boolean addUp(List<LastRow> rows, CellCounts counts, boolean labelled) {
        int numeric = 0;
        int matching = 0;
        for (int c = 0; c < counts.columns.length; c++) {
            int column = c;
            List<String> cells = Lists.map(rows, row -> row.cells[column]);
            if (cells.stream().allMatch(new Numeral()::readEither)) {
                numeric++;
                matching += isSum(cells, counts, c, '.') || isSum(cells, counts, c, ',') ? 1 : 0;
            }
        }
        boolean gaps = Stream.of(rows.get(0).cells).anyMatch(String::isEmpty);
        return labelled
                ? matching > 0
                : counts.rows > 3L * rows.size() && matching == numeric && matching >= (gaps ? 1 : 2);
    }

    /** The rows that a total was made of may have been rounded since. */
    private static boolean isSum(List<String> cells, CellCounts counts, int column, char mark) {
        Numeral numeral = new Numeral();
        double total = cells.stream()
                .mapToDouble(cell -> numeral.read(cell, mark) ? numeral.value : Double.NaN)
                .sum();
        CellCounts.Shape shape = counts.columns[column].shape(mark);
        double slack = 1e-9 * Math.abs(total)
                + (shape.decimals == 0 ? 0 : Math.sqrt((double) counts.rows) * Math.pow(10, -shape.decimals));
        return Math.abs(total) > 10 * slack
                && total != 0
                && counts.columns[column].numbers > 3L * cells.size() - 1
                && Math.abs(shape.sum - 2 * total) <= slack;
    }
}
