package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.Cell;

/** A workbook's cell as text. A number keeps all its digits, but is a date or a percentage where it is shown as one. */
final class SheetCells {
    /** What a number format shows as it stands: quoted text, an escaped character, a colour or a locale. */
    private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+])[^]]*]");

    private SheetCells() {}

    static String text(Cell cell, String mark, String file) {
        Object value = cell.getValue();
        if (cell.getFormula() != null
                && value == null
                && Objects.toString(cell.getRawValue(), "").isEmpty()) {
            throw new InvalidJobException("Cannot read " + file + ": the formula in " + cell.getAddress()
                    + " has no stored value. Open the workbook in a spreadsheet program, and save it again.");
        } else if (value instanceof Boolean flag) {
            return flag ? "TRUE" : "FALSE";
        }
        return value instanceof BigDecimal number
                ? number(cell, number).replace(".", mark)
                : Objects.toString(value, Objects.toString(cell.getRawValue(), ""))
                        .strip();
    }

    private static String number(Cell cell, BigDecimal number) {
        String format = LITERAL.matcher(Objects.toString(cell.getDataFormatString(), ""))
                .replaceAll("")
                .toLowerCase(Locale.ROOT)
                .replace("general", "");
        int id = Objects.requireNonNullElse(cell.getDataFormatId(), 0);
        // These ids are the dates and times that a workbook need not spell out.
        boolean day = format.matches(".*([dy]|mmm).*")
                || (id >= 14 && id <= 17)
                || id == 22
                || (id >= 27 && id <= 36)
                || (id >= 50 && id <= 58);
        boolean time = !format.contains("[") && (format.matches(".*[hs].*") || (id >= 18 && id <= 22));
        if ((day || time) && number.signum() >= 0) {
            LocalDateTime moment = cell.asDate().plusNanos(500_000_000).withNano(0);
            String clock = moment.format(DateTimeFormatter.ISO_LOCAL_TIME);
            return !day ? clock : moment.toLocalDate() + (time ? " " + clock : "");
        } else if (format.contains("%") || id == 9 || id == 10) {
            return BigDecimal.valueOf(number.doubleValue())
                            .movePointRight(2)
                            .stripTrailingZeros()
                            .toPlainString() + "%";
        }
        String plain = Numbers.exact(number.doubleValue());
        return format.matches("00+") && plain.matches("\\d+")
                ? "0".repeat(Math.max(0, format.length() - plain.length())) + plain
                : plain;
    }
}
