package io.qstress.internal.csv;

import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Casts;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.ColumnMap;
import java.io.Serializable;
import java.util.List;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DoubleType;
import org.jspecify.annotations.Nullable;

/** What a scan finds of one text column as numbers with a unit. The findings of its parts merge in any order. */
public final class Measures implements Serializable {
    private static final Pattern POINTED = Pattern.compile(".*[$\u00a3\u00a5\u20b9]|USD|GBP");

    private final CellCounts numerals = new CellCounts(1, 0, List.of());

    /** The least two units, each with its least cell. */
    private final TreeMap<String, String> units = new TreeMap<>();

    private @Nullable String word;
    private boolean dressed;

    /** One scan for all the columns. */
    public static List<Measures> of(Dataset<Row> rows, List<Column> columns, CsvOptions options) {
        List<String> marks = options.missingMarks();
        return TextScan.of(rows, columns, Measures::new, (found, cell) -> found.add(cell, marks), Measures::merge);
    }

    private void add(String cell, List<String> marks) {
        if (word != null || Numeral.isMissing(cell, marks)) {
            return;
        }
        Measure measure = Measure.of(cell).orElse(null);
        if (measure == null) {
            word = cell.substring(0, Math.min(cell.length(), 100));
            return;
        }
        numerals.add(new String[] {measure.numeral()}, () -> "written " + cell.strip());
        dressed |= !measure.bare();
        // Nought is the same in any unit.
        if (!measure.bare() || !measure.numeral().matches("[0.,]+")) {
            see(measure.singular(), cell.strip());
        }
    }

    private void see(String unit, String cell) {
        units.merge(unit, cell, (a, b) -> a.compareTo(b) <= 0 ? a : b);
        if (units.size() > 2) {
            units.pollLastEntry();
        }
    }

    private Measures merge(Measures other) {
        numerals.merge(other.numerals);
        other.units.forEach(this::see);
        word = word != null ? word : other.word;
        dressed |= other.dressed;
        return this;
    }

    /** Whether every cell is a number, and some have a unit or brackets. */
    public boolean found() {
        return dressed && word == null && numerals.columns[0].words.count == 0;
    }

    /** Whether the cells are such numbers, and all have the same unit. */
    public boolean agree() {
        return found() && units.size() == 1;
    }

    public String unit() {
        return units.isEmpty()
                ? ""
                : Measure.of(units.firstEntry().getValue()).orElseThrow().unit();
    }

    /** What to tell a user of a column whose cells {@link #agree}. */
    public String hint(String name) {
        return name + " holds numbers such as "
                + Names.excerpt(units.firstEntry().getValue()) + ", and is read as text unless it is perturbed."
                + " To read the numbers" + (units.containsKey("%") ? ", with 10% as 10" : "")
                + ": input.types = [{ column = " + Json.compact(name) + ", type = double }]";
    }

    /** The table with a column that was {@link #found} as numbers. */
    public Table read(Table table, Field field, DataType type, CsvOptions options) {
        if (units.size() > 1) {
            throw new InvalidJobException("Cannot read the numbers in " + field.name() + ": its units differ, as in "
                    + units.values().stream().map(Names::excerpt).collect(Collectors.joining(" and "))
                    + ". Give every cell the same unit.");
        }
        char mark = mark(field.name(), options);
        List<String> marks = options.missingMarks();
        String name = field.name();
        UDF1<@Nullable String, @Nullable String> plain = cell -> {
            if (cell == null || Numeral.isMissing(cell, marks)) {
                return null;
            }
            Numeral numeral = new Numeral();
            Measure measure = Measure.of(cell).orElse(null);
            if (measure == null || !numeral.read(measure.numeral(), mark)) {
                throw Summary.changed(name);
            }
            return numeral.plain();
        };
        Column number = udf(plain, DataTypes.StringType).apply(field.value());
        CellCounts.Shape shape = numerals.columns[0].shape(mark);
        String cells = Sql.HIDDEN + "cells" + table.fields().indexOf(field) + "_";
        int decimals = shape.scientific ? ColumnMap.NO_ROUNDING : shape.decimals;
        Field.Text text = new Field.Text(cells, true, false, decimals, mark == ',' && !unit().contains("."), unit());
        Column typed = type instanceof DoubleType ? number.cast(type) : Casts.checked(table.rows(), name, number, type);
        return table.retyped(field, type, typed, text);
    }

    /** The decimal mark: as it is set, or as the cells show, or as the unit suggests. */
    private char mark(String name, CsvOptions options) {
        CellCounts.Cells seen = numerals.columns[0];
        boolean points = seen.eitherWithPoint.count > 0;
        boolean commas = seen.eitherWithComma.count > 0;
        char mark = options.decimal().orElseGet(() -> {
            if (seen.point.only.count + seen.comma.only.count > 0 || !(points || commas)) {
                return seen.comma.only.count > seen.point.only.count ? ',' : '.';
            } else if (POINTED.matcher(unit()).matches() || (unit().equals("%") && !(points && commas))) {
                return unit().equals("%") && commas ? ',' : '.';
            }
            return Strays.UNKNOWN;
        });
        String fault = Strays.ofMark(seen, mark);
        if (fault != null) {
            throw new InvalidJobException("Cannot read the numbers in " + name + ": " + fault);
        }
        return mark;
    }
}
