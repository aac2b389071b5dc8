package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.analysis.ScanRanking;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.Sentences;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** A scan: the inputs by their effect, and which way each takes the model. */
record ScanSection(ReportView report) implements Section {
    private static final int MOST_BARS = 15;
    private static final int MOST_LISTED = 20;

    @Override
    public Heading heading() {
        return new Heading("scan", "Which inputs is the model sensitive to?");
    }

    @Override
    public boolean applies() {
        return !report.results().scan().isEmpty();
    }

    @Override
    public void write(Page page) {

        List<Results.Scanned> scan = report.results().scan();
        String metric = scan.get(0).metric();
        boolean change = Metrics.isZeroAtBaseline(metric);
        String level = change ? "mean" : metric;
        boolean movesShares = scan.stream()
                .anyMatch(input ->
                        !input.scenarios().get(0).columns().get(0).statistics().isEmpty());
        page.paragraph(
                "Each numeric input is changed alone, by a comparable amount: it is stretched between its ends so that its median goes to its lower quartile at θ = -1"
                        + " and to its upper quartile at θ = 1."
                        + (movesShares
                                ? " That takes a quarter of the rows across the median. So in an input that cannot be stretched, the most common value loses or gains a quarter of the rows, or as many as it can."
                                : ""));
        List<Results.Scanned> drawn = report.first(MOST_BARS, scan);
        Scope scope = Scope.of("Each input alone, "
                + StressView.range(Numbers.array(scan.get(0).scenarios(), Results.Scenario::theta)));
        String effect = Metrics.title(metric) + (change ? ", at most" : ", largest change");
        List<String> names = Lists.map(drawn, Results.Scanned::column);
        page.charts(List.of(
                Chart.of(effect, scope, "Input", names, "")
                        .percent(Metrics.isRate(metric))
                        .add(
                                "Largest effect",
                                Chart.Kind.BAR,
                                Chart.FIRST,
                                Numbers.array(drawn, Results.Scanned::effect)),
                directions(drawn, level, scope)));
        List<Results.Scanned> listed = report.first(MOST_LISTED, scan);
        page.table(Grid.of(
                "The inputs, by their effect",
                Scope.of("Each input alone, at the θ of its largest effect"),
                List.of(
                        "Input",
                        "θ",
                        "What that does",
                        effect,
                        "As the input rises, " + Metrics.inSentence(level) + " goes"),
                Lists.map(listed, this::row)));
        ReportView.noteRest(page, listed.size(), scan.size(), "inputs");
        report.first(MOST_LISTED, Sentences.notScanned(report.results())).forEach(page::note);
    }

    /** The change in a level at the furthest θ on each side of 0. */
    private Chart directions(List<Results.Scanned> inputs, String level, Scope scope) {
        double baseline = ResultRecords.figures(report.results().baseline()).getOrDefault(level, Double.NaN);
        List<String> names = Lists.map(inputs, ScanSection::whatRises);
        Chart chart = Chart.of(
                        "Which way " + Metrics.inSentence(level) + " goes",
                        scope,
                        "Input",
                        names,
                        "Change from the untouched rows")
                .percent(Metrics.isRate(level));
        List<Results.Scenario> scenarios = inputs.get(0).scenarios();
        for (int sign : new int[] {-1, 1}) {
            int t = sign < 0 ? 0 : scenarios.size() - 1;
            if (scenarios.get(t).theta() * sign > 0) {
                chart.add(
                        (sign < 0 ? "Input lower or rarer" : "Input higher or commoner") + ", θ = "
                                + Numbers.exact(scenarios.get(t).theta()),
                        Chart.Kind.BAR,
                        sign < 0 ? Chart.SECOND : Chart.FIRST,
                        Numbers.array(
                                inputs,
                                input -> ResultRecords.figures(
                                                        input.scenarios().get(t).outcome())
                                                .getOrDefault(level, Double.NaN)
                                        - baseline));
            }
        }
        return chart;
    }

    /** An input that cannot be stretched has the share of one value changed, even where that value is a number. */
    private static String whatRises(Results.Scanned input) {
        return input.column()
                + input.scenarios().get(0).columns().get(0).statistics().stream()
                        .flatMap(share -> Stream.ofNullable(share.category()))
                        .findFirst()
                        .map(value -> " = " + value)
                        .orElse("");
    }

    private List<Cell> row(Results.Scanned scanned) {
        Results.Scenario furthest =
                ScanRanking.furthest(scanned, report.results().baseline());
        return List.of(
                Cell.text(scanned.column()),
                Cell.value(furthest.theta()),
                Cell.text(Objects.requireNonNullElse(furthest.inWords(), "nothing")),
                Cell.metric(scanned.metric(), scanned.effect()),
                Cell.text(Sentences.direction(scanned)));
    }
}
