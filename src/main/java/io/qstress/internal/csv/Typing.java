package io.qstress.internal.csv;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Casts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.ColumnMap;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/** Gives each column of a text table the type that its cells show, and keeps the cells beside it. */
final class Typing {
    /** Stands for the separator of files that differ in theirs. */
    static final int MIXED = -3;

    /** A column whose first word comes after this many rows is numeric, and the word is stray. */
    private static final int HEAD_ROWS = 100;
    /** So is one with this many numbers for each word. */
    private static final int NUMBERS_PER_WORD = 20;

    private static final int LONG_DIGITS = 18;
    private static final int DECIMAL_DIGITS = 38;
    private static final int MOST_DECIMALS = 15;

    private static final char UNKNOWN = '?';

    private final CellCounts counts;
    private final CsvOptions options;
    private final int separator;
    private final List<Column> columns = new ArrayList<>();
    private final List<Field> fields = new ArrayList<>();
    /** The declared columns whose words turned out to be no units or dates. */
    private final Set<String> plain = new HashSet<>();

    private final Set<String> notes = new LinkedHashSet<>();

    Typing(CellCounts counts, CsvOptions options, int separator) {
        this.counts = counts;
        this.options = options;
        this.separator = separator;
    }

    private static String textColumn(int c) {
        return Sql.HIDDEN + "text" + c;
    }

    Table table(
            SparkSession spark,
            JavaRDD<@Nullable String[]> rows,
            List<String> names,
            Set<String> unnamed,
            Map<String, String> types) {
        Map<String, DataType> given = new HashMap<>();
        types.forEach((name, type) -> given.put(Names.find("the column", name, names), Casts.type(type)));
        // A column of words may hold units or dates. It is text until those have been looked for.
        Map<String, DataType> worded = new LinkedHashMap<>(given);
        worded.keySet()
                .removeIf(name -> given.get(name) instanceof StringType
                        || counts.columns[names.indexOf(name)].words.count == 0
                        || plain.contains(name));
        worded.keySet().forEach(name -> given.put(name, DataTypes.StringType));
        char[] ahead = new char[names.size()];
        for (int c = 0; c < ahead.length && ahead.length > CellRows.WIDE; c++) {
            CellCounts.Cells seen = counts.columns[c];
            char mark = mark(seen);
            CellCounts.Shape shape = seen.shape(mark);
            boolean fits = !isWhole(seen, shape) || !shape.beyondDouble;
            ahead[c] =
                    fits && stray(seen, mark) == null && !given.containsKey(names.get(c)) ? mark : CellRows.NOT_PARSED;
        }
        CellRows cells = new CellRows(spark, rows, names, ahead, options.missingMarks());
        for (int c = 0; c < names.size(); c++) {
            add(
                    cells,
                    c,
                    names.get(c),
                    unnamed.contains(names.get(c)) || Field.isIndexName(names.get(c)),
                    given.get(names.get(c)));
        }
        Table table = Table.of(cells.rows().select(columns.toArray(Column[]::new)), List.copyOf(fields));
        for (Map.Entry<String, DataType> entry : worded.entrySet()) {
            Optional<Table> read = Declared.read(table, table.field(entry.getKey()), entry.getValue(), options);
            if (read.isEmpty()) {
                plain.add(entry.getKey());
                columns.clear();
                fields.clear();
                return table(spark, rows, names, unnamed, types);
            }
            table = read.get();
        }
        return table;
    }

    /** What was found about the numbers, in a few words each. */
    Set<String> notes() {
        return notes;
    }

    private static boolean isWhole(CellCounts.Cells seen, CellCounts.Shape shape) {
        return seen.numbers > 0 && shape.decimals == 0 && !shape.scientific && shape.digits <= DECIMAL_DIGITS;
    }

    private void add(CellRows cells, int c, String name, boolean unnamed, @Nullable DataType given) {
        CellCounts.Cells seen = counts.columns[c];
        Column text = cells.text(c);
        char mark = mark(seen);
        Field.Stray stray = stray(seen, mark);
        if (given instanceof StringType || (given == null && stray != null)) {
            Column kept = options.get("nullValue")
                    .map(word -> when(text.notEqual(word), text))
                    .orElse(text);
            columns.add(kept.as(name));
            fields.add(new Field(name, DataTypes.StringType, null, given == null ? stray : null, unnamed));
            return;
        }
        Field.Text about = new Field.Text(textColumn(c), true, false, ColumnMap.NO_ROUNDING, false, "");
        DataType type = given;
        Column typed;
        if (given == null || given instanceof NumericType) {
            if (stray != null) {
                throw new InvalidJobException("Cannot read the numbers in " + name + ": "
                        + (stray.look() == Field.Look.TEXT
                                ? seen.words.text
                                        + " is not a number. Correct the cell, or remove the column from input.types."
                                : stray.reason()));
            }
            CellCounts.Shape shape = seen.shape(mark);

            type = given != null
                    ? given
                    : !isWhole(seen, shape)
                            ? DataTypes.DoubleType
                            : shape.digits <= LONG_DIGITS
                                    ? DataTypes.LongType
                                    : DataTypes.createDecimalType(DECIMAL_DIGITS, 0);
            boolean lossless = !shape.padded
                    && (type.equals(DataTypes.LongType) || !shape.beyondDouble)
                    && (seen.numbers > 0 || seen.marks == 0);
            about = new Field.Text(
                    textColumn(c),
                    given != null || lossless,
                    given == null && !lossless && seen.numbers > 0,
                    shape.scientific || shape.decimals > MOST_DECIMALS ? ColumnMap.NO_ROUNDING : shape.decimals,
                    mark == ',',
                    "");
            typed = cells.isParsed(c)
                    ? (type.equals(DataTypes.DoubleType)
                            ? cells.number(c)
                            : cells.number(c).cast(type))
                    : number(cells.rows(), text, mark, type, name, given != null);
            if (mark == ',' && shape.decimals > 0) {
                notes.add("decimal commas");
            }
            if ((mark == '.' ? seen.eitherWithComma : seen.eitherWithPoint).count > 0) {
                notes.add("thousands separators");
            }
        } else {
            typed = Casts.checked(
                    cells.rows(), name, parsed(text, DataTypes.StringType, (numeral, cell) -> cell), given);
        }
        columns.add(typed.as(name));
        columns.add(text.as(textColumn(c)));
        fields.add(new Field(name, requireNonNull(type), about, null, unnamed));
    }

