package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.gate.GateTrace;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import io.qstress.internal.words.GateFigure;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Every group of each sliced column under one stress. Where a gate is about a column's groups, those that fail it are marked. */
record GroupCharts(ReportView report, StressView view) {
    private static final int MOST_COLUMNS = 12;

    void write(Page page) {
        List<Results.Slice> groups = report.results().baseline().slices();
        List<String> all = groups.stream()
                .map(Results.Slice::column)
                .distinct()
                .sorted(Comparator.comparing(column -> gates(column).isEmpty()))
                .toList();
        List<String> columns = report.first(MOST_COLUMNS, all);
        page.charts(Lists.flatMap(columns, column -> charts(column, groups)));
        ReportView.noteRest(page, columns.size(), all.size(), "sliced columns");
    }

    private List<GateCharts> gates(String column) {
        return Lists.map(
                Lists.filter(
                        report.results().gates(),
                        verdict -> column.equals(verdict.each()) && !ResultRecords.judgedOnce(verdict)),
                verdict -> new GateCharts(report, verdict));
    }

    /** What a gate read of each of some groups, at each θ. It has nothing for a group that it passed over. */
    private List<List<Optional<GateTrace.Point>>> points(GateCharts gate, List<String> groups) {
        int first = view.variant(0);
        Map<Variant, List<GateTrace.Point>> byVariant = gate.trace().points().stream()
                .filter(point -> !point.searched() && groups.contains(point.group()))
                .collect(Collectors.groupingBy(GateTrace.Point::variant));
        return view.frames(t -> {
            List<GateTrace.Point> own =
                    byVariant.getOrDefault(report.data().fit().variants().get(first + t), List.of());
            return Lists.map(groups, group -> Lists.first(own, point -> group.equals(point.group())));
        });
    }

    /** What each gate limits, the effect in each group, and the model's level there. New weights change no score, so they have no effect to draw. */
    private List<Chart> charts(String column, List<Results.Slice> all) {
        List<Integer> own = IntStream.range(0, all.size())
                .filter(g -> all.get(g).column().equals(column))
                .boxed()
                .toList();
        List<String> groups = Lists.map(own, g -> ResultRecords.group(all.get(g)));
        List<String> names = Lists.map(
                own,
                g -> ResultRecords.group(all.get(g)) + " ("
                        + Numbers.count(all.get(g).rows()) + ")");
        Function<String, Chart> bars =
                title -> Chart.of(title + ", by " + column, view.atTheta(), column + " (rows)", names, "");
        Map<String, Chart> charts = new LinkedHashMap<>();
        List<List<List<Optional<GateTrace.Point>>>> judged = new ArrayList<>();
        for (GateCharts gate : gates(column)) {
            List<List<Optional<GateTrace.Point>>> points = points(gate, groups);
            judged.add(points);
            for (String figure : gate.trace().figures()) {
                Chart chart = gate.againstLimit(bars.apply(new GateFigure(figure).title()), figure, points);
                charts.put(
                        charts.containsKey(figure) ? figure + charts.size() : figure,
                        chart.note("The limit is that of the gate \""
                                + gate.verdict().gate().name() + "\"."));
            }
        }
        BiFunction<List<Results.Slice>, String, double[]> values = (slices, name) ->
                Numbers.array(own, g -> slices.get(g).metrics().getOrDefault(name, Double.NaN));
        Function<String, List<Chart.Frame>> stressed = name -> Lists.indexed(
                view.positions().size(),
                p -> new Chart.Frame(values.apply(
                                view.scenario(view.positions().get(p)).outcome().slices(), name))
                        .failing(bar -> judged.stream()
                                .anyMatch(gate -> gate.get(p)
                                        .get(bar)
                                        .filter(GateTrace.Point::failed)
                                        .isPresent())));
        String effect = report.task().effectMetric();
        if (!view.reweighted()) {
            charts.putIfAbsent(
                    effect,
                    bars.apply(Metrics.title(effect))
                            .percent(Metrics.isRate(effect))
                            .add(StressSection.STRESSED, Chart.Kind.BAR, Chart.FIRST, stressed.apply(effect)));
        }
        String level = Lists.first(report.results().baseline().metrics().keySet(), Metrics::isShare)
                .orElse("mean");
        charts.putIfAbsent(
                level,
                bars.apply(Metrics.title(level))
                        .percent(Metrics.isRate(level))
                        .add(Scope.UNTOUCHED.text(), Chart.Kind.BAR, Chart.UNTOUCHED, values.apply(all, level))
                        .add(StressSection.STRESSED, Chart.Kind.BAR, Chart.FIRST, stressed.apply(level)));
        return List.copyOf(charts.values());
    }
}
