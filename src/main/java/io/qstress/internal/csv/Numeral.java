package io.qstress.internal.csv;

import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads a number from a cell, with either decimal mark. One instance is reused, and holds what it last read. */
final class Numeral {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "null", "nan", "?", "#n/a");
    private static final Pattern INFINITY = Pattern.compile("(?i)inf(inity)?|∞");
    private static final String OTHER_GROUPING = " \u00a0\u202f'\u2019";
    /** Up to this many digits, a whole number and a power of ten are exact doubles, so their quotient is rounded once. */
    private static final int EXACT_DIGITS = 15;

    private static final double[] TENS = IntStream.rangeClosed(0, EXACT_DIGITS)
            .mapToDouble(k -> Double.parseDouble("1e" + k))
            .toArray();

    private final StringBuilder plain = new StringBuilder();

    double value;
    int digits;
    int decimals;
    /** Whether it is written with an exponent, or is infinite. */
    boolean scientific;
    /** Whether it starts with a plus or a needless zero, as a code or a telephone number may. */
    boolean padded;

    static boolean isMissing(String cell, List<String> more) {
        return (cell.length() <= 8
                        && (cell.isEmpty() || !isDigit(cell.charAt(0)))
                        && MISSING.contains(cell.strip().toLowerCase(Locale.ROOT)))
                || ExportMarks.isOne(cell)
                || more.contains(cell);
    }

    /** Whether the cell is a number in some convention. */
    boolean readEither(String cell) {
        return read(cell, '.') || read(cell, ',');
    }

    /** Whether the cell is a number with this decimal mark. The other mark, a space or an apostrophe may group thousands. */
    boolean read(String spaced, char mark) {
        String cell = trim(spaced);
        int length = cell.length();
        plain.setLength(0);
        int i = length > 0 && "+-\u2212".indexOf(cell.charAt(0)) >= 0 ? 1 : 0;
        boolean negative = i == 1 && cell.charAt(0) != '+';
        padded = i == 1 && !negative;
        plain.append(negative ? "-" : "");
        int first = i;
        long mantissa = 0;
        int group = 0;
        char grouping = 0;
        digits = 0;
        decimals = 0;
        boolean fraction = false;
        for (; i < length; i++) {
            char c = cell.charAt(i);
            if (isDigit(c)) {
                padded |= !fraction && digits == 1 && mantissa == 0;
                mantissa = 10 * mantissa + (c - '0');
                digits++;
                decimals += fraction ? 1 : 0;
                group += fraction ? 0 : 1;
                plain.append(c);
            } else if (c == mark && !fraction) {
                fraction = true;
                plain.append('.');
            } else if (!fraction
                    && (grouping == 0
                            ? startsGroups(c, mark, group, cell.charAt(first))
                            : c == grouping && group == 3)) {
                grouping = c;
                group = 0;
            } else {
                break;
            }
        }
        scientific = i < length;
        if (digits == 0 || (grouping != 0 && group != 3)) {
            value = negative ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
            return i == first && INFINITY.matcher(cell).region(first, length).matches();
        }
        if (scientific && !appendExponent(cell, i)) {
            return false;
        }
        value = scientific || digits > EXACT_DIGITS
                ? Double.parseDouble(plain.toString())
                : (negative ? -1.0 : 1.0) * (mantissa / TENS[decimals]);
        return Double.isFinite(value);
    }

    /** What was last read, with a decimal point and no grouping. */
    String plain() {
        return plain.toString();
    }

    /** Whether the double says all that the digits do. */
    boolean fitsDouble() {
        if (digits <= EXACT_DIGITS || Double.isInfinite(value)) {
            return true;
        }
        if (decimals == 0 && !scientific) {
            return Math.abs(value) < 0x1p53;
        }
        return Numbers.fitsDouble(new BigDecimal(plain()));
    }

    private static boolean startsGroups(char c, char mark, int group, char lead) {
        return (c == (mark == '.' ? ',' : '.') || OTHER_GROUPING.indexOf(c) >= 0)
                && group >= 1
                && group <= 3
                && lead != '0';
    }

    private boolean appendExponent(String cell, int from) {
        int start = from + (from + 1 < cell.length() && "+-".indexOf(cell.charAt(from + 1)) >= 0 ? 2 : 1);
        int count = cell.length() - start;
        plain.append(cell, from, cell.length());
        return "eE".indexOf(cell.charAt(from)) >= 0
                && count >= 1
                && count <= 3
                && cell.chars().skip(start).allMatch(Numeral::isDigit);
    }

    private static String trim(String cell) {
        return cell.indexOf('\u00a0') < 0
                ? cell.strip()
                : cell.replace('\u00a0', ' ').strip();
    }

    private static boolean isDigit(int c) {
        return c >= '0' && c <= '9';
    }
}
