package io.qstress.internal.csv;

import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.ReaderOptions;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** The options of the CSV reader. */
public record CsvOptions(Map<String, String> all) {
    /** The options that our own parser honours, or that ask for what it always does. */
    private static final List<String> OURS = Lists.words("""
            sep delimiter encoding charset quote escape comment header headerrows fillmerged nullvalue nanvalue
            decimal skip pathglobfilter recursivefilelookup inferschema multiline sheet totals dayfirst""");

    Optional<String> get(String... keys) {
        return new ReaderOptions(all).get(keys);
    }

    /** The keys that only Spark's reader can honour. Dotted keys are Hadoop's, and serve either reader. */
    List<String> foreign() {
        List<String> keys = all.keySet().stream()
                .filter(key -> !key.contains(".") && !OURS.contains(key.toLowerCase(Locale.ROOT)))
                .sorted()
                .toList();
        return keys.isEmpty() && separator().filter(text -> !isOneByte(text)).isPresent() ? List.of("sep") : keys;
    }

    Optional<String> separator() {
        return get("sep", "delimiter").map(text -> text.replace("\\t", "\t"));
    }

    static boolean isOneByte(String text) {
        return text.length() == 1 && text.charAt(0) < 128;
    }

    /** A one-character option; the empty text switches it off. */
    Optional<Integer> character(String key) {
        return get(key).map(text -> {
            if (!text.isEmpty() && !isOneByte(text)) {
                throw wrong(key, "one ASCII character");
            }
            return text.isEmpty() ? Syntax.NONE : text.charAt(0);
        });
    }

    Optional<Boolean> header() {
        return matching("header", "(?i)true|false", "true or false").map(Boolean::valueOf);
    }

    Optional<Integer> headerRows() {
        return matching("headerRows", "[1-9]\\d?", "the number of rows that the header takes, from 1 to 99")
                .map(Integer::valueOf);
    }

    Optional<Boolean> fillMerged() {
        return matching("fillMerged", "(?i)true|false", "true or false").map(Boolean::valueOf);
    }

    Optional<Boolean> totals() {
        return matching("totals", "(?i)true|false", "true or false").map(Boolean::valueOf);
    }

    Optional<Boolean> dayFirst() {
        return matching("dayFirst", "(?i)true|false", "true or false").map(Boolean::valueOf);
    }

    Optional<Integer> skip() {
        return matching("skip", "\\d{1,4}", "the number of lines above the header")
                .map(Integer::valueOf);
    }

    Optional<Character> decimal() {
        return matching("decimal", "[.,]", "\".\" or \",\"").map(text -> text.charAt(0));
    }

    Optional<Charset> encoding() {
        try {
            return get("encoding", "charset").map(Charset::forName);
        } catch (IllegalArgumentException e) {
            throw wrong("encoding", "a name that Java knows, such as UTF-8 or windows-1252");
        }
    }

    /** Further spellings of a missing number. */
    public List<String> missingMarks() {
        return Stream.concat(get("nullValue").stream(), get("nanValue").stream())
                .toList();
    }

    /** Whether a cell stands for a missing number or date. */
    public boolean isMissing(String cell) {
        return Numeral.isMissing(cell, missingMarks());
    }

    /** Whether each cell of a column is missing. Only the marks travel to the executors, since other options may hold secrets. */
    public Column isMissing(Column cells) {
        List<String> marks = missingMarks();
        UDF1<@Nullable String, Boolean> missing = cell -> cell != null && Numeral.isMissing(cell, marks);
        return udf(missing, DataTypes.BooleanType).apply(cells);
    }

    private Optional<String> matching(String key, String pattern, String wanted) {
        if (get(key).filter(text -> !text.matches(pattern)).isPresent()) {
            throw wrong(key, wanted);
        }
        return get(key);
    }

    private InvalidJobException wrong(String key, String wanted) {
        return new InvalidJobException("Cannot use input.options." + key + " = "
                + Names.excerpt(get(key, "charset").orElse("")) + ": give " + wanted + ".");
    }
}
