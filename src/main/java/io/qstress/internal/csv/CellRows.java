package io.qstress.internal.csv;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Sql;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A text table's cells as Spark sees them. Spark generates code for each column, to take it in and to parse it. A wide
 * table's row is therefore a few arrays, whose numbers are parsed ahead, in one loop.
 */
final class CellRows {
    /** The mark of a column whose numbers are not parsed ahead. */
    static final char NOT_PARSED = 0;

    /** Beyond this many columns, that code costs more to compile than parsing them all does to run. */
    static final int WIDE = 40;

    private static final String CELLS = Sql.HIDDEN + "cells";
    private static final String NUMBERS = Sql.HIDDEN + "numbers";

    /** The cells of the columns that are parsed ahead, as one text. Few queries read them, and it is soon passed over. */
    private static final String NUMERALS = Sql.HIDDEN + "numerals";

    private static final String NONE = Sql.HIDDEN + "none";
    private static final char BETWEEN = '\0';

    private final Dataset<Row> rows;
    private final char[] marks;

    /** Each column's place among those that are parsed ahead, or among the others. */
    private final int[] places;

    /** The rows, in which each column that has a decimal mark is parsed ahead. A null cell is an empty one. */
    CellRows(
            SparkSession spark,
            JavaRDD<@Nullable String[]> cells,
            List<String> names,
            char[] marks,
            List<String> missingMarks) {
        this.marks = marks;
        places = new int[marks.length];
        int[] counts = new int[2];
        Arrays.setAll(places, c -> counts[marks[c] == NOT_PARSED ? 0 : 1]++);
        rows = marks.length > WIDE
                ? wide(spark, cells, names, marks, counts[1], missingMarks)
                : spark.createDataFrame(
                        cells.map(row -> RowFactory.create((Object[]) row)),
                        new StructType(IntStream.range(0, marks.length)
                                .mapToObj(c -> DataTypes.createStructField(CELLS + c, DataTypes.StringType, true))
                                .toArray(StructField[]::new)));
    }

    private static Dataset<Row> wide(
            SparkSession spark,
            JavaRDD<@Nullable String[]> cells,
            List<String> names,
            char[] marks,
            int parsed,
            List<String> missingMarks) {
        return spark.createDataFrame(
                        cells.map(row -> parse(row, names, marks, parsed, missingMarks)),
                        new StructType()
                                .add(CELLS, DataTypes.createArrayType(DataTypes.StringType))
                                .add(NUMBERS, DataTypes.createArrayType(DataTypes.DoubleType, false))
                                .add(NUMERALS, DataTypes.StringType))
                .withColumn(NONE, lit(null).cast(DataTypes.DoubleType))
                .withColumn(
                        NUMERALS,
                        expr("transform(split(" + NUMERALS + ", chr(" + (int) BETWEEN
                                + ")), cell -> nullif(cell, ''))"));
    }

    Dataset<Row> rows() {
        return rows;
    }

    boolean isParsed(int c) {
        return marks[c] != NOT_PARSED;
    }

    Column text(int c) {
        return marks.length <= WIDE
                ? col(CELLS + c)
                : col(isParsed(c) ? NUMERALS : CELLS).apply(places[c]);
    }

    /** The number in a column that is parsed ahead. */
    Column number(int c) {
        return functions.nanvl(col(NUMBERS).apply(places[c]), col(NONE));
    }

    private static Row parse(
            @Nullable String[] row, List<String> names, char[] marks, int parsed, List<String> missingMarks) {

        @Nullable String[] cells = new String[row.length - parsed];
        double[] numbers = new double[parsed];
        StringBuilder numerals = new StringBuilder();
        Numeral numeral = new Numeral();
        for (int c = 0, n = 0; c < row.length; c++) {
            String cell = Objects.requireNonNullElse(row[c], "");
            if (marks[c] == NOT_PARSED) {
                cells[c - n] = row[c];
                continue;
            }
            boolean missing = Numeral.isMissing(cell, missingMarks);
            if (!missing && !numeral.read(cell, marks[c])) {
                throw Summary.changed(names.get(c));
            }
            numbers[n++] = missing ? Double.NaN : numeral.value;
            numerals.append(cell).append(BETWEEN);
        }
        return RowFactory.create(cells, numbers, numerals.toString());
    }
}
