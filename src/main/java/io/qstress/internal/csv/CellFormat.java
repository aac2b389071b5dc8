package io.qstress.internal.csv;

import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * How a workbook shows a number. A number keeps all its digits, but is a date or a percentage where it is shown as one.
 *
 * @param digits the length to which a whole number is padded with zeros
 */
record CellFormat(boolean day, boolean time, boolean percent, int digits) {
    static final CellFormat GENERAL = new CellFormat(false, false, false, 0);

    /** What a number format shows as it stands: quoted text, an escaped character, a colour or a locale. */
    private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+])[^]]*]");

    private static final long MILLIS_PER_DAY = 86_400_000;

    /** Excel counts a 29 February 1900, which this day follows. */
    private static final int MARCH_1900 = 61;

    /** The day after the last of the year 9999. No spreadsheet shows it as a date. */
    private static final int END_OF_DATES = 2_958_466;

    /** The code is the format as the workbook spells it, if it does. */
    static CellFormat of(int id, String code) {
        String format =
                LITERAL.matcher(code).replaceAll("").toLowerCase(Locale.ROOT).replace("general", "");
        // These ids are the dates and times that a workbook need not spell out.
        boolean day = format.matches(".*([dy]|mmm).*")
                || (id >= 14 && id <= 17)
                || id == 22
                || (id >= 27 && id <= 36)
                || (id >= 50 && id <= 58);
        boolean time = !format.contains("[")
                && (format.matches(".*[hs].*") || (id >= 18 && id <= 22) || (code.isEmpty() && (id == 45 || id == 47)));
        return new CellFormat(
                day, time, format.contains("%") || id == 9 || id == 10, format.matches("00+") ? format.length() : 0);
    }

    String number(double number, boolean from1904) {
        if ((day || time) && number >= 0 && number < END_OF_DATES) {
            LocalDate origin =
                    from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, number < MARCH_1900 ? 31 : 30);
            long days = (long) number;
            return shown(origin.plusDays(days)
                    .atStartOfDay()
                    .plusNanos(1_000_000 * Math.round((number - (double) days) * MILLIS_PER_DAY)));
        } else if (percent) {
            return BigDecimal.valueOf(number)
                            .movePointRight(2)
                            .stripTrailingZeros()
                            .toPlainString() + "%";
        }
        String plain = Numbers.exact(number);
        return digits > plain.length() && plain.matches("\\d+") ? "0".repeat(digits - plain.length()) + plain : plain;
    }

    /** A cell that stores its date as ISO 8601 does. A time of day or a duration stays as it is written. */
    String isoDate(String stored) {
        try {
            LocalDateTime moment = stored.contains("T")
                    ? LocalDateTime.from(DateTimeFormatter.ISO_DATE_TIME.parse(stored))
                    : LocalDate.parse(stored).atStartOfDay();
            boolean timed = !moment.toLocalTime().equals(LocalTime.MIDNIGHT);
            return (day || time ? this : new CellFormat(true, timed, false, 0)).shown(moment);
        } catch (DateTimeException e) {
            return stored;
        }
    }

    private String shown(LocalDateTime exact) {
        LocalDateTime moment = exact.plusNanos(500_000_000).withNano(0);
        String clock = moment.format(DateTimeFormatter.ISO_LOCAL_TIME);
        return !day ? clock : moment.toLocalDate() + (time ? " " + clock : "");
    }
}
