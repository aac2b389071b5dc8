package io.qstress.internal.input;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.Dates;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.TextCasts;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/** Reads a text column as dates where an expression compares it or takes it for dates. */
record DateReadings(List<String> expressions, CsvOptions options) {
    private static final Pattern AS_DATE = Pattern.compile(
            "(?i)[<>]|between|date|year|quarter|month|week|day|hour|time|least|greatest|'\\d{4}-\\d\\d");

    private static final String TEXT = "['\"]([^'\"]*)['\"]";
    private static final String COMPARE = "(?:[<>=!]=?|<>|<=>)";

    private static final int FIRST_ROWS = 1000;
    private static final int SHORTEST_DATE = "JAN24".length();

    /** Dates and periods whose text sorts as they do. */
    private static final Pattern SORTED = Pattern.compile("\\d{4}([/.]\\d\\d[/.]\\d\\d.*|[Qq]\\d|M\\d\\d)");

    private static final Pattern ISO = Pattern.compile("\\d{4}-\\d\\d.*");

    Table apply(Table given) {
        Table table = given;
        for (Field field : expressions.stream()
                .filter(expression -> AS_DATE.matcher(expression).find())
                .flatMap(expression -> given.reads(expression).stream())
                .filter(field -> field.type() instanceof StringType)
                .distinct()
                .toList()) {
            List<String> own = Lists.filter(
                    expressions, expression -> given.reads(expression).contains(field));
            List<String> cells = firstCells(given, field);
            if (Dates.mostAre(cells, options)) {
                if (takeForDates(own, given, field)) {
                    table = Dates.of(table.rows(), field.value(), options).read(table, field, options);
                } else {
                    requireSorted(own, field);
                }
            } else if (meetsMidnight(own, field, cells) && takeForDates(own, given, field)) {
                table = Dates.of(table.rows(), field.value(), options).read(table, field, options);
            } else if (2 * cells.stream().filter(ISO.asMatchPredicate()).count() > cells.size()) {
                table = MarkedCells.inSortedDates(table, field, own, options);
            } else if (!cells.isEmpty() && cells.stream().noneMatch(ISO.asMatchPredicate())) {
                requireNoDate(own, field, cells.get(0));
            }
        }
        return table;
    }

    private List<String> firstCells(Table table, Field field) {
        Column longEnough = functions.length(field.value()).gt(SHORTEST_DATE - 1);
        return table.rows().select(field.value()).filter(longEnough).javaRDD().take(FIRST_ROWS).stream()
                .map(row -> row.getString(0))
                .filter(cell -> !options.isMissing(cell))
                .toList();
    }

    private static boolean takeForDates(List<String> own, Table table, Field field) {
        Field.Text trial = new Field.Text(Sql.HIDDEN + "trial", false, false, 0, false, "");
        Table typed = table.retyped(field, DataTypes.DateType, lit(null).cast(DataTypes.DateType), trial);
        return own.stream()
                .noneMatch(
                        expression -> speaksOfText(expression, field) || TextCasts.makesText(typed, expression, field));
    }

    /** As text, 2024-01-31 00:00:00 comes after 2024-01-31, which matters to all comparisons but two. */
    private static boolean meetsMidnight(List<String> own, Field field, List<String> cells) {
        String day = "\\d{4}-\\d\\d-\\d\\d";
        Pattern comparison = Pattern.compile("(?i)(?<![\\w.])" + Pattern.quote(field.name())
                + "`?\\s*(<=|>|==?|<>|!=|(not\\s+)?(between|in\\s*\\())\\s*['\"]" + day + "['\"]");
        return own.stream().anyMatch(comparison.asPredicate())
                && cells.stream().anyMatch(cell -> cell.matches(day + "[ T]00:00(:00(\\.0+)?)?"))
                && cells.stream().allMatch(cell -> cell.matches(day + "([ T][\\d:.]+)?"));
    }

    /** Dates that stay text must not be put in order, unless they sort as text. */
    private static void requireSorted(List<String> own, Field field) {
        if (own.stream().flatMap(expression -> compared(expression, field)).noneMatch(SORTED.asMatchPredicate())
                && own.stream().anyMatch(expression -> orders(expression, field))) {
            throw new InvalidJobException(
                    "Cannot compare the dates in " + field.name()
                            + " while they are also used as text. Write dates as '2024-01-31', and declare the column a date in input.types.");
        }
    }

    /** Dates in a spelling that is not known would be compared with a date letter by letter. */
    private static void requireNoDate(List<String> own, Field field, String cell) {
        own.stream()
                .filter(expression -> orders(expression, field))
                .flatMap(expression -> compared(expression, field))
                .filter(text -> text.matches("\\d{4}-\\d\\d-\\d\\d.*"))
                .findFirst()
                .ifPresent(date -> {
                    throw new InvalidJobException(
                            "Cannot compare " + field.name() + " with the date "
                                    + Names.excerpt(date) + ": it holds text such as " + Names.excerpt(cell)
                                    + ", which is no date in a form that qstress reads. Convert the column with to_date and its pattern.");
                });
    }

    private static boolean orders(String expression, Field field) {
        String name = Pattern.quote(field.name());
        return Pattern.compile("(?i)" + name + "`?\\s*(<(?!>|=>)|>|between)|(<|(?<![<=])>)=?\\s*`?" + name + "\\b")
                .matcher(expression)
                .find();
    }

    /** Whether an expression has a date's pattern, or a text that the column could not be compared with as dates. */
    private static boolean speaksOfText(String expression, Field field) {
        return Pattern.compile(TEXT)
                        .matcher(expression)
                        .results()
                        .map(found -> found.group(1))
                        .anyMatch(text -> text.contains("yy") || Dates.looksLikeOne(text))
                || compared(expression, field).anyMatch(text -> !text.matches("\\d{4}(-\\d\\d?.*)?"));
    }

    /** The texts that an expression sets right against a column. */
    static Stream<String> compared(String expression, Field field) {
        String name = "(?<![\\w.])`?" + Pattern.quote(field.name()) + "`?(?!\\w)";
        return Stream.of(
                        name + "\\s*(?:" + COMPARE + "|(?:not\\s+)?(?:in\\s*\\(|between|r?like))\\s*" + TEXT,
                        TEXT + "\\s*" + COMPARE + "\\s*" + name)
                .flatMap(pattern ->
                        Pattern.compile("(?i)" + pattern).matcher(expression).results())
                .map(found -> found.group(1));
    }
}
