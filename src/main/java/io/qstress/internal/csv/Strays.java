package io.qstress.internal.csv;

import io.qstress.internal.spark.Field;
import org.jspecify.annotations.Nullable;

/** Judges the cells that keep a column of a text table from being numbers. */
final class Strays {
    /** Stands for a decimal mark that the cells do not settle. */
    static final char UNKNOWN = '?';

    /** A column with this many numbers for each word is numeric, and the words are stray. */
    static final int NUMBERS_PER_WORD = 20;

    /** A column whose first word comes after this many rows is numeric too. */
    private static final int HEAD_ROWS = 100;

    private Strays() {}

    /** Why a column is not numbers, or null where it is. */
    static Field.@Nullable Stray of(CellCounts.Cells seen, char mark) {
        CellCounts.Sighting words = seen.words.count == 0 && seen.numbers == 0 ? seen.letteredMarks : seen.words;
        if (words.count > 0) {
            boolean late = words.split > 0 || words.row > HEAD_ROWS;
            boolean rare = seen.numbers >= NUMBERS_PER_WORD * words.count || (words.count == 1 && seen.numbers > 1);
            Field.Look look = seen.numbers > 0 && (late || rare)
                    ? Field.Look.NUMBERS
                    : seen.numbers > words.count ? Field.Look.MOSTLY_NUMBERS : Field.Look.TEXT;
            String ifMissing = " If that cell means missing, name it in input.options.nullValue.";
            String why = look == Field.Look.TEXT
                    ? "it is a text column, holding " + words.text + ". Choose a numeric one."
                            + (seen.numbers > 0 ? ifMissing : "")
                    : words.text + " is not a number. " + remedy(words)
                            + ", or declare the column text in input.types.";
            String error = seen.errors.count > 0 ? seen.errors.text : null;
            return new Field.Stray(why, look, seen.exportMarks.count > 0 ? seen.exportMarks.text : error);
        }
        String fault = ofMark(seen, mark);
        return fault == null ? null : new Field.Stray(fault, Field.Look.NUMBERS);
    }

    /** Why a decimal mark, which may be {@link #UNKNOWN}, does not read a column's numbers; or null where it does. */
    static @Nullable String ofMark(CellCounts.Cells seen, char mark) {
        if (mark == UNKNOWN) {
            return (seen.eitherWithComma.count > 0 ? seen.eitherWithComma : seen.eitherWithPoint).text
                    + " may have a decimal mark or a thousands separator. Set input.options.decimal to \".\" or \",\".";
        }
        CellCounts.Sighting other = seen.shape(mark == '.' ? ',' : '.').only;
        return other.count == 0
                ? null
                : other.text + " is not a number with the decimal mark \"" + mark
                        + "\". Correct the cell, or set input.options.decimal.";
    }

    /** What to do about a column's first word, as the start of a sentence. */
    static String remedy(CellCounts.Sighting words) {
        return (words.split == 0 && words.row == 1
                        ? "If that line is a second header, set input.options.headerRows = 2 to pass over it. Else correct"
                        : "Correct")
                + " the cell, name it in input.options.nullValue if it means missing";
    }
}
