package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * One column under one stress: its quantiles, its distribution, its categories' shares and its correlations.
 *
 * @param place the column's place among those of the stress
 */
record ColumnCharts(StressView view, int place) {
    private static final int POINTS = 4000;
    private static final int BINS = 36;
    private static final int MOST_SHARES = 25;
    private static final int MOST_CORRELATIONS = 4;
    private static final double TAIL = 0.0025;

    List<Chart> all() {
        List<Chart> charts = new ArrayList<>();
        String name = moved(0).name();
        view.mapping(name).flatMap(SolvedMove::maps).ifPresent(column -> {
            if (Rules.of(column.plan().perturbation()).shock() == null) {
                charts.add(quantiles(ResultRecords.Moved.levels()
                        .map(column.marginal()::quantile)
                        .toArray()));
            }
            charts.add(histograms(column));
        });
        view.weights().flatMap(weights -> weights.observedCurve(name)).ifPresent(curve -> charts.add(quantiles(curve)));
        view.stressed()
                .map(stress -> stress.columns().get(place).w2ByDegree())
                .filter(tried -> !tried.isEmpty())
                .ifPresent(tried -> charts.add(degrees(tried)));
        List<Results.StatisticTarget> statistics = moved(0).statistics();
        List<Integer> shares = IntStream.range(0, statistics.size())
                .filter(k -> Goal.isShare(statistics.get(k)))
                .limit(MOST_SHARES)
                .boxed()
                .toList();
        if (!shares.isEmpty()) {
            charts.add(statistics("Shares in " + title(), shares, ColumnCharts::category)
                    .percent(true));
        }
        List<Integer> pairs = IntStream.range(0, statistics.size())
                .filter(k -> statistics.get(k).with() != null)
                .limit(MOST_CORRELATIONS)
                .boxed()
                .toList();
        if (!pairs.isEmpty()) {
            charts.add(statistics("Rank correlations of " + title(), pairs, pair -> "with " + pair.with()));
        }
        return charts;
    }

    private Results.Moved moved(int t) {
        return view.scenario(t).columns().get(place);
    }

    private String title() {
        return view.data().fit().table().field(moved(0).name()).title();
    }

    private Chart quantiles(double[] observed) {
        double[] percents = IntStream.rangeClosed(0, 100).asDoubleStream().toArray();
        Chart chart = Chart.over("Quantiles of " + title(), view.atTheta(), "Percentile", percents, "")
                .add(
                        StressSection.STRESSED,
                        Chart.Kind.LINE,
                        Chart.FIRST,
                        view.frames(t -> new Chart.Frame(Numbers.array(moved(t).curve()))))
                .add(Scope.UNTOUCHED.text(), Chart.Kind.DASHED, Chart.UNTOUCHED, observed);
        return moved(0).constraints().isEmpty()
                ? chart
                : chart.add("Targets", Chart.Kind.DOTS, Chart.SECOND, view.frames(t -> {
                    List<Results.Constraint> shown = TargetsTable.leading(moved(t));
                    return new Chart.Frame(
                            Numbers.array(shown, k -> 100 * k.level()),
                            Numbers.array(shown, Results.Constraint::target));
                }));
    }

    /** The column's histograms before and after the move, from evenly spaced quantiles and their images under the map. */
    private Chart histograms(ColumnMaps column) {
        double[] before = Numbers.array(POINTS, i -> column.marginal().quantile((i + 0.5) / POINTS));
        List<double[]> after = view.frames(t -> IntStream.range(0, POINTS)
                .mapToDouble(i -> column.map(t).atRank((i + 0.5) / POINTS, before[i]))
                .sorted()
                .toArray());
        int cut = (int) (TAIL * POINTS);
        int last = POINTS - 1 - cut;
        double low = after.stream().mapToDouble(values -> values[cut]).reduce(before[cut], Math::min);
        double high = after.stream().mapToDouble(values -> values[last]).reduce(before[last], Math::max);
        double width = high > low ? (high - low) / BINS : Math.max(1, Math.abs(low)) / BINS;
        UnaryOperator<double[]> shares = values -> {
            double[] bins = new double[BINS];
            Arrays.stream(values)
                    .filter(x -> x >= low && x <= high)
                    .forEach(x -> bins[Math.min(BINS - 1, (int) ((x - low) / width))] += 1.0 / POINTS);
            return bins;
        };
        return Chart.over(
                        "Distribution of " + title(),
                        view.atTheta(),
                        title(),
                        Numbers.array(BINS, i -> low + (i + 0.5) * width),
                        "Share of rows")
                .percent(true)
                .fromZero()
                .add(Scope.UNTOUCHED.text(), Chart.Kind.AREA, Chart.UNTOUCHED, shares.apply(before))
                .add(
                        StressSection.STRESSED,
                        Chart.Kind.AREA,
                        Chart.FIRST,
                        after.stream().map(shares).map(Chart.Frame::new).toList())
                .note("From 4,000 quantiles, less the outer 0.25% at each end.");
    }

    private Chart degrees(Map<Integer, Double> tried) {
        return Chart.over(
                        "Choice of the degree for " + title(),
                        Scope.of(view.name(0).stress() + ", at its furthest θ"),
                        "Degree",
                        Numbers.array(tried.keySet(), degree -> degree),
                        "W2")
                .fromZero()
                .add("W2", Chart.Kind.LINE, Chart.FIRST, Numbers.array(tried.values()))
                .rule(moved(0).degree(), "chosen")
                .note("The lowest degree whose W2 is within 5% of degree 50's is chosen.");
    }

    private static String category(Results.StatisticTarget share) {
        return Objects.requireNonNullElse(
                share.category(), share.statistic().equals(Goal.Kind.MISSING_RATE.key) ? "(missing)" : "(shocked)");
    }

    /** Some of the column's statistics as bars, before the stress and as the rows have them under it. */
    private Chart statistics(String title, List<Integer> places, Function<Results.StatisticTarget, String> name) {
        List<Results.StatisticTarget> first = Lists.map(places, moved(0).statistics()::get);
        return Chart.of(title, view.atTheta(), title(), Lists.map(first, name), "")
                .add(
                        Scope.UNTOUCHED.text(),
                        Chart.Kind.BAR,
                        Chart.UNTOUCHED,
                        Numbers.array(first, Results.StatisticTarget::observed))
                .add(
                        StressSection.STRESSED,
                        Chart.Kind.BAR,
                        Chart.FIRST,
                        view.frames(t -> new Chart.Frame(Numbers.array(
                                places, k -> moved(t).statistics().get(k).achieved()))));
    }
}
