package io.qstress.internal.text;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Numbers as people read them, the same in every locale. */
public final class Numbers {
    private static final Pattern WHOLE_PART = Pattern.compile("^-?\\d{4,}");
    private static final Pattern THOUSANDS = Pattern.compile("(?<=\\d)(?=(\\d{3})+$)");

    private Numbers() {}

    /** Digits that read back as the same double, with no trailing zeros, and an exponent only at extreme sizes. */
    public static String exact(double value) {
        if (!Double.isFinite(value)) {
            return Double.toString(value);
        }
        String plain = Double.toString(value + 0.0);
        return plain.indexOf('E') >= 0
                ? text(new BigDecimal(plain))
                : plain.endsWith(".0") ? plain.substring(0, plain.length() - 2) : plain;
    }

    /** Rounded to this many significant digits, but never short of the units. */
    public static String rounded(double value, int digits) {
        if (!Double.isFinite(value)) {
            return Double.toString(value);
        }
        BigDecimal decimal = BigDecimal.valueOf(value);
        int whole = decimal.precision() - decimal.scale();
        return text(decimal.round(new MathContext(whole > 15 ? digits : Math.max(digits, whole))));
    }

    /** As {@link #rounded}, with commas between the thousands. {@code numbers.js} writes the same text in the report. */
    public static String readable(double value, int digits) {
        String plain = rounded(value, digits);
        Matcher whole = WHOLE_PART.matcher(plain);
        return whole.find() ? THOUSANDS.matcher(whole.group()).replaceAll(",") + plain.substring(whole.end()) : plain;
    }

    /** Six digits, for a sentence. */
    public static String brief(double value) {
        return readable(value, 6);
    }

    public static String percent(double share) {
        return readable(100 * share, 3) + "%";
    }

    public static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    /** A θ as it names a folder: always with a decimal point, never with an exponent. */
    public static String theta(double theta) {
        BigDecimal decimal = BigDecimal.valueOf(theta).stripTrailingZeros();
        return decimal.setScale(Math.max(1, decimal.scale())).toPlainString();
    }

    /** Whether the nearest double says all that the digits do, as it does where a program printed them from a double. */
    public static boolean fitsDouble(BigDecimal written) {
        double value = written.doubleValue();
        MathContext digits = new MathContext(written.stripTrailingZeros().precision());
        return written.compareTo(BigDecimal.valueOf(value)) == 0
                || written.compareTo(new BigDecimal(value).round(digits)) == 0;
    }

    public static List<Double> list(double[] values) {
        return Arrays.stream(values).boxed().toList();
    }

    public static double[] array(Collection<Double> values) {
        return values.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** One figure of each item. */
    public static <T> double[] array(Collection<T> items, ToDoubleFunction<T> figure) {
        return items.stream().mapToDouble(figure).toArray();
    }

    /** One figure for each index from 0 up to a size. */
    public static double[] array(int size, IntToDoubleFunction figure) {
        return IntStream.range(0, size).mapToDouble(figure).toArray();
    }

    /** The sum of a term for each index from 0 up to a size, with the rounding errors made good. */
    public static double sum(int size, IntToDoubleFunction term) {
        return IntStream.range(0, size).mapToDouble(term).sum();
    }

    private static String text(BigDecimal decimal) {
        BigDecimal bare = decimal.stripTrailingZeros();
        int exponent = bare.precision() - bare.scale();
        return exponent > -6 && exponent <= 20 ? bare.toPlainString() : bare.toString();
    }

    /** How far two rates lie apart, in percentage points. */
    public static String points(double difference) {
        String points = rounded(100 * Math.abs(difference), 3);
        return points + (points.equals("1") ? " point" : " points");
    }
}
