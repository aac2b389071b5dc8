package io.qstress.internal.report;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.ValueMap;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A stress that a search found: each column's share of it and its move, the metric against the size, and the lines of job that repeat it. */
record WorstSection(View view, Page page, Results.Found found) {
    private static final int MOST_BARS = 25;

    void write() {
        view.section(
                page,
                "worst",
                found.until() == null ? "The worst stress that was found" : "The least stress that was found",
                () -> {
                    page.paragraph(
                            (view.reweighted()
                                            ? "The size of new weights is their relative entropy from the old ones. A column's own size is that of its cells' shares."
                                            : "A column's size is the root mean square of its rows' moves, in standard deviations. The size of the stress is the root of the sum of the squares of those.")
                                    + " The figures are measured on every row. The search is local, so they are a lower bound on the worst.");
                    List<Results.FoundColumn> moved =
                            Lists.filter(found.columns(), column -> column.inWords() != null && column.size() > 0);
                    if (!moved.isEmpty()) {
                        page.charts(List.of(shares(moved), againstSize()));
                        page.charts(Lists.map(
                                moved.subList(0, Math.min(view.columns(), moved.size())),
                                column -> view.reweighted() ? cells(column) : move(column)));
                    }
                    table();
                    if (!moved.isEmpty() && !found.perturb().isEmpty()) {
                        lines();
                    }
                });
    }

    private Chart shares(List<Results.FoundColumn> moved) {
        ToDoubleFunction<Results.FoundColumn> part =
                column -> view.reweighted() ? column.size() : column.size() * column.size();
        double total = moved.stream().mapToDouble(part).sum();
        List<Results.FoundColumn> drawn = moved.subList(0, Math.min(MOST_BARS, moved.size()));
        return Chart.of(
                        "Each column's share of the stress",
                        "Column",
                        Lists.map(drawn, Results.FoundColumn::name),
                        "Share of the stress")
                .percent(true)
                .add(
                        "Share",
                        Chart.Kind.BAR,
                        Chart.MOVED,
                        Numbers.array(drawn, column -> part.applyAsDouble(column) / total));
    }

    /** The curve starts at the untouched rows. */
    private Chart againstSize() {
        String metric = found.metric();
        int[] shown = Lists.indexes(
                found.sizes().size(),
                t -> found.sizes().get(t) > (t == 0 ? 0 : found.sizes().get(t - 1)));
        double[] sizes = DoubleStream.concat(
                        DoubleStream.of(0), IntStream.of(shown).mapToDouble(found.sizes()::get))
                .toArray();
        double[] values = DoubleStream.concat(
                        DoubleStream.of(found.baseline()),
                        IntStream.of(shown)
                                .mapToDouble(t -> ResultRecords.figures(
                                                view.scenarios().get(t).outcome())
                                        .getOrDefault(metric, Double.NaN)))
                .toArray();
        Chart chart = Chart.over(
                        Metrics.title(metric) + " against the size",
                        view.reweighted() ? "Size, as relative entropy" : "Size, in standard deviations",
                        sizes,
                        metric)
                .percent(Metrics.isRate(metric))
                .add("The stress that was found, scaled down", Chart.Kind.LINE, Chart.MOVED, values);
        if (!Double.isNaN(found.heldOut())) {
            chart.add(
                    "On rows that the search did not see",
                    Chart.Kind.DOTS,
                    Chart.SECOND,
                    List.of(new Chart.Frame(new double[] {found.size()}, new double[] {found.heldOut()})));
        }
        String until = found.until();
        if (until != null) {
            GateCondition.parse(new GateRequest(new Gate("until", until), null, 0))
                    .limitsOn(metric)
                    .forEach(limit -> chart.rule("y", limit.given(found.baseline()), "the condition's limit"));
        }
        return chart;
    }

    /** The move as the rows get it, with any snap. */
    private Chart move(Results.FoundColumn column) {
        ColumnMaps own = Lists.first(
                        view.maps().values(), maps -> maps.plan().column().equals(column.name()))
                .orElseThrow();
        ValueMap map = own.map(own.maps().size() - 1);
        double[] changes = ResultRecords.Moved.levels()
                .map(own.steps()::quantile)
                .map(value -> map.move(value) - value)
                .toArray();
        return Chart.over(
                        "The move of " + column.name(),
                        "Percentile",
                        Numbers.array(changes.length, percent -> percent),
                        "Change in " + column.name())
                .fromZero()
                .add("Change", Chart.Kind.LINE, Chart.MOVED, changes)
                .note(column.inWords() + ".");
    }

    private static Chart cells(Results.FoundColumn column) {
        return Chart.ofShares(
                "The mix of " + column.name(),
                column.name(),
                column.cells(),
                Results.WeightedCell::cell,
                Results.WeightedCell::before,
                "Under the stress",
                Results.WeightedCell::after);
    }

    private void table() {
        int width = found.until() == null ? 3 : 5;
        page.table(
                List.of("Column", "What happens", "Size", "What it takes alone", "Size alone")
                        .subList(0, width),
                Lists.map(
                        found.columns(),
                        column -> List.of(
                                        column.name(),
                                        Objects.requireNonNullElse(column.inWords(), "nothing"),
                                        Numbers.rounded(column.size(), 3),
                                        Double.isNaN(column.alone())
                                                ? "none was found"
                                                : Objects.requireNonNullElse(column.aloneInWords(), "nothing"),
                                        Double.isNaN(column.alone()) ? "" : Numbers.rounded(column.alone(), 3))
                                .subList(0, width)));
    }

    private void lines() {
        String entries = found.perturb().stream()
                .map(entry -> "  " + JobLine.of(PerturbationKeys.write(entry)) + "\n")
                .collect(Collectors.joining());
        page.open("details", () -> {
            page.text("summary", "The lines of job that repeat this move at θ = 1, in place of worst");
            page.text("pre class=\"lines\"", "perturb = [\n" + entries + "]");
        });
    }
}
