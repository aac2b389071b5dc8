package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Encodings;
import io.qstress.internal.files.Listing;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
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
 * @param headerRows how many rows the header takes
 * @param warnings what to tell a user of how the file is read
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
        List<Integer> widths,
        int headerRows,
        List<String> warnings)
        implements Serializable {

    /** A comma comes last, since it also occurs inside names and numbers, and a tie goes to the earlier. */
    private static final String SEPARATORS = "\t;|,";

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

        HeadReading best = null;
        IntStream usual = IntStream.concat(
                IntStream.of(Syntax.NONE), IntStream.concat(SEPARATORS.chars(), IntStream.of(Syntax.SPACES)));
        int[] separators = separator.map(String::chars).orElse(usual).toArray();
        for (int candidate : separators) {
            for (int escape : options.character("escape").map(List::of).orElse(List.of(Syntax.NONE, (int) '\\'))) {
                int quote = options.character("quote").orElse((int) '"');
                int comment = options.character("comment").orElse(Syntax.NONE);
                Syntax syntax = new Syntax(candidate, quote, escape == quote ? Syntax.NONE : escape, comment, charset);
                HeadReading reading = HeadReading.of(head, syntax, skip, options);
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

    /** The warnings of the first file that has any, and a count of the other such files. */
    static List<String> warnings(List<Dialect> files) {
        List<Dialect> warned = Lists.filter(files, file -> !file.warnings().isEmpty());
        List<String> warnings =
                new ArrayList<>(warned.isEmpty() ? List.of() : warned.get(0).warnings());
        if (warned.size() > 1) {
            List<String> others =
                    warned.stream().skip(1).map(other -> other.file().shown()).toList();
            warnings.add("Some rows or cells are also read otherwise than they are stored in " + Names.list(others)
                    + ". Describe one of those files to see how.");
        }
        return warnings;
    }

    /** Spark's own reader would take a second row of the header for data. */
    static void requireOneHeaderRow(List<Dialect> files, CsvOptions options) {
        for (Dialect dialect : files) {
            if (dialect.headerRows() > 1) {
                throw new InvalidJobException(
                        "Cannot pass over the second header of "
                                + dialect.file().shown()
                                + " with input.options." + Names.list(options.foreign())
                                + ", which only Spark's reader knows. Remove that option, or set input.options.headerRows = 1 if the row is data.");
            }
        }
    }
}
