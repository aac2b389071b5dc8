package io.qstress.internal.page;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Markup;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.NumberStyle;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A table's cell: a text, or one number and nothing else, so that the table pastes into a spreadsheet.
 *
 * @param value the number with all its digits, for the CSV file; NaN in a text
 * @param attributes ours, never the user's
 */
public record Cell(String text, double value, String attributes) {
    private static final int SHORT = 18;

    public static final Cell BLANK = new Cell("", Double.NaN, "");

    /** The headers of an interval's {@link #ends}. */
    public static final String FROM = "95% from";

    public static final String TO = "95% to";

    public static Cell text(String text) {
        return text(text, "");
    }

    /** A text in one of the style sheet's classes. */
    public static Cell text(String text, String style) {
        return new Cell(text, Double.NaN, "class=\"" + ("text" + wrapping(text) + " " + style).strip() + "\"");
    }

    /** A long text may break within a word, so that a long name cannot push the table off the page. */
    static String wrapping(String text) {
        return text.length() > SHORT ? " long" : "";
    }

    public static Cell number(double value) {
        return of(false, value);
    }

    public static Cell of(boolean rate, double value) {
        return new Cell(NumberStyle.of(rate, value), value, "");
    }

    public static Cell metric(String name, double value) {
        return of(Metrics.isRate(name), value);
    }

    /** One of some figures, which may lack it. */
    public static Cell metric(String name, Map<String, Double> figures) {
        return figures.containsKey(name) ? metric(name, figures.get(name)) : BLANK;
    }

    /** The two ends of a metric's interval, or two blanks. */
    public static List<Cell> ends(String metric, Results.@Nullable Interval interval) {
        return interval == null
                ? List.of(BLANK, BLANK)
                : List.of(metric(metric, interval.low()), metric(metric, interval.high()));
    }

    /** A value of a column, or a θ. These get six digits, since two of them may differ only in the last. */
    public static Cell value(double value) {
        return Double.isNaN(value) ? BLANK : new Cell(Numbers.brief(value), value, "");
    }

    /** The same number as a change, which shows its plus. */
    public Cell signed() {
        return value > 0 ? new Cell("+" + text, value, attributes) : this;
    }

    /** The same number, marked as one that breaks a gate. */
    public Cell failing() {
        return new Cell(text, value, "class=\"fails\"");
    }

    boolean isText() {
        return attributes.startsWith("class=\"text");
    }

    String html() {
        String digits = Double.isFinite(value) && !Numbers.exact(value).equals(text)
                ? " data-v=\"" + Numbers.exact(value) + "\""
                : "";
        return "<td" + (attributes.isEmpty() ? "" : " " + attributes) + digits + ">" + Markup.escape(text);
    }
}
