package io.qstress.internal.words;

import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Numbers;

/** The one way in which sentences, tables and charts write a figure: with separators, and to four digits, but never short of the units. */
public final class NumberStyle {
    public static final String NO_VALUE = "no value";
    private static final int DIGITS = 4;

    private NumberStyle() {}

    public static String plain(double value) {
        return Double.isNaN(value) ? NO_VALUE : Numbers.readable(value, DIGITS);
    }

    /** A rate is a percentage, to three digits. */
    public static String of(boolean rate, double value) {
        return rate && Double.isFinite(value) ? Numbers.percent(value) : plain(value);
    }

    public static String metric(String name, double value) {
        return of(Metrics.isRate(name), value);
    }

    /** How far two figures lie apart. Rates do so by percentage points. */
    public static String gap(boolean rate, double difference) {
        return rate ? Numbers.points(difference) : plain(Math.abs(difference));
    }

    /** The same, with its sign. */
    public static String signed(String metric, double difference) {
        return Double.isNaN(difference)
                ? NO_VALUE
                : (difference < 0 ? "-" : difference > 0 ? "+" : "") + gap(Metrics.isRate(metric), difference);
    }
}