    private Column number(Dataset<Row> cells, Column text, char mark, DataType type, String name, boolean given) {
        if (type.equals(DataTypes.DoubleType)) {
            return parsed(text, type, (numeral, cell) -> numeral.read(cell, mark) ? numeral.value : changed(name));
        }
        Column plain = parsed(
                text,
                DataTypes.StringType,
                (numeral, cell) -> numeral.read(cell, mark) ? numeral.plain() : changed(name));
        return given ? Casts.checked(cells, name, plain, type) : plain.cast(type);
    }

    private static Object changed(String column) {
        throw Summary.changed(column);
    }

    private interface Parse extends Serializable {
        Object apply(Numeral numeral, String cell);
    }

    /** Parsing is an expression, so that Spark skips it for the columns that a scan does not read. */
    private Column parsed(Column text, DataType type, Parse parse) {
        List<String> marks = options.missingMarks();
        UDF1<@Nullable String, @Nullable Object> function =
                cell -> cell == null || Numeral.isMissing(cell, marks) ? null : parse.apply(new Numeral(), cell);
        return udf(function, type).apply(text);
    }

    /**
     * The column's decimal mark: as it is set, or as its own cells show, or those of the other columns, or the
     * separator.
     */
    char mark(CellCounts.Cells seen) {
        if (options.decimal().isPresent()) {
            return options.decimal().get();
        }
        List<CellCounts.Cells> others = Stream.of(counts.columns)
                .filter(other -> other.words.count == 0 && !other.equals(seen))
                .toList();
        boolean points = others.stream().anyMatch(other -> other.point.only.count > 0);
        boolean commas = others.stream().anyMatch(other -> other.comma.only.count > 0);
        if (seen.point.only.count + seen.comma.only.count > 0
                || seen.eitherWithPoint.count + seen.eitherWithComma.count == 0) {
            boolean comma = seen.comma.only.count > seen.point.only.count;
            // This mark makes these cells a thousand times larger than the other would, so one typo must not settle it.
            long grouped = (comma ? seen.eitherWithPoint : seen.eitherWithComma).count;
            boolean contradicted = separator == MIXED || (comma ? points || separator == ',' : commas);
            boolean thin =
                    !(comma ? commas : points) && NUMBERS_PER_WORD * seen.shape(comma ? ',' : '.').only.count < grouped;
            return grouped > 0 && (contradicted || thin) ? UNKNOWN : comma ? ',' : '.';
        }
        if (points != commas && separator != MIXED) {
            return points ? '.' : ',';
        }
        return !commas && separator != ';' && separator != MIXED && seen.eitherWithComma.count == 0 ? '.' : UNKNOWN;
    }

    /** Why a column is not numbers, or null where it is. */
    private static Field.@Nullable Stray stray(CellCounts.Cells seen, char mark) {
        CellCounts.Sighting words = seen.words;
        if (words.count > 0) {
            boolean late = words.split > 0 || words.row > HEAD_ROWS;
            boolean rare = seen.numbers >= NUMBERS_PER_WORD * words.count || (words.count == 1 && seen.numbers > 1);
            Field.Look look = seen.numbers > 0 && (late || rare)
                    ? Field.Look.NUMBERS
                    : seen.numbers > words.count ? Field.Look.MOSTLY_NUMBERS : Field.Look.TEXT;
            return new Field.Stray(
                    look == Field.Look.TEXT
                            ? "it is a text column, holding " + words.text + ". Choose a numeric one."
                            : words.text
                                    + " is not a number. Correct the cell, name it in input.options.nullValue if it means missing,"
                                    + " or declare the column text in input.types.",
                    look);
        }
        if (mark == UNKNOWN) {
            String cell = (seen.eitherWithComma.count > 0 ? seen.eitherWithComma : seen.eitherWithPoint).text;
            return new Field.Stray(
                    cell
                            + " may have a decimal mark or a thousands separator. Set input.options.decimal to \".\" or \",\".",
                    Field.Look.NUMBERS);
        }
        CellCounts.Sighting other = seen.shape(mark == '.' ? ',' : '.').only;
        return other.count == 0
                ? null
                : new Field.Stray(
                        other.text + " is not a number with the decimal mark \"" + mark
                                + "\". Correct the cell, or set input.options.decimal.",
                        Field.Look.NUMBERS);
    }
}
