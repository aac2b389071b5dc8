package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Listing;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The head under one syntax.
 *
 * @param lines its records that are not blank
 * @param width their most common number of cells
 * @param header the index of the first that is no title
 * @param fault why the reading stopped early, if it did
 */
record HeadReading(
        Syntax syntax,
        List<Line> lines,
        int width,
        int header,
        long start,
        int skip,
        @Nullable String fault) {
    private static final int HEAD_ROWS = 200;

    record Line(String[] cells, long number, long end, long linesThrough) {
        int filled() {
            return (int) Stream.of(cells).filter(cell -> !cell.isBlank()).count();
        }

        /** The cells up to the last that holds anything. */
        int used() {
            int used = cells.length;
            while (used > 0 && cells[used - 1].isBlank()) {
                used--;
            }
            return used;
        }
    }

    static HeadReading of(Head head, Syntax syntax, int skip, CsvOptions options) {
        Records records = new Records(
                new ByteArrayInputStream(head.bytes(), head.start(), head.bytes().length), syntax, head.start(), 0);
        List<Line> lines = new ArrayList<>();
        String fault = null;
        long start = 0;
        try {
            for (int i = 0; i < skip; i++) {
                records.skipLine();
            }
            start = records.offset();
            for (String[] cells = records.next(); cells != null && lines.size() < HEAD_ROWS; cells = records.next()) {
                if (!records.blank() && (head.whole() || records.offset() < head.bytes().length)) {
                    lines.add(new Line(cells, records.line(), records.offset(), records.linesRead()));
                }
            }
        } catch (IOException e) {
            // Where the head merely ends inside a cell, nothing is wrong.
            fault = head.whole() || records.offset() < head.bytes().length
                    ? "line " + records.line() + ": " + e.getMessage()
                    : null;
        }
        Map<Integer, Long> counts = lines.stream()
                .collect(Collectors.groupingBy(line -> line.cells().length, TreeMap::new, Collectors.counting()));
        int width = counts.entrySet().stream()
                .reduce((a, b) -> b.getValue() >= a.getValue() ? b : a)
                .map(Map.Entry::getKey)
                .orElse(1);
        int used = lines.stream()
                .filter(line -> line.cells().length == width)
                .mapToInt(Line::used)
                .max()
                .orElse(0);
        if (options.header().orElse(true) && hasRowNames(lines, width, head, syntax)) {
            Line first = lines.get(0);
            String[] names =
                    Stream.concat(Stream.of(""), Stream.of(first.cells())).toArray(String[]::new);
            lines.set(0, new Line(names, first.number(), first.end(), first.linesThrough()));
        }
        int header = options.skip().isPresent() || !options.header().orElse(true)
                ? 0
                : IntStream.range(0, lines.size())
                        .filter(i -> lines.get(i).cells().length >= used
                                && 2 * lines.get(i).filled() >= used
                                && (used == 1 || lines.get(i).used() > 1))
                        .findFirst()
                        .orElse(0);
        return new HeadReading(syntax, lines, width, header, start, skip, fault);
    }

    /** R writes no name above its row names. They all differ, and are quoted or are the rows' numbers. */
    private static boolean hasRowNames(List<Line> lines, int width, Head head, Syntax syntax) {
        if (lines.size() < 3
                || lines.get(0).cells().length != width - 1
                || lines.get(0).filled() != width - 1
                || Stream.of(lines.get(0).cells()).anyMatch(new Numeral()::readEither)) {
            return false;
        }
        List<Line> rows = lines.subList(1, lines.size());
        boolean quoted = head.bytes()[(int) lines.get(0).end()] == '"'
                && Stream.of(rows.get(0).cells()).anyMatch(new Numeral()::readEither);
        // Between commas, the extra cell could as well come of a decimal comma.
        boolean numbered = syntax.separator() != ','
                && width > 2
                && IntStream.range(0, rows.size())
                        .allMatch(i -> rows.get(i).cells()[0].equals(Integer.toString(i + 1)));
        return (quoted || numbered)
                && rows.stream().allMatch(row -> row.cells().length == width)
                && rows.stream().anyMatch(row -> row.used() == width)
                && rows.stream().map(row -> row.cells()[0]).distinct().count() == rows.size();
    }

    /** Higher for a syntax that fits more lines. One column fits any text, so it wins only where nothing else does. */
    double score() {
        if (lines.isEmpty() || (width == 1 && lines.get(0).cells().length == 1)) {
            return fault == null ? 0.2 : 0;
        }
        // Spaces also stand within names and cells. So they must fit every line, and give a column of numbers.
        if (syntax.separator() == Syntax.SPACES) {
            boolean numbers = IntStream.range(0, width)
                    .anyMatch(c -> below().allMatch(row -> row.length == width && fitsNumbers(row[c])));
            boolean headed = lines.size() > header + 1 && lines.get(header).cells().length == width;
            return numbers && fault == null && headed && (header == 0 || !headerIsData()) ? 0.4 : 0;
        }
        // Under a header of one word, "1,5" is a decimal comma and not two cells.
        if (header > 0 && headerIsData() && lines.get(0).cells().length == 1) {
            return 0.1;
        }
        long fitting = lines.stream()
                .skip(header)
                .filter(line -> line.cells().length == width)
                .count();
        return (headerIsData() ? 0.5 : 1) + (double) fitting / lines.size() - (fault == null ? 0 : 0.25);
    }

    /** Whether the supposed header has a number wherever the rows below it do. */
    boolean headerIsData() {
        String[] names = lines.get(header).cells();
        List<String> aboveNumbers = IntStream.range(0, names.length)
                .filter(c -> below().allMatch(row -> c >= row.length || fitsNumbers(row[c])))
                .mapToObj(c -> names[c])
                .toList();
        return aboveNumbers.stream().allMatch(HeadReading::fitsNumbers)
                && aboveNumbers.stream().anyMatch(new Numeral()::readEither);
    }

    /** The cells of each row below the header's first. */
    private Stream<String[]> below() {
        return lines.stream().skip(header + 1L).map(Line::cells);
    }

    private static boolean fitsNumbers(String cell) {
        return Numeral.isMissing(cell, List.of()) || new Numeral().readEither(cell);
    }

    Dialect dialect(Listing.DataFile file, Head head, @Nullable String recodeFrom, CsvOptions options) {
        if (lines.isEmpty()) {
            throw new InvalidJobException("Cannot read " + file.shown()
                    + (fault != null ? ", " + fault : ": it holds no rows. Check the file."));
        }
        Line top = lines.get(header);
        if (options.header().isEmpty() && headerIsData()) {
            throw new InvalidJobException("Cannot find the header of " + file.shown() + ": line " + top.number()
                    + ", " + Names.excerpt(String.join(", ", top.cells()))
                    + ", looks like data" + (header > 0 ? ", and the line above it has too few cells" : "")
                    + ". Set input.options.header = true if it holds the names,"
                    + " or false if there are none: the columns are then _c0, _c1 and so on.");
        }
        boolean named = options.header().orElse(true);
        int rows = named ? headerRows(file, options) : 1;
        Line last = lines.get(header + rows - 1);
        // A row with gaps above a full one gives titles to groups of columns, and the full one has the names.
        boolean guessed = options.headerRows().isEmpty() && options.skip().isEmpty();
        boolean grouped = rows > 1
                && guessed
                && top.filled() < last.filled()
                && last.filled() == last.used()
                && !top.cells()[0].isBlank();
        Line first = grouped ? last : top;
        List<String> warnings = new ArrayList<>(head.warnings());
        if (rows > 1 && options.headerRows().isEmpty()) {
            warnings.add(secondHeader(file, rows, first));
        }
        int used = lines.stream()
                .skip(header)
                .mapToInt(line -> Math.min(line.used(), first.cells().length))
                .max()
                .orElseThrow();
        List<String> names = Lists.indexed(
                used, c -> named ? first.cells()[c].replace('\u00a0', ' ').strip() : "_c" + c);
        List<Integer> widths = IntStream.of(used, first.cells().length, width)
                .filter(w -> w >= used)
                .distinct()
                .boxed()
                .toList();
        return new Dialect(
                file,
                syntax,
                recodeFrom,
                !head.compressed() && recodeFrom == null,
                named ? last.end() : start,
                named ? last.linesThrough() : skip,
                skip + header,
                names,
                widths,
                rows,
                List.copyOf(warnings));
    }

    private int headerRows(Listing.DataFile file, CsvOptions options) {
        List<String[]> below = below().toList();
        int rows = options.headerRows().orElseGet(() -> 1 + HeaderRows.more(below, options.missingMarks()));
        if (rows > below.size() + 1) {
            throw new InvalidJobException("Cannot read " + file.shown() + " with input.options.headerRows = " + rows
                    + ": it has fewer rows. Give the number of rows that the header takes.");
        }
        return rows;
    }

    private String secondHeader(Listing.DataFile file, int rows, Line names) {
        Line second = lines.get(header + 1);
        return "Line " + second.number() + " of " + file.shown() + ", "
                + Names.excerpt(String.join(", ", second.cells()))
                + ", has words above columns of numbers, so it is taken for a second header"
                + (rows > 2
                        ? ", as is all through line "
                                + lines.get(header + rows - 1).number()
                        : "")
                + ", and not for data. The names are those of line " + names.number()
                + ". input.options."
                + (names.equals(lines.get(header)) ? "headerRows = " + rows : "skip = " + (names.number() - 1))
                + " silences this, and headerRows = 1 keeps it as data.";
    }
}
