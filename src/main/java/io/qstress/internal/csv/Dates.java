package io.qstress.internal.csv;

import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** What a scan finds of one text column as dates that do not sort as text, such as 1/2/2024, 2-Jan-2024 or 02JAN2024. */
public final class Dates implements Serializable {
    private static final String DAY = "(\\d{1,4}|[a-z]{3,9})[-./ ] ?(\\d{1,2}|[a-z]{3,9})(?:[-./]|,? ) ?(\\d{1,4})";
    private static final Pattern FORM =
            Pattern.compile("(?i)" + DAY + "(?:[ T,]+(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)? ?([ap]m)?)?");
    private static final Pattern START = Pattern.compile("(?i)" + DAY + "(?=$|[ T,])");
    private static final Pattern ISO = Pattern.compile("\\d{4}-\\d\\d-\\d\\d.*");
    private static final List<String> MONTHS =
            Stream.of(java.time.Month.values()).map(Names::of).toList();

    /** As in strptime, a year of two digits is from 1969 to 2068. */
    private static final int FIRST_YEAR = 1969;

    private @Nullable String notDayFirst;
    private @Nullable String notMonthFirst;
    private @Nullable String ambiguous;
    private boolean unsorted;
    private boolean times;

    /** Whether a text starts with a day, a month and a year, set apart. */
    public static boolean looksLikeOne(String cell) {
        Matcher day = START.matcher(cell.strip());
        return !ISO.matcher(cell).matches()
                && day.lookingAt()
                && (read(day.group(), true) != null || read(day.group(), false) != null);
    }

    public static boolean mostAre(List<String> cells, CsvOptions options) {
        long dates = cells.stream()
                .filter(cell -> looksLikeOne(DateSpellings.plain(cell.strip())))
                .count();
        return 2 * dates
                > cells.stream().filter(cell -> !options.isMissing(cell)).count();
    }

    public static Dates of(Dataset<Row> rows, Column column, CsvOptions options) {
        List<String> marks = options.missingMarks();
        return TextScan.of(rows, List.of(column), Dates::new, (found, cell) -> found.add(cell, marks), Dates::merge)
                .get(0);
    }

    private void add(String cell, List<String> marks) {
        if (!Numeral.isMissing(cell, marks)) {
            LocalDateTime dayFirst = read(cell, true);
            LocalDateTime monthFirst = read(cell, false);
            String shown = Names.excerpt(cell);
            notDayFirst = least(notDayFirst, dayFirst == null ? shown : null);
            notMonthFirst = least(notMonthFirst, monthFirst == null ? shown : null);
            ambiguous = least(ambiguous, Objects.equals(dayFirst, monthFirst) ? null : shown);
            unsorted |= (dayFirst != null || monthFirst != null)
                    && !ISO.matcher(cell).matches();
            times |= cell.indexOf(':') >= 0;
        }
    }

    private static @Nullable String least(@Nullable String a, @Nullable String b) {
        return a == null || (b != null && b.compareTo(a) < 0) ? b : a;
    }

    private Dates merge(Dates other) {
        notDayFirst = least(notDayFirst, other.notDayFirst);
        notMonthFirst = least(notMonthFirst, other.notMonthFirst);
        ambiguous = least(ambiguous, other.ambiguous);
        unsorted |= other.unsorted;
        times |= other.times;
        return this;
    }

    private static @Nullable LocalDateTime read(String cell, boolean dayFirst) {
        Matcher form = FORM.matcher(DateSpellings.plain(cell.strip()));
        if (!form.matches()) {
            return null;
        }
        boolean yearFirst = form.group(1).matches("\\d{4}");
        boolean monthSecond = yearFirst
                || Character.isLetter(form.group(2).charAt(0))
                || (dayFirst && Character.isDigit(form.group(1).charAt(0)));
        String year = form.group(yearFirst ? 1 : 3);
        String month = form.group(monthSecond ? 2 : 1).toLowerCase(Locale.ROOT);
        if (year.length() % 2 == 1) {
            return null;
        }
        try {
            int hour = number(form.group(4));
            return LocalDateTime.of(
                    year.length() == 4 ? number(year) : FIRST_YEAR + Math.floorMod(number(year) - FIRST_YEAR, 100),
                    month(month),
                    number(form.group(yearFirst ? 3 : monthSecond ? 1 : 2)),
                    form.group(8) == null ? hour : hour % 12 + (form.group(8).equalsIgnoreCase("pm") ? 12 : 0),
                    number(form.group(5)),
                    number(form.group(6)),
                    number((Objects.toString(form.group(7), "") + "000000000").substring(0, 9)));
        } catch (DateTimeException | NumberFormatException e) {
            return null;
        }
    }

    /** A month's number, from its digits or the start of its name; 0 for any other word. */
    private static int month(String written) {
        IntStream named =
                IntStream.rangeClosed(1, 12).filter(m -> MONTHS.get(m - 1).startsWith(written));
        return Character.isDigit(written.charAt(0))
                ? number(written)
                : named.findFirst().orElse(0);
    }

    private static int number(@Nullable String digits) {
        return digits == null ? 0 : Integer.parseInt(digits);
    }

    /** Whether some cell is such a date. */
    public boolean found() {
        return unsorted;
    }

    /** The table with the column as dates, or as times where it has any. On the way out it keeps its text. */
    public Table read(Table table, Field field, CsvOptions options) {
        boolean dayFirst = options.dayFirst().orElse(notDayFirst == null);
        String misfit = dayFirst ? notDayFirst : notMonthFirst;
        if (misfit != null) {
            throw new InvalidJobException("Cannot read the dates in " + field.name() + ": " + misfit
                    + " is no date with the " + (dayFirst ? "day" : "month") + " first, in a form that qstress reads"
                    + (options.dayFirst().isEmpty() && !misfit.equals(notDayFirst)
                            ? ", and " + notDayFirst + " is none with the day first"
                            : "")
                    + ". Correct the cell, or convert the column with to_date and its pattern.");
        } else if (options.dayFirst().isEmpty() && notDayFirst == null && notMonthFirst == null && ambiguous != null) {
            throw new InvalidJobException("Cannot tell the day from the month in the text column " + field.name()
                    + ", as in " + ambiguous + ". Set input.options.dayFirst to true or false.");
        }
        UDF1<@Nullable String, @Nullable String> iso = cell -> {
            LocalDateTime time = cell == null ? null : read(cell, dayFirst);
            return time == null ? null : time.format(java.time.format.DateTimeFormatter.ISO_LOCAL_DATE_TIME);
        };
        DataType type = times ? DataTypes.TimestampNTZType : DataTypes.DateType;
        Column text = udf(iso, DataTypes.StringType).apply(field.value());
        return Declared.keepingCells(table, field, type, text.cast(type));
    }
}
