package io.qstress.internal.text;

import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Lines of comma-separated text. */
public final class Csv {
    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",\r\n]|^\\s|\\s$|^$");
    private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]");

    private Csv() {}

    /** A null cell is left empty. A line is never blank, since readers skip those. */
    public static String line(@Nullable String... cells) {
        StringJoiner line = new StringJoiner(",");
        for (String cell : cells) {
            line.add(
                    cell == null
                            ? ""
                            : NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell);
        }
        return (line.length() == 0 ? "\"\"" : line.toString()) + "\n";
    }

    /** A name that a spreadsheet will not take for a formula. */
    public static String inert(String name) {
        return FORMULA.matcher(name).lookingAt() ? "'" + name : name;
    }
}
