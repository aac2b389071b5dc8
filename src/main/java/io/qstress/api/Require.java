package io.qstress.api;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The checks that the values of this package share. */
final class Require {
    private Require() {}

    static void that(boolean holds, String message, Object... values) {
        if (!holds) {
            throw new InvalidJobException(String.format(Locale.ROOT, message, values));
        }
    }

    static double finite(String what, double value) {
        that(Double.isFinite(value), "Cannot use %s as %s: give a finite number.", value, what);
        return value + 0.0;
    }

    static double positive(String what, double value) {
        that(finite(what, value) > 0, "Cannot use %s as %s: give a number above 0.", value, what);
        return value;
    }

    static double level(double level) {
        that(
                level >= 0 && level <= 1,
                "Cannot use level %s: a level lies in [0, 1]. Write the 80th percentile as 0.8.",
                level);
        return level + 0.0;
    }

    static int between(String what, int value, int least, int most) {
        that(
                value >= least && value <= most,
                "Cannot use %d as %s: give a whole number from %d to %d.",
                value,
                what,
                least,
                most);
        return value;
    }

    static String text(String what, String value) {
        that(!value.isBlank(), "Cannot use an empty %s: give one.", what);
        return value;
    }

    static String shortText(String what, String value, int longest) {
        that(
                text(what, value).length() <= longest,
                "Cannot use this %s: it has %d characters. Shorten it to %d.",
                what,
                value.length(),
                longest);
        return value;
    }

    static List<Double> rising(String what, double... values) {
        for (int i = 0; i < values.length; i++) {
            that(
                    finite("one of " + what, values[i]) > (i == 0 ? Double.NEGATIVE_INFINITY : values[i - 1]),
                    "Cannot use %s as %s: list them rising, each once.",
                    Arrays.toString(values),
                    what);
        }
        return Arrays.stream(values).mapToObj(value -> value + 0.0).toList();
    }
}
