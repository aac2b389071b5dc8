package io.qstress.internal.csv;

import static io.qstress.internal.csv.Strays.NUMBERS_PER_WORD;
import static io.qstress.internal.csv.Strays.UNKNOWN;
import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.not;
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

    private static final int LONG_DIGITS = 18;
    private static final int DECIMAL_DIGITS = 38;
    private static final int MOST_DECIMALS = 15;

    private final CellCounts counts;
    private final CsvOptions options;
    private final int separator;
    private final boolean workbook;
    private final List<Column> columns = new ArrayList<>();
    private final List<Field> fields = new ArrayList<>();
    /** The columns with a declared type whose words turned out to be neither units nor dates. */
    private final Set<String> plain = new HashSet<>();

    private final Set<String> notes = new LinkedHashSet<>();

    /** By column, the first of the marks that are read as missing, and that a user may not expect to be. */
    private final Map<String, String> marked = new LinkedHashMap<>();

    Typing(CellCounts counts, CsvOptions options, int separator, boolean workbook) {
        this.workbook = workbook;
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
            ahead[c] = fits && Strays.of(seen, mark) == null && !given.containsKey(names.get(c))
                    ? mark
                    : CellRows.NOT_PARSED;
        }
        CellRows cells = new CellRows(spark, rows, names, ahead, options.missingMarks());
        for (int c = 0; c < names.size(); c++) {
            String name = names.get(c);
            add(cells, c, name, unnamed.contains(name) || Field.isIndexName(name), given.get(name));
        }
        Table table = Table.of(cells.rows().select(columns.toArray(Column[]::new)), List.copyOf(fields));
        for (Map.Entry<String, DataType> entry : worded.entrySet()) {
            Optional<Table> read = Declared.read(table, table.field(entry.getKey()), entry.getValue(), options);
            if (read.isEmpty()) {
                plain.add(entry.getKey());
                columns.clear();
                fields.clear();
                marked.clear();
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

    Optional<String> warning() {
        return marked.values().stream()
                .findFirst()
                .map(cell -> "Cells such as " + cell + " are read as missing in " + Names.list(marked.keySet())
                        + ", since SAS, Stata, SPSS and spreadsheets mark a missing value or an error so."
                        + " input.options.nullValue can name the mark, and input.types can declare a column text.");
    }

    private static boolean isWhole(CellCounts.Cells seen, CellCounts.Shape shape) {
        return seen.numbers > 0 && shape.decimals == 0 && !shape.scientific && shape.digits <= DECIMAL_DIGITS;
    }

    private void add(CellRows cells, int c, String name, boolean unnamed, @Nullable DataType given) {
        CellCounts.Cells seen = counts.columns[c];
        Column text = cells.text(c);
        char mark = mark(seen);
        Field.Stray stray = Strays.of(seen, mark);
        if (given instanceof StringType || (given == null && stray != null)) {
            Column kept = options.get("nullValue")
                    .map(word -> when(text.notEqual(word), text))
                    .orElse(text);
            // In a workbook an error is no text that someone typed, so it is missing among words too.
            if (workbook && given == null && seen.errors.count > 0) {
                kept = when(not(ExportMarks.isError(text)), kept);
                marked.put(name, seen.errors.text);
            }
            columns.add(kept.as(name));
            fields.add(new Field(name, DataTypes.StringType, null, given == null ? stray : null, unnamed));
            return;
        }
        if (given == null && seen.exportMarks.count > 0) {
            marked.put(name, seen.exportMarks.text);
        }
        Field.Text about = new Field.Text(textColumn(c), true, false, ColumnMap.NO_ROUNDING, false, "");
        DataType type = given;
        Column typed;
        if (given == null || given instanceof NumericType) {
            if (stray != null) {
                throw new InvalidJobException("Cannot read the numbers in " + name + ": "
                        + (stray.look() == Field.Look.TEXT
                                ? seen.words.text + " is not a number. " + Strays.remedy(seen.words)
                                        + ", or remove the column from input.types."
                                : stray.reason()));
            }
            CellCounts.Shape shape = seen.shape(mark);

            DataType whole =
                    shape.digits <= LONG_DIGITS ? DataTypes.LongType : DataTypes.createDecimalType(DECIMAL_DIGITS, 0);
            type = given != null ? given : isWhole(seen, shape) ? whole : DataTypes.DoubleType;
            boolean lossless = !shape.padded
                    && (type.equals(DataTypes.LongType) || !shape.beyondDouble)
                    && (seen.numbers > 0 || seen.marks == 0);
            int decimals = shape.scientific || shape.decimals > MOST_DECIMALS ? ColumnMap.NO_ROUNDING : shape.decimals;
            boolean lossy = given == null && !lossless;
            about = new Field.Text(textColumn(c), !lossy, lossy && seen.numbers > 0, decimals, mark == ',', "");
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
}
