package io.qstress.internal.report;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * A chart as data, which report.js draws and can list as a table. A series has one frame, or one for each position of
 * the θ slider.
 */
final class Chart {
    /** Okabe and Ito's palette, which colour-blind readers can tell apart. */
    static final List<String> COLOURS =
            List.of("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c");

    static final String MOVED = COLOURS.get(0);
    static final String SECOND = COLOURS.get(1);
    static final String OBSERVED = "#6b7280";
    private static final int DIGITS = 5;
    private static final int MOST_CELLS = 25;

    /** How a series is drawn. */
    enum Kind {
        LINE,
        DASHED,
        /** A dashed line at one height, which holds at every x. */
        LEVEL,
        AREA,
        DOTS,
        UP,
        DOWN,
        BAND,
        BAR,
        /** A bar that starts where the last one ended, or a mark where it has no change. */
        STEP
    }

    /** Points; a band has its upper edge, a bar its error, and a step its change, in {@code z}. With no {@code x}, the chart's serve. */
    record Frame(double @Nullable [] x, double[] y, double @Nullable [] z) {
        Frame(double[] y) {
            this(null, y, null);
        }

        Frame(double[] x, double[] y) {
            this(x, y, null);
        }

        private Object form() {
            Map<String, @Nullable Object> points = Json.object("y", round(y));
            Optional.ofNullable(x).ifPresent(values -> points.put("x", round(values)));
            Optional.ofNullable(z).ifPresent(values -> points.put("z", round(values)));
            return points;
        }
    }

    private final Map<String, @Nullable Object> form;
    private final List<Object> series = new ArrayList<>();
    private final List<Object> rules = new ArrayList<>();
    private final List<Object> baselines = new ArrayList<>();

    private Chart(String title, String xName, String yName, String key, Object x) {
        form = Json.object("title", title, "xName", xName, "yName", yName, key, x, "series", series, "rules", rules);
    }

    static Chart over(String title, String xName, double[] x, String yName) {
        return new Chart(title, xName, yName, "x", round(x));
    }

    /**
     * Where 0 is not among the θ, a line across it would show a figure that nobody measured. Such a chart marks each θ,
     * and joins none across 0.
     */
    static Chart overTheta(String title, double[] thetas, String yName) {
        Chart chart = over(title, "θ, the intensity of the move", thetas, yName);
        if (Arrays.binarySearch(thetas, 0) < 0) {
            chart.form.put("unmeasuredZero", true);
        }
        return chart;
    }

    /** Marks the figure of the untouched rows at θ = 0, in a chart that has nothing else there. */
    Chart baseline(String colour, double value) {
        if (form.containsKey("unmeasuredZero")) {
            baselines.add(Json.object("colour", colour, "value", value));
            form.put("baselines", baselines);
        }
        return this;
    }

    /** Horizontal bars, one for each category. */
    static Chart of(String title, String categoryName, List<String> categories, String valueName) {
        return new Chart(title, categoryName, valueName, "categories", categories);
    }

    /** The shares of a column's commonest cells, before and after a change, in the cells' own order. */
    static <T> Chart ofShares(
            String title,
            String column,
            List<T> cells,
            Function<T, String> name,
            ToDoubleFunction<T> before,
            String afterName,
            ToDoubleFunction<T> after) {
        List<T> common = cells.stream()
                .sorted(Comparator.comparingDouble(
                        cell -> -Math.max(before.applyAsDouble(cell), after.applyAsDouble(cell))))
                .limit(MOST_CELLS)
                .toList();
        List<T> drawn = Lists.filter(cells, common::contains);
        return of(title, column, Lists.map(drawn, name), "Share of rows")
                .percent(true)
                .add("Before", Kind.BAR, OBSERVED, Numbers.array(drawn, before))
                .add(afterName, Kind.BAR, MOVED, Numbers.array(drawn, after));
    }

    /** Shows the values, which are shares, as percentages. */
    Chart percent(boolean shares) {
        form.put("percent", shares);
        return this;
    }

    Chart fromZero() {
        form.put("zero", true);
        return this;
    }

    Chart note(String text) {
        form.put("note", text);
        return this;
    }

    /** Gives each bar its own colour. */
    Chart colours(List<String> each) {
        form.put("colours", each);
        return this;
    }

    /** Writes a text beside each step. */
    Chart labels(List<String> each) {
        form.put("labels", each);
        return this;
    }

    Chart add(String name, Kind kind, String colour, double[] y) {
        return add(name, kind, colour, List.of(new Frame(y)));
    }

    Chart add(String name, Kind kind, String colour, List<Frame> frames) {
        List<Object> forms = Lists.map(frames, Frame::form);
        series.add(Json.object("name", name, "kind", Names.of(kind), "colour", colour, "frames", forms));
        return this;
    }

    /** A labelled line across the chart, at a value of x or of y. */
    Chart rule(String axis, double value, String label) {
        rules.add(Json.object("axis", axis, "value", value, "label", label));
        return this;
    }

    Map<String, @Nullable Object> form() {
        return form;
    }

    /** Keeps a few digits beyond those that all the values share. */
    private static double[] round(double[] values) {
        DoubleSummaryStatistics range =
                Arrays.stream(values).filter(Double::isFinite).summaryStatistics();
        double shared = range.getMax() > range.getMin()
                ? Math.log10(Math.abs(range.getMax()) / (range.getMax() - range.getMin()))
                : 2;
        MathContext digits = new MathContext(DIGITS + (int) Math.ceil(Math.max(0, shared)));
        return Arrays.stream(values)
                .map(value -> Double.isFinite(value)
                        ? BigDecimal.valueOf(value).round(digits).doubleValue()
                        : value)
                .toArray();
    }
}
