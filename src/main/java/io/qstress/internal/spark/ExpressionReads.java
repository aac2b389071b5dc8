package io.qstress.internal.spark;

import static org.apache.spark.sql.functions.expr;

import io.qstress.internal.text.Lists;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Finds the columns that an expression needs. Its words give the candidates, and Spark's analysis settles the doubtful
 * ones, over those few columns alone. So the cost does not grow with the square of a table's width.
 */
final class ExpressionReads {
    /** A comment or a string; else a name, with any dot before it and any bracket after it. */
    private static final Pattern TOKEN = Pattern.compile(
            "--[^\\n]*+|/\\*.*?\\*/|\\b[rR]'[^']*+'|'(?:[^'\\\\]++|\\\\.)*+'|(\\.\\s*+)?(?:`((?:[^`]++|``)*+)`|\"((?:[^\"\\\\]++|\\\\.)*+)\"|(\\w++))(\\s*+\\()?",
            Pattern.DOTALL | Pattern.UNICODE_CHARACTER_CLASS);

    /** The words of SQL itself that may also name a column. */
    private static final Pattern KEYWORD = Pattern.compile(
            "(?i)\\d.*|and|or|not|in|is|as|case|when|then|else|end|between|r?like|div|true|false|null|from|for|both|leading|trailing|escape"
                    + "|(tiny|small|big)?int(eger)?|long|short|byte|float|double|real|decimal|numeric|string|boolean|binary|date|time(stamp)?|interval|(year|month|week|day|hour|minute|second)s?|quarter");

    private static final Pattern STAR = Pattern.compile("[(,.]\\s*\\*\\s*[),]");

    /** A column's name that is computed from other text, and so is not among the expression's words. */
    private static final Pattern INDIRECT = Pattern.compile("(?i)\\$\\{|\\bidentifier\\s*\\(");

    private ExpressionReads() {}

    static List<Field> of(Table table, String expression) {
        if (STAR.matcher(expression).find()) {
            return table.fields();
        }
        Set<String> sure = new HashSet<>();
        Set<String> doubtful = new HashSet<>();
        if (INDIRECT.matcher(expression).find()) {
            table.names().forEach(name -> doubtful.add(name.toLowerCase(Locale.ROOT)));
        }
        boolean lambda = expression.contains("->");
        for (Matcher token = TOKEN.matcher(expression); token.find(); ) {
            String name = token.group(2) != null
                    ? token.group(2).replace("``", "`")
                    : token.group(3) != null ? token.group(3) : token.group(4);
            if (name != null) {
                boolean bare = token.group(1) == null && token.group(3) == null && token.group(5) == null;
                boolean plain = !lambda
                        && bare
                        && (token.group(2) != null || !KEYWORD.matcher(name).matches());
                (plain ? sure : doubtful).add(name.toLowerCase(Locale.ROOT));
            }
        }
        Predicate<Field> certain = field -> sure.contains(field.name().toLowerCase(Locale.ROOT));
        List<Field> named = Lists.filter(
                table.fields(),
                certain.or(field -> doubtful.contains(field.name().toLowerCase(Locale.ROOT))));
        if (named.stream().allMatch(certain)) {
            return named;
        }
        // A name that a table's alias qualifies resolves only in the table itself.
        Dataset<Row> rows =
                Sql.accepts(() -> table.none(named).select(expr(expression))) ? table.none(named) : table.rows();
        return Lists.filter(
                named,
                certain.or(field -> !Sql.accepts(() -> rows.drop(field.name()).select(expr(expression)))));
    }
}
