package io.qstress.internal.text;

import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Lines of comma-separated text. */
public final class Csv {

    private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]");

    private Csv() {}

    /** A null cell is left empty. A line is never blank, since readers skip those. */
    public static String line(@Nullable String... cells) {
        StringJoiner line = new StringJoiner(",");
        for (String cell : cells) {
            line.add(cell == null ? "" : needsQuotes(cell) ? '"' + cell.replace("\"", "\"\"") + '"' : cell);
        }
        return (line.length() == 0 ? "\"\"" : line.toString()) + "\n";
    }

    private static boolean needsQuotes(String cell) {
        for (int i = 0; i < cell.length(); i++) {
            char c = cell.charAt(i);
            if (c == '"' || c == ',' || c == '\r' || c == '\n') {
                return true;
            }
        }
        return cell.isEmpty()
                || Character.isWhitespace(cell.charAt(0))
                || Character.isWhitespace(cell.charAt(cell.length() - 1));
    }

    /** A name that a spreadsheet will not take for a formula. */
    public static String inert(String name) {
        return FORMULA.matcher(name).lookingAt() ? "'" + name : name;
    }
}
