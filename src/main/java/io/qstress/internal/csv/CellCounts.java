package io.qstress.internal.csv;

import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What the cells of a text table look like, column by column. The counts of its parts merge in any order. */
final class CellCounts implements Serializable {

    /** The first place, in the order of the files, at which something was seen. */
    static final class Sighting implements Serializable {

        long count;
        int split = Integer.MAX_VALUE;
        long row;
        String text = "";

        void see(int inSplit, long inRow, Supplier<String> description) {
            if (count++ == 0) {
                split = inSplit;
                row = inRow;
                text = description.get();
            }
        }

        void merge(Sighting other) {
            count += other.count;
            if (other.split < split) {
                split = other.split;
                row = other.row;
                text = other.text;
            }
        }
    }

    /** The numbers of a column, as they read with one decimal mark. */
    static final class Shape implements Serializable {

        /** Cells that are numbers with this mark alone. */
        final Sighting only = new Sighting();

        int digits;
        int decimals;
        boolean scientific;
        boolean padded;
        boolean beyondDouble;
        double sum;

        void see(Numeral numeral) {
            sum += numeral.value;
            digits = Math.max(digits, numeral.digits);
            decimals = Math.max(decimals, numeral.decimals);
            scientific |= numeral.scientific;
            padded |= numeral.padded;
            beyondDouble = beyondDouble || !numeral.fitsDouble();
        }

        void merge(Shape other) {
            only.merge(other.only);
            sum += other.sum;
            digits = Math.max(digits, other.digits);
            decimals = Math.max(decimals, other.decimals);
            scientific |= other.scientific;
            padded |= other.padded;
            beyondDouble |= other.beyondDouble;
        }
    }

    static final class Cells implements Serializable {

        final Shape point = new Shape();
        final Shape comma = new Shape();
        /** Cells such as 1.234, which are a number with either mark, but not the same one. */
        final Sighting eitherWithPoint = new Sighting();

        final Sighting eitherWithComma = new Sighting();
        final Sighting words = new Sighting();

        /** The {@link ExportMarks#isUnusual unusual} marks of a missing value that the options do not name. */
        final Sighting exportMarks = new Sighting();

        /** Those of them, such as .c, that are words where no number stands beside them. */
        final Sighting letteredMarks = new Sighting();

        final Sighting errors = new Sighting();
        long numbers;
        long marks;

        Shape shape(char mark) {
            return mark == '.' ? point : comma;
        }
    }

    final Cells[] columns;
    final Sighting faults = new Sighting();
    long rows;
    long emptyRows;

    /** The cells that say "Total", or the like. */
    long totalLabels;

    /** By file, for the first files. */
    final TreeMap<Integer, TotalRows.LastRow> lastRows = new TreeMap<>();
    // Files, by their index.
    final BitSet withQuotedBreaks = new BitSet();
    final BitSet withUtf8 = new BitSet();
    final BitSet withWindows = new BitSet();

    private final transient int split;
    private final transient List<String> missingMarks;
    private final transient Numeral numeral = new Numeral();

    CellCounts(int width, int split, List<String> missingMarks) {
        columns = Stream.generate(Cells::new).limit(width).toArray(Cells[]::new);
        this.split = split;
        this.missingMarks = missingMarks;
    }

    /** Returns whether the row holds a number. */
    boolean add(String[] row, Supplier<String> where) {
        rows++;
        boolean numeric = false;
        for (int c = 0; c < row.length; c++) {
            String cell = row[c];
            Cells column = columns[c];
            if (Numeral.isMissing(cell, missingMarks)) {
                column.marks += cell.isEmpty() ? 0 : 1;
                if (ExportMarks.isOne(cell) && !missingMarks.contains(cell)) {
                    seeMark(column, cell.strip(), where);
                }
                continue;
            }
            boolean hasComma = cell.indexOf(',') >= 0;
            boolean marked = hasComma || cell.indexOf('.') >= 0;
            boolean asPoint = numeral.read(cell, '.');
            if (asPoint) {
                column.point.see(numeral);
            }
            boolean asComma = marked ? numeral.read(cell, ',') : asPoint;
            if (asComma) {
                column.comma.see(numeral);
            }
            column.numbers += asPoint || asComma ? 1 : 0;
            numeric |= asPoint || asComma;
            totalLabels += !asPoint && TotalRows.isLabel(cell) ? 1 : 0;
            if (marked || !asPoint) {
                Sighting kind = asPoint && asComma
                        ? (hasComma ? column.eitherWithComma : column.eitherWithPoint)
                        : asPoint ? column.point.only : asComma ? column.comma.only : column.words;
                kind.see(split, rows, () -> Names.excerpt(cell) + " (" + where.get() + ")");
            }
        }
        return numeric;
    }

    private void seeMark(Cells column, String mark, Supplier<String> where) {
        Supplier<String> shown = () -> Names.excerpt(mark) + " (" + where.get() + ")";
        if (ExportMarks.isUnusual(mark)) {
            column.exportMarks.see(split, rows, shown);
        }
        if (mark.length() > 1) {
            (mark.startsWith("#") ? column.errors : column.letteredMarks).see(split, rows, shown);
        }
    }

    CellCounts merge(CellCounts other) {
        for (int c = 0; c < columns.length; c++) {
            Cells mine = columns[c];
            Cells theirs = other.columns[c];
            mine.point.merge(theirs.point);
            mine.comma.merge(theirs.comma);
            mine.eitherWithPoint.merge(theirs.eitherWithPoint);
            mine.eitherWithComma.merge(theirs.eitherWithComma);
            mine.words.merge(theirs.words);
            mine.exportMarks.merge(theirs.exportMarks);
            mine.letteredMarks.merge(theirs.letteredMarks);
            mine.errors.merge(theirs.errors);
            mine.numbers += theirs.numbers;
            mine.marks += theirs.marks;
        }
        faults.merge(other.faults);
        totalLabels += other.totalLabels;
        other.lastRows.forEach((file, row) -> lastRows.merge(file, row, (a, b) -> a.offset > b.offset ? a : b));
        while (lastRows.size() > TotalRows.MOST_FILES) {
            lastRows.pollLastEntry();
        }
        rows += other.rows;
        emptyRows += other.emptyRows;
        withQuotedBreaks.or(other.withQuotedBreaks);
        withUtf8.or(other.withUtf8);
        withWindows.or(other.withWindows);
        return this;
    }
}
