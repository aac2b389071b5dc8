package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.gate.GateTrace;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.GateFigure;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.NumberStyle;
import io.qstress.internal.words.ScenarioName;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What one gate limits, against its limit: as curves over θ, or as a bar for each group or stress. */
record GateCharts(ReportView report, Results.Verdict verdict, GateTrace trace) {
    private static final int MOST_FIGURES = 3;
    private static final int MOST_CURVES = 5;
    private static final int MOST_BARS = 20;

    GateCharts(ReportView report, Results.Verdict verdict) {
        this(
                report,
                verdict,
                report.data().evaluation().traces().get(report.results().gates().indexOf(verdict)));
    }

    List<Chart> all() {
        List<GateTrace.Point> run = Lists.filter(trace.points(), point -> !point.searched());
        boolean searched = trace.points().stream()
                .anyMatch(point -> point.searched() && !name(point).ignoresTheta());
        List<Chart> charts = new ArrayList<>();
        for (String figure : trace.figures().stream().limit(MOST_FIGURES).toList()) {
            List<GateTrace.Point> stresses = trace.worst(run, figure, this::stress);
            boolean curvesTellAll = verdict.each() == null
                    && stresses.size() <= MOST_CURVES
                    && stresses.stream().noneMatch(point -> name(point).ignoresTheta())
                    && (searched || run.size() >= 2 * stresses.size());
            if (!curvesTellAll) {
                charts.add(bars(
                        figure,
                        verdict.each() == null
                                ? stresses
                                : trace.worst(run, figure, point -> String.valueOf(point.group()))));
            }
            if (curvesTellAll || searched) {
                charts.add(curves(figure));
            }
        }
        return charts;
    }

    /** For a gate that holds, a sentence on how near its first figure comes to a limit; else nothing. */
    String margin() {
        if (!verdict.passed()
                || verdict.inconclusive() != null
                || trace.points().isEmpty()) {
            return "";
        }
        String figure = trace.figures().get(0);
        GateTrace.Point nearest = trace.worst(
                        Lists.filter(trace.points(), point -> !point.searched()), figure, point -> figure)
                .get(0);
        int comparison = trace.gravest(nearest, figure);
        double limit = nearest.limits().get(comparison);
        GateFigure shown = new GateFigure(figure);
        // A figure may lie beyond its limit where an alternative holds.
        return !(trace.comparisons().get(comparison).excess(trace.value(nearest, figure), limit) <= 0)
                ? ""
                : (ResultRecords.judgedOnce(verdict) && verdict.each() == null
                                ? " Its figure is "
                                : " Where it has least room, its figure is ")
                        + NumberStyle.of(shown.isRate(), trace.value(nearest, figure)) + ", against a limit of "
                        + NumberStyle.of(shown.isRate(), limit) + ".";
    }

    private ScenarioName name(GateTrace.Point point) {
        return ScenarioName.of(
                report.results(),
                point.variant().stress(),
                point.variant().scanned(),
                point.variant().theta());
    }

    private String stress(GateTrace.Point point) {
        return point.variant().stress() + "/" + point.variant().scanned();
    }

    private String label(GateTrace.Point point) {
        return ResultRecords.judgedOnce(verdict)
                ? once(trace.figures()).text()
                : name(point).label();
    }

    /** The scope of some figures that no stress bears on. */
    static Scope once(List<String> figures) {
        return figures.stream().map(GateFigure::new).anyMatch(GateFigure::isOfDrift)
                ? Scope.of("Later data")
                : Scope.UNTOUCHED;
    }

    private String title(String figure) {
        return "Gate \"" + verdict.gate().name() + "\": " + new GateFigure(figure).title();
    }

    private Chart bars(String figure, List<GateTrace.Point> all) {
        List<GateTrace.Point> points = all.subList(0, Math.min(MOST_BARS, all.size()));
        boolean alike = points.stream().map(this::label).distinct().count() == 1;
        List<String> names = Lists.map(
                points,
                point -> point.group() == null
                        ? label(point)
                        : point.group() + (alike ? "" : " (" + label(point) + ")"));
        String scope = (alike ? label(points.get(0)) : "Each where it comes nearest the limit, or goes furthest beyond")
                + (points.size() < all.size()
                        ? ". The worst " + points.size() + " of " + Numbers.count(all.size())
                        : "");
        Chart chart = Chart.of(
                title(figure), Scope.of(scope), Objects.requireNonNullElse(verdict.each(), "Stress"), names, "");
        return againstLimit(chart, figure, List.of(Lists.map(points, Optional::of)));
    }

    /** Adds a figure and its limits to a chart of bars. A frame has a point, if any, for each bar. */
    Chart againstLimit(Chart chart, String figure, List<List<Optional<GateTrace.Point>>> frames) {
        Function<ToDoubleFunction<GateTrace.Point>, List<Chart.Frame>> drawn = value -> Lists.map(
                frames,
                points -> new Chart.Frame(Numbers.array(
                        points, point -> point.map(value::applyAsDouble).orElse(Double.NaN))));
        List<Chart.Frame> values = drawn.apply(point -> trace.value(point, figure));
        GateFigure shown = new GateFigure(figure);
        chart.percent(shown.isRate())
                .add(
                        shown.title(),
                        Chart.Kind.BAR,
                        Chart.FIRST,
                        Lists.indexed(
                                frames.size(),
                                t -> values.get(t)
                                        .failing(bar -> frames.get(t)
                                                .get(bar)
                                                .filter(point -> trace.failsOn(point, figure))
                                                .isPresent())));
        limits(figure)
                .forEach(c -> chart.add(
                        limitName(c),
                        Chart.Kind.LIMIT,
                        Chart.LIMIT,
                        drawn.apply(point -> point.limits().get(c))));
        return chart;
    }

