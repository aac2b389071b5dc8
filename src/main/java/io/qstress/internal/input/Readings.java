package io.qstress.internal.input;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.Dates;
import io.qstress.internal.csv.Measures;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.TextCasts;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/**
 * Reads a text column as more than text where a job needs that: as numbers with a unit if it is to move, and as dates if
 * an expression compares it or takes it for dates. Any other job sees the text.
 *
 * @param numbers the names of the columns that must be numbers
 * @param expressions the job's SQL
 */
public record Readings(List<String> numbers, List<String> expressions) {
    public static final Readings NONE = new Readings(List.of(), List.of());

    private static final Pattern AS_DATE = Pattern.compile(
            "(?i)[<>]|between|date|year|quarter|month|week|day|hour|time|least|greatest|'\\d{4}-\\d\\d");

    private static final String TEXT = "['\"]([^'\"]*)['\"]";
    private static final String COMPARE = "(?:[<>=!]=?|<>|<=>)";

    private static final int FIRST_ROWS = 1000;
    private static final int SHORTEST_DATE = "1/1/24".length();

    /** What some moves need, with some more columns and expressions. */
    public static Readings of(List<Perturbation> moves, List<String> numbers, List<String> expressions) {
        return new Readings(
                Stream.concat(
                                moves.stream()
                                        .filter(move -> Rules.of(move).numeric())
                                        .map(Perturbation::column),
                                numbers.stream())
                        .toList(),
                Stream.concat(moves.stream().flatMap(move -> move.where().stream()), expressions.stream())
                        .toList());
    }

    Readings plus(List<String> more) {
        return new Readings(
                numbers, Stream.concat(expressions.stream(), more.stream()).toList());
    }

    public Table apply(Table given, CsvOptions options) {
        Table table = measures(
                given,
                numbers.stream()
                        .flatMap(name -> given.match(name).stream())
                        .distinct()
                        .toList(),
                options,
                Measures::found);
        for (Field field : table.fields().stream()
                .filter(field -> !given.fields().contains(field))
                .toList()) {
            expressions.stream()
                    .flatMap(expression -> compared(expression, field))
                    .filter(text -> !text.matches("-?[\\d.]+"))
                    .findFirst()
                    .ifPresent(text -> {
                        throw new InvalidJobException("Cannot compare " + field.name() + " with " + Names.excerpt(text)
                                + ": it is read as numbers, since it moves. Write the bare number.");
                    });
        }
        for (Field field : datesThatAreRead(given, options)) {
            List<String> own = expressions.stream()
                    .filter(expression -> given.reads(expression).contains(field))
                    .toList();
            Table typed = given.retyped(
                    field,
                    DataTypes.DateType,
                    lit(null).cast(DataTypes.DateType),
                    new Field.Text(Sql.HIDDEN + "trial", false, false, 0, false, ""));
            if (own.stream()
                    .noneMatch(expression ->
                            speaksOfText(expression, field) || TextCasts.makesText(typed, expression, field))) {
                table = Dates.of(table.rows(), field.value(), options).read(table, field, options);
            } else if (own.stream()
                            .flatMap(expression -> compared(expression, field))
                            .noneMatch(text -> text.matches("\\d{4}[/.]\\d\\d[/.]\\d\\d.*"))
                    && own.stream()
                            .anyMatch(Pattern.compile("(?i)" + Pattern.quote(field.name())
                                            + "`?\\s*(<(?!>|=>)|>|between)|(<|(?<![<=])>)=?\\s*`?"
                                            + Pattern.quote(field.name()) + "\\b")
                                    .asPredicate())) {
                throw new InvalidJobException(
                        "Cannot compare the dates in " + field.name()
                                + " while they are also used as text. Write dates as '2024-01-31', and declare the column a date in input.types.");
            }
        }
        return table;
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
    private static Stream<String> compared(String expression, Field field) {
        String name = "(?<![\\w.])`?" + Pattern.quote(field.name()) + "`?(?!\\w)";
        return Stream.of(
                        name + "\\s*(?:" + COMPARE + "|(?:not\\s+)?(?:in\\s*\\(|between|r?like))\\s*" + TEXT,
                        TEXT + "\\s*" + COMPARE + "\\s*" + name)
                .flatMap(pattern ->
                        Pattern.compile("(?i)" + pattern).matcher(expression).results())
                .map(found -> found.group(1));
    }

    private List<Field> datesThatAreRead(Table table, CsvOptions options) {
        List<Field> texts = expressions.stream()
                .filter(expression -> AS_DATE.matcher(expression).find())
                .flatMap(expression -> table.reads(expression).stream())
                .filter(field -> field.type() instanceof StringType)
                .distinct()
                .toList();
        return texts.stream()
                .filter(field -> {
                    List<Row> first = table.rows()
                            .select(field.value())
                            .filter(functions.length(field.value()).gt(SHORTEST_DATE - 1))
                            .javaRDD()
                            .take(FIRST_ROWS);
                    return Dates.mostAre(
                            first.stream().map(row -> row.getString(0)).toList(), options);
                })
                .toList();
    }

    /** Reads a sheet's percentages as they are shown, and says so, since other programs read the fractions behind them. */
    static OpenedTable percentages(OpenedTable sheet, CsvOptions options) {
        Table table = measures(
                sheet.table(),
                sheet.table().fields().stream()
                        .filter(field -> field.stray() != null)
                        .toList(),
                options,
                found -> found.agree() && found.unit().equals("%"));
        List<String> read = sheet.table().fields().stream()
                .filter(field -> !field.numeric() && table.field(field.name()).numeric())
                .map(Field::name)
                .toList();
        List<String> warnings = new ArrayList<>(sheet.warnings());
        if (!read.isEmpty()) {
            warnings.add("The percentages in " + Names.list(read)
                    + " are read as they are shown: 77.1% is 77.1, where Excel's formulas and pandas take 0.771."
                    + " If the model expects the fraction, divide by 100 in model.sql or model.features.");
        }
        return new OpenedTable(table, sheet.detected(), sheet.paths(), warnings);
    }

    /** Reads as doubles those of some columns that are text, and pass a test. */
    private static Table measures(Table given, List<Field> fields, CsvOptions options, Predicate<Measures> wanted) {
        List<Field> texts = fields.stream()
                .filter(field -> field.type() instanceof StringType)
                .toList();
        List<Measures> found =
                Measures.of(given.rows(), texts.stream().map(Field::value).toList(), options);
        Table table = given;
        for (int c = 0; c < texts.size(); c++) {
            table = wanted.test(found.get(c))
                    ? found.get(c).read(table, texts.get(c), DataTypes.DoubleType, options)
                    : table;
        }
        return table;
    }

    /** What to tell a user of the text columns that hold numbers with a unit. */
    public static Map<Field, String> hints(Table table) {
        List<Field> texts = table.fields().stream()
                .filter(field -> field.type() instanceof StringType)
                .toList();
        List<Measures> found =
                Measures.of(table.rows(), texts.stream().map(Field::value).toList(), new CsvOptions(Map.of()));
        return IntStream.range(0, texts.size())
                .filter(c -> found.get(c).agree())
                .boxed()
                .collect(Collectors.toMap(
                        texts::get, c -> found.get(c).hint(texts.get(c).name())));
    }
}
