package io.qstress.internal.page;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A chart as data, which the page's scripts draw and can list as a table. A series has one frame, or one for each θ that the control offers. */
public final class Chart {
    /** Okabe and Ito's palette, which colour-blind readers can tell apart. */
    public static final List<String> COLOURS =
            List.of("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#8c8c8c");

    public static final String FIRST = COLOURS.get(0);
    public static final String SECOND = COLOURS.get(1);
    public static final String UNTOUCHED = "#6b7280";
    public static final String FAILING = "#b3261e";
    public static final String LIMIT = "#1b2430";

    /** The digits of a long curve that is repeated for each θ, and of any other figure. */
    private static final int FEW_DIGITS = 5;

    private static final int MANY_DIGITS = 12;
    private static final int LONG_CURVE = 30;
    private static final int MOST_CELLS = 25;
    private static final int SHORT_NAME = 24;

    /** How a series is drawn. */
    public enum Kind {
        LINE,
        DASHED,
        /** A dashed line at one height, which holds at every x. */
        LEVEL,
        AREA,
        DOTS,
        UP,
        DOWN,
        /** Marks on points that another series has, and that the chart's table therefore lists already. */
        RINGS,
        SPOTS,
        CROSSES,
        BAND,
        BAR,
        /** A gate's limit: a line, or a stroke across each bar. */
        LIMIT,
        /** A bar that starts where the last one ended, or a mark where it has no change. */
        STEP
    }

    /**
     * Points. With no {@code x}, the chart's serve.
     *
     * @param z a band's upper edge, a bar's error, or a step's change
     * @param failing the places of the bars that break a gate
     */
    public record Frame(double @Nullable [] x, double[] y, double @Nullable [] z, List<Integer> failing) {
        public Frame(double[] y) {
            this(null, y, null);
        }

        public Frame(double[] x, double[] y) {
            this(x, y, null);
        }

        public Frame(double @Nullable [] x, double[] y, double @Nullable [] z) {
            this(x, y, z, List.of());
        }

        public Frame failing(IntPredicate fails) {
            return new Frame(
                    x, y, z, IntStream.range(0, y.length).filter(fails).boxed().toList());
        }

        private Object form(boolean repeated) {
            int digits = repeated && y.length > LONG_CURVE ? FEW_DIGITS : MANY_DIGITS;
            Map<String, @Nullable Object> points = Json.object("y", round(y, digits));
            Optional.ofNullable(x).ifPresent(values -> points.put("x", round(values, MANY_DIGITS)));
            Optional.ofNullable(z).ifPresent(values -> points.put("z", round(values, digits)));
            if (!failing.isEmpty()) {
                points.put("failing", failing);
            }
            return points;
        }
    }

    private final String title;
    private final Scope scope;
    private final Map<String, @Nullable Object> form;
    private final List<String> names = new ArrayList<>();
    private final List<Object> series = new ArrayList<>();
    private final List<Object> rules = new ArrayList<>();
    private final List<Object> baselines = new ArrayList<>();
    private @Nullable String note;
    private boolean needsRoom;

    private Chart(String title, Scope scope, String xName, String yName, String key, Object x) {
        this.title = title;
        this.scope = scope;
        Collections.addAll(names, xName, yName);
        form = Json.object("xName", xName, "yName", yName, key, x, "series", series, "rules", rules);
    }

    public static Chart over(String title, Scope scope, String xName, double[] x, String yName) {
        return new Chart(title, scope, xName, yName, "x", round(x, MANY_DIGITS));
    }

    /** Where 0 is not among a series' θ, a line across it would show a figure that nobody measured, so none is drawn. */
    public static Chart overTheta(String title, Scope scope, double[] thetas) {
        Chart chart = over(title, scope, "θ", thetas, "");
        chart.form.put("theta", true);
        if (Arrays.binarySearch(thetas, 0) < 0) {
            chart.form.put("unmeasuredZero", true);
        }
        return chart;
    }

    /** Marks the figure of the untouched rows at θ = 0, in a chart that has nothing else there. */
    public Chart baseline(String colour, double value) {
        if (form.containsKey("unmeasuredZero")) {
            baselines.add(Json.object("colour", colour, "value", value));
            form.put("baselines", baselines);
        }
        return this;
    }

    /** Horizontal bars, one for each category. */
    public static Chart of(String title, Scope scope, String categoryName, List<String> categories, String valueName) {
        Chart chart = new Chart(title, scope, categoryName, valueName, "categories", categories);
        chart.needsRoom = categories.stream().anyMatch(name -> name.length() > SHORT_NAME);
        return chart;
    }

    /** The shares of a column's commonest cells, before and after a change, in the cells' own order. */
    public static <T> Chart ofShares(
            String column,
            Scope scope,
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
        return of("The mix of " + column, scope, column, Lists.map(drawn, name), "Share of rows")
                .percent(true)
                .add("Before", Kind.BAR, UNTOUCHED, Numbers.array(drawn, before))
                .add(afterName, Kind.BAR, FIRST, Numbers.array(drawn, after));
    }

    /** Shows the values, which are shares, as percentages. */
    public Chart percent(boolean shares) {
        form.put("percent", shares);
        return this;
    }

    /** The same for the values of x. */
    public Chart percentAcross() {
        form.put("xPercent", true);
        return this;
    }

    public Chart fromZero() {
        form.put("zero", true);
        return this;
    }

    /** Draws a line at the θ that the control is on. */
    public Chart followingTheta() {
        form.put("cursor", true);
        return this;
    }

    public Chart note(String text) {
        note = text;
        return this;
    }

    /** Gives each bar its own colour. */
    public Chart colours(List<String> each) {
        form.put("colours", each);
        return this;
    }

    /** Writes a text beside each step. */
    public Chart labels(List<String> each) {
        form.put("labels", each);
        needsRoom = true;
        return this;
    }

    public Chart add(String name, Kind kind, String colour, double[] y) {
        return add(name, kind, colour, List.of(new Frame(y)));
    }

    public Chart add(String name, Kind kind, String colour, List<Frame> frames) {
        names.add(name);
        List<Object> forms = Lists.map(frames, frame -> frame.form(frames.size() > 1));
        series.add(Json.object("name", name, "kind", Names.of(kind), "colour", colour, "frames", forms));
        return this;
    }

    /** A labelled line across the chart, at a value of x. */
    public Chart rule(double x, String label) {
        rules.add(Json.object("value", x, "label", label));
        return this;
    }

    String title() {
        return title;
    }

    Scope scope() {
        return scope;
    }

    Optional<String> note() {
        return Optional.ofNullable(note);
    }

    /** Those of its axes and its series. */
    List<String> names() {
        return names;
    }

    boolean needsRoom() {
        return needsRoom;
    }

    Map<String, @Nullable Object> form() {
        return form;
    }

    /** Keeps some digits beyond those that all the values share, and always the units. */
    private static double[] round(double[] values, int digits) {
        DoubleSummaryStatistics range =
                Arrays.stream(values).filter(Double::isFinite).summaryStatistics();
        double shared = range.getMax() > range.getMin()
                ? Math.log10(Math.abs(range.getMax()) / (range.getMax() - range.getMin()))
                : 2;
        int kept = digits + (int) Math.ceil(Math.max(0, shared));
        return Arrays.stream(values)
                .map(value -> Double.parseDouble(Numbers.rounded(value, kept)))
                .toArray();
    }
}