    private IntStream limits(String figure) {
        return IntStream.of(trace.limiting(figure))
                .filter(c -> !trace.comparisons().get(c).limit().isEmpty());
    }

    private String limitName(int comparison) {
        String operator = trace.comparisons().get(comparison).operator();
        return operator.equals("=") ? "Required" : operator.startsWith("<") ? "Upper limit" : "Lower limit";
    }

    /** A curve for each of the stresses that do worst, out to any breaking point. Where the gate is about groups, it is that of the worst group at each θ. */
    private Chart curves(String figure) {
        List<GateTrace.Point> worst = trace.worst(trace.points(), figure, GateTrace.Point::variant);
        if (verdict.each() != null) {
            // Between two limits, the group that is nearest either would make a curve jump from one to the other.
            worst = trace.worstOn(trace.points(), trace.gravest(worst.get(0), figure), GateTrace.Point::variant);
        }
        Map<String, List<GateTrace.Point>> byStress = new LinkedHashMap<>();
        worst.stream()
                .filter(point -> !name(point).ignoresTheta())
                .forEach(point -> byStress.computeIfAbsent(stress(point), unused -> new ArrayList<>())
                        .add(point));
        List<List<GateTrace.Point>> lines = byStress.values().stream()
                .limit(MOST_CURVES)
                .sorted(Comparator.comparingInt(
                        own -> own.get(0).variant().moves().get(0)))
                .map(own -> own.stream()
                        .sorted(Comparator.comparingDouble(
                                point -> point.variant().theta()))
                        .toList())
                .toList();
        List<GateTrace.Point> points = Lists.flatMap(lines, line -> line);
        double[] thetas = points.stream()
                .mapToDouble(point -> point.variant().theta())
                .distinct()
                .sorted()
                .toArray();
        String subject = lines.size() == 1
                ? name(points.get(0)).stress()
                : lines.size() < byStress.size()
                        ? "The worst " + lines.size() + " of " + byStress.size() + " stresses"
                        : "Each stress";
        String scope = subject + ", " + StressView.range(thetas)
                + (verdict.each() == null ? "" : ", in whichever group of " + verdict.each() + " does worst");
        Chart chart = Chart.overTheta(title(figure), Scope.of(scope), thetas).percent(new GateFigure(figure).isRate());
        ToDoubleFunction<GateTrace.Point> value = point -> trace.value(point, figure);
        for (int s = 0; s < lines.size(); s++) {
            chart.add(
                    name(lines.get(s).get(0)).stress(),
                    Chart.Kind.LINE,
                    Chart.COLOURS.get(s),
                    frame(lines.get(s), value));
        }
        limits(figure).forEach(c -> {
            ToDoubleFunction<GateTrace.Point> limit = point -> point.limits().get(c);
            if (points.stream().mapToDouble(limit).distinct().count() == 1) {
                chart.add(
                        limitName(c),
                        Chart.Kind.LIMIT,
                        Chart.LIMIT,
                        Numbers.array(thetas.length, t -> limit.applyAsDouble(points.get(0))));
            } else {
                IntStream.range(0, lines.size())
                        .filter(s -> lines.get(s).stream().mapToDouble(limit).anyMatch(Double::isFinite))
                        .forEach(s -> chart.add(
                                limitName(c) + " under "
                                        + name(lines.get(s).get(0)).stress(),
                                Chart.Kind.DASHED,
                                Chart.COLOURS.get(s),
                                frame(lines.get(s), limit)));
            }
        });
        List<GateTrace.Point> run = Lists.filter(points, point -> !point.searched());
        if (run.size() < points.size()) {
            chart.add("A θ that was run", Chart.Kind.RINGS, Chart.UNTOUCHED, frame(run, value));
            breakingPoints(chart, figure, points, lines.size() == 1);
        }
        return chart.add(
                "Fails the gate",
                Chart.Kind.CROSSES,
                Chart.FAILING,
                frame(Lists.filter(run, point -> trace.failsOn(point, figure)), value));
    }

    /** Labels would run into each other where several stresses break near one θ. */
    private void breakingPoints(Chart chart, String figure, List<GateTrace.Point> points, boolean labelled) {
        Set<ScenarioName> breaks = ResultRecords.breaks(verdict).stream()
                .flatMap(own -> GateSentences.points(own).stream())
                .map(failure -> ScenarioName.of(report.results(), failure))
                .collect(Collectors.toSet());
        List<GateTrace.Point> broken =
                Lists.filter(points, point -> trace.failsOn(point, figure) && breaks.contains(name(point)));
        chart.add(
                "Breaking point", Chart.Kind.SPOTS, Chart.FAILING, frame(broken, point -> trace.value(point, figure)));
        if (labelled) {
            broken.forEach(point -> chart.rule(
                    point.variant().theta(),
                    "breaks at " + Numbers.exact(point.variant().theta())));
        }
    }

    private static List<Chart.Frame> frame(List<GateTrace.Point> points, ToDoubleFunction<GateTrace.Point> value) {
        return List.of(
                new Chart.Frame(Numbers.array(points, point -> point.variant().theta()), Numbers.array(points, value)));
    }
}
