package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Encodings;
import io.qstress.internal.files.Listing;
import io.qstress.internal.text.Names;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one CSV file is written, as its head shows it.
 *
 * @param file the file
 * @param syntax how it is cut into cells
 * @param recodeFrom the encoding from which it must first be turned into UTF-8, if any
 * @param splittable whether reading can start in the middle
 * @param dataOffset where the rows start, in the bytes that are cut
 * @param linesAbove how many lines come before them
 * @param titleLines how many of those were passed over
 * @param names the header's cells, less unnamed empty columns at the end
 * @param widths the numbers of cells that a row may have; any beyond the names are empty
 */
record Dialect(
        Listing.DataFile file,
        Syntax syntax,
        @Nullable String recodeFrom,
        boolean splittable,
        long dataOffset,
        long linesAbove,
        int titleLines,
        List<String> names,
        List<Integer> widths)
        implements Serializable {

    /** A comma comes last, since it also occurs inside names and numbers, and a tie goes to the earlier. */
    private static final String SEPARATORS = "\t;|,";

    private static final int HEAD_ROWS = 200;
    private static final Pattern SEPARATOR_LINE =
            Pattern.compile("(?i)\"?sep=([\\p{ASCII}&&[^\r\n]])\"?[,;\t]*(\r|\n)");

    static Dialect detect(Listing.DataFile file, Head head, CsvOptions options) {
        head.requireCsv(file);
        Matcher stated = SEPARATOR_LINE.matcher(head.text());
        Optional<String> separator = options.separator()
                .filter(CsvOptions::isOneByte)
                .or(() -> Optional.ofNullable(stated.lookingAt() ? stated.group(1) : null));
        int skip = options.skip().orElse(stated.lookingAt() ? 1 : 0);
        Charset encoding = head.encoding();
        boolean recode = encoding != null && !Encodings.isBytewise(encoding);
        String charset = encoding == null ? null : recode ? UTF_8.name() : encoding.name();

        Reading best = null;
        int[] separators = separator
                .map(text -> text.chars().toArray())
                .orElse(IntStream.concat(
                                IntStream.of(Syntax.NONE),
                                IntStream.concat(SEPARATORS.chars(), IntStream.of(Syntax.SPACES)))
                        .toArray());
        for (int candidate : separators) {
            for (int escape : options.character("escape").map(List::of).orElse(List.of(Syntax.NONE, (int) '\\'))) {
                int quote = options.character("quote").orElse((int) '"');
                Syntax syntax = new Syntax(
                        candidate,
                        quote,
                        escape == quote ? Syntax.NONE : escape,
                        options.character("comment").orElse(Syntax.NONE),
                        charset);
                Reading reading = Reading.of(head, syntax, skip, options);
                best = best == null || reading.score() > best.score() ? reading : best;
            }
        }
        return requireNonNull(best)
                .dialect(file, head, recode ? requireNonNull(encoding).name() : null, options);
    }

    /** What was found, in a few words. */
    List<String> describe() {
        List<String> parts = new ArrayList<>();
        if (!workbook()) {
            parts.add(
                    switch (syntax.separator()) {
                        case ',' -> "comma-separated";
                        case ';' -> "semicolon-separated";
                        case '\t' -> "tab-separated";
                        case Syntax.SPACES -> "separated by spaces";
                        case Syntax.NONE -> "one column";
                        default -> "separated by " + (char) syntax.separator();
                    });
        }
        if (titleLines > 0) {
            parts.add(titleLines + (titleLines == 1 ? " line" : " lines") + " above the header skipped");
        }
        return parts;
    }

    boolean workbook() {
        return Workbook.isNamed(file.path());
    }

    private record Line(String[] cells, long number, long end, long linesThrough) {
        int filled() {
            return (int) Stream.of(cells).filter(cell -> !cell.isBlank()).count();
        }

        /** The cells up to the last that holds anything. */
        int used() {
            return IntStream.range(0, cells.length)
                    .filter(i -> !cells[i].isBlank())
                    .map(i -> i + 1)
                    .max()
                    .orElse(0);
        }
    }

    /**
     * The head under one syntax.
     *
     * @param lines its records that are not blank
     * @param width their most common number of cells
     * @param header the index of the first that is no title
     * @param fault why the reading stopped early, if it did
     */
    private record Reading(
            Syntax syntax,
            List<Line> lines,
            int width,
            int header,
            long start,
            int skip,
            @Nullable String fault) {
        static Reading of(Head head, Syntax syntax, int skip, CsvOptions options) {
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
                for (String[] cells = records.next();
                        cells != null && lines.size() < HEAD_ROWS;
                        cells = records.next()) {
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
                lines.set(
                        0,
                        new Line(
                                Stream.concat(Stream.of(""), Stream.of(first.cells()))
                                        .toArray(String[]::new),
                                first.number(),
                                first.end(),
                                first.linesThrough()));
            }
            int header = options.skip().isPresent() || !options.header().orElse(true)
                    ? 0
                    : IntStream.range(0, lines.size())
                            .filter(i -> lines.get(i).cells().length >= used
                                    && 2 * lines.get(i).filled() >= used
                                    && (used == 1 || lines.get(i).used() > 1))
                            .findFirst()
                            .orElse(0);
            return new Reading(syntax, lines, width, header, start, skip, fault);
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
                        .anyMatch(c -> lines.stream()
                                .skip(header + 1L)
                                .allMatch(line -> line.cells().length == width
                                        && (new Numeral().readEither(line.cells()[c])
                                                || Numeral.isMissing(line.cells()[c], List.of()))));
                return numbers
                                && fault == null
                                && lines.size() > header + 1
                                && lines.get(header).cells().length == width
                                && (header == 0 || !headerIsData())
                        ? 0.4
                        : 0;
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
            Numeral numeral = new Numeral();
            Predicate<String> fitsNumbers = cell -> Numeral.isMissing(cell, List.of()) || numeral.readEither(cell);
            String[] names = lines.get(header).cells();
            int[] numeric = IntStream.range(0, names.length)
                    .filter(c -> lines.stream()
                            .skip(header + 1L)
                            .allMatch(line -> c >= line.cells().length || fitsNumbers.test(line.cells()[c])))
                    .toArray();
            return IntStream.of(numeric).allMatch(c -> fitsNumbers.test(names[c]))
                    && IntStream.of(numeric).anyMatch(c -> numeral.readEither(names[c]));
        }

        Dialect dialect(Listing.DataFile file, Head head, @Nullable String recodeFrom, CsvOptions options) {
            if (lines.isEmpty()) {
                throw new InvalidJobException("Cannot read " + file.shown()
                        + (fault != null ? ", " + fault : ": it holds no rows. Check the file."));
            }
            Line first = lines.get(header);
            if (options.header().isEmpty() && headerIsData()) {
                throw new InvalidJobException("Cannot find the header of " + file.shown() + ": line " + first.number()
                        + ", " + Names.excerpt(String.join(", ", first.cells()))
                        + ", looks like data" + (header > 0 ? ", and the line above it has too few cells" : "")
                        + ". Set input.options.header = true if it holds the names,"
                        + " or false if there are none: the columns are then _c0, _c1 and so on.");
            }
            boolean named = options.header().orElse(true);
            int used = lines.stream()
                    .skip(header)
                    .mapToInt(line -> Math.min(line.used(), first.cells().length))
                    .max()
                    .orElseThrow();
            List<String> names = IntStream.range(0, used)
                    .mapToObj(
                            c -> named ? first.cells()[c].replace('\u00a0', ' ').strip() : "_c" + c)
                    .toList();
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
                    named ? first.end() : start,
                    named ? first.linesThrough() : skip,
                    skip + header,
                    names,
                    widths);
        }
    }
}
