package io.qstress.internal.csv;

import java.util.regex.Pattern;
import org.apache.spark.sql.Column;

/** How statistics packages and spreadsheets spell a value that is not there. */
public final class ExportMarks {
    /** A spreadsheet's errors, such as #DIV/0!, in any language. SPSS writes #NULL! for a missing number. */
    private static final String ERROR = "#[\u00a1\u00bf]?\\p{Lu}[\\p{Lu}/0]{1,11}[!?]|#N/[ABD]|#NV|#GETTING_DATA";

    /** A dot, and the special missing values of SAS and Stata, such as .A and .a. */
    private static final String ANY = "\\.[A-Za-z_]?|" + ERROR;

    private static final Pattern ANY_PATTERN = Pattern.compile(ANY);

    private ExportMarks() {}

    /** Whether a cell is such a mark. Every cell is tested, so most are turned away by their first character. */
    public static boolean isOne(String spaced) {
        String cell = spaced.strip();
        return (cell.startsWith("#") || (cell.startsWith(".") && cell.length() <= 2))
                && ANY_PATTERN.matcher(cell).matches();
    }

    /** Whether a cell is a mark that a user may not expect to be read as missing. Everyone takes #N/A so. */
    public static boolean isUnusual(String cell) {
        return isOne(cell) && !cell.strip().equals("#N/A");
    }

    public static Column isOne(Column cell) {
        return cell.rlike("^\\s*(" + ANY + ")\\s*$");
    }

    static Column isError(Column cell) {
        return cell.rlike("^(" + ERROR + ")$");
    }
}
