package io.qstress.internal.input;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.csv.CsvOptions;
import io.qstress.internal.csv.Measures;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/**
 * Reads a text column as more than text where a job needs that: as numbers with a unit if it is to move, and as dates if
 * an expression compares it or takes it for dates. Any other job sees the text.
 *
 * @param numbers the names of the columns that must be numbers
 * @param expressions the job's SQL
 * @param labels the models' labels
 */
public record Readings(List<String> numbers, List<String> expressions, List<String> labels) {
    public static final Readings NONE = new Readings(List.of(), List.of());

    public Readings(List<String> numbers, List<String> expressions) {
        this(numbers, expressions, List.of());
    }

    /** The readings that the moves need, plus further numeric columns and expressions. */
    public static Readings of(List<Perturbation> moves, List<String> numbers, List<String> expressions) {
        Stream<String> moved =
                moves.stream().filter(move -> Rules.of(move).numeric()).map(Perturbation::column);
        Stream<String> subgroups = moves.stream().flatMap(move -> move.where().stream());
        return new Readings(
                Stream.concat(moved, numbers.stream()).toList(),
                Stream.concat(subgroups, expressions.stream()).toList());
    }

    Readings plus(List<String> more) {
        return new Readings(numbers, Lists.concat(expressions, more), labels);
    }

    public Readings withLabels(List<String> names) {
        return new Readings(numbers, expressions, names);
    }

    public Table apply(Table given, CsvOptions options, Consumer<String> warn) {
        List<Field> wanted = numbers.stream()
                .flatMap(name -> given.match(name).stream())
                .distinct()
                .toList();
        Table table = measures(given, wanted, options, Measures::found);
        for (Field field : Lists.filter(table.fields(), field -> !given.fields().contains(field))) {
            expressions.stream()
                    .flatMap(expression -> DateReadings.compared(expression, field))
                    .filter(text -> !text.matches("-?[\\d.]+"))
                    .findFirst()
                    .ifPresent(text -> {
                        throw new InvalidJobException("Cannot compare " + field.name() + " with " + Names.excerpt(text)
                                + ": it is read as numbers, since it moves. Write the bare number.");
                    });
        }
        table = new DateReadings(expressions, options).apply(table);
        for (Field field : table.fields()) {
            boolean moves = numbers.stream().anyMatch(field.name()::equalsIgnoreCase);
            table = MarkedCells.whereNamed(table, field, moves, expressions, options, warn);
        }
        for (String label : labels) {
            Optional<Field> field = table.match(label).filter(given.fields()::contains);
            table = field.isEmpty() ? table : MarkedCells.inLabel(table, field.get(), expressions, warn);
        }
        return table;
    }

    /** Reads a sheet's percentages as they are shown, and says so, since other programs read the fractions behind them. */
    static OpenedTable percentages(OpenedTable sheet, CsvOptions options) {
        List<Field> strays = Lists.filter(sheet.table().fields(), field -> field.stray() != null);
        Table table = measures(
                sheet.table(),
                strays,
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

    /** Reads as doubles each of the fields that is text, and whose cells pass the test. */
    private static Table measures(Table given, List<Field> fields, CsvOptions options, Predicate<Measures> wanted) {
        List<Field> texts = Lists.filter(fields, field -> field.type() instanceof StringType);
        List<Measures> found = Measures.of(given.rows(), Lists.map(texts, Field::value), options);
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
        List<Field> texts = Lists.filter(table.fields(), field -> field.type() instanceof StringType);
        List<Measures> found = Measures.of(table.rows(), Lists.map(texts, Field::value), new CsvOptions(Map.of()));
        Map<Field, String> hints = new HashMap<>();
        for (int c = 0; c < texts.size(); c++) {
            if (found.get(c).agree()) {
                hints.put(texts.get(c), found.get(c).hint(texts.get(c).name()));
            }
        }
        return hints;
    }
}
