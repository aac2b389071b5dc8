package io.qstress.internal.report;

import io.qstress.api.Gate;
import io.qstress.api.WorstResults;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.ValueMap;
import io.qstress.internal.words.WorstSentences;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Each stress that a search found: what it does to each column, the metric against its size, and the lines of job that repeat it. */
record WorstSection(ReportView report) implements Section {
    private static final int MOST_LISTED = 15;
    private static final int MOST_MOVES = 5;
    private static final int MOST_MIXES = 3;
    private static final int LONGEST_LINES = 100_000;

    @Override
    public Heading heading() {
        return new Heading("worst", "What is the worst stress that was found?");
    }

    @Override
    public boolean applies() {
        return report.stresses().stream().anyMatch(view -> view.found().isPresent());
    }

    @Override
    public void write(Page page) {

        for (StressView view : report.stresses()) {
            view.found().ifPresent(found -> write(page, view, found));
        }
    }

    private void write(Page page, StressView view, WorstResults found) {
        if (!view.series().name().isEmpty()) {
            page.text("h3", view.series().name());
        }
        page.paragraph(String.join(
                " ",
                WorstSentences.of(found, view.reweighted(), report.results().rows())));
        page.explain();
        Scope whole = Scope.of(view.name(0).stress() + ", θ = 1");
        List<WorstResults.FoundColumn> changed =
                Lists.filter(found.columns(), column -> column.inWords() != null && column.size() > 0);
        table(page, view, found, whole);
        if (!changed.isEmpty()) {
            page.charts(Lists.concat(
                    List.of(againstSize(view, found)),
                    Lists.map(
                            report.first(view.reweighted() ? MOST_MIXES : MOST_MOVES, changed),
                            column -> view.reweighted() ? cells(column, whole) : move(view, column, whole))));
            if (!found.perturb().isEmpty()) {
                lines(page, found);
            }
        }
    }

    /** The curve starts at the untouched rows. */
    private static Chart againstSize(StressView view, WorstResults found) {
        String metric = found.metric();
        int[] shown = Lists.indexes(
                found.sizes().size(),
                t -> found.sizes().get(t) > (t == 0 ? 0 : found.sizes().get(t - 1)));
        double[] figures = view.curve(metric);
        double[] sizes = DoubleStream.concat(
                        DoubleStream.of(0), IntStream.of(shown).mapToDouble(found.sizes()::get))
                .toArray();
        double[] values = DoubleStream.concat(
                        DoubleStream.of(found.baseline()), IntStream.of(shown).mapToDouble(t -> figures[t]))
                .toArray();
        Chart chart = Chart.over(
                        Metrics.title(metric) + " against the size",
                        Scope.of(view.name(0).stress() + ", " + StressView.range(view.thetas())),
                        view.reweighted() ? "Size, as relative entropy" : "Size, in standard deviations",
                        sizes,
                        "")
                .percent(Metrics.isRate(metric))
                .add("The stress, scaled down", Chart.Kind.LINE, Chart.FIRST, values);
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
                    .forEach(limit -> chart.add(
                            "The condition's limit",
                            Chart.Kind.LIMIT,
                            Chart.LIMIT,
                            Numbers.array(sizes.length, t -> limit.given(found.baseline()))));
        }
        return chart;
    }

    /** The move as the rows get it, with any snap. */
    private static Chart move(StressView view, WorstResults.FoundColumn column, Scope scope) {
        ColumnMaps own = view.mapping(column.name()).flatMap(SolvedMove::maps).orElseThrow();
        ValueMap map = own.map(own.maps().size() - 1);
        double[] changes = ResultRecords.Moved.levels()
                .map(own.steps()::quantile)
                .map(value -> map.move(value) - value)
                .toArray();
        return Chart.over(
                        "The move of " + column.name(),
                        scope,
                        "Percentile",
                        Numbers.array(changes.length, percent -> percent),
                        "")
                .fromZero()
                .add("Change in " + column.name(), Chart.Kind.LINE, Chart.FIRST, changes);
    }

    private static Chart cells(WorstResults.FoundColumn column, Scope scope) {
        return Chart.ofShares(
                column.name(),
                scope,
                column.cells(),
                WorstResults.WeightedCell::cell,
                WorstResults.WeightedCell::before,
                StressSection.STRESSED,
                WorstResults.WeightedCell::after);
    }

    private void table(Page page, StressView view, WorstResults found, Scope scope) {
        ToDoubleFunction<WorstResults.FoundColumn> part =
                column -> view.reweighted() ? column.size() : column.size() * column.size();
        double total = found.columns().stream().mapToDouble(part).sum();
        List<WorstResults.FoundColumn> shown = report.first(MOST_LISTED, found.columns());
        page.table(Grid.of(
                "Each column's share of the stress",
                scope,
                List.of("Column", "What happens", "Size", "Share", "What it takes alone", "Size alone"),
                Lists.map(
                        shown,
                        column -> List.of(
                                Cell.text(column.name()),
                                Cell.text(Objects.requireNonNullElse(column.inWords(), "nothing")),
                                Cell.number(column.size()),
                                total > 0 ? Cell.of(true, part.applyAsDouble(column) / total) : Cell.BLANK,
                                found.until() == null
                                        ? Cell.BLANK
                                        : Cell.text(
                                                Double.isNaN(column.alone())
                                                        ? "none was found"
                                                        : Objects.requireNonNullElse(column.aloneInWords(), "nothing")),
                                Double.isNaN(column.alone()) ? Cell.BLANK : Cell.number(column.alone())))));
        page.note(
                view.reweighted()
                        ? "A column's size is the relative entropy of the shares of its ranges or categories."
                        : "A column's size is the root mean square of its rows' changes, in standard deviations. The size of the stress is the root of the sum of the squares of those.");
        ReportView.noteRest(page, shown.size(), found.columns().size(), "columns");
    }

    private void lines(Page page, WorstResults found) {
        String entries = found.perturb().stream()
                .map(entry -> "  " + JobLine.of(PerturbationKeys.write(entry)) + "\n")
                .collect(Collectors.joining());
        if (entries.length() > report.most(LONGEST_LINES)) {
            page.note("The lines of job that repeat this move stand under worst.perturb in results.json.");
            return;
        }
        page.open("details", () -> {
            page.text("summary", "The lines of job that repeat this move at θ = 1, in place of worst");
            page.literal("pre", "perturb = [\n" + entries + "]");
        });
    }
}
