package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.GateBreaches;
import io.qstress.internal.words.GateFigure;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.ScenarioName;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Each gate, the failing ones first: all who break it, where it breaks, and a chart of what it limits. */
record GatesSection(ReportView report) implements Section {
    private static final int MOST_GATES = 200;
    private static final int MOST_FAILING = 5000;

    @Override
    public Heading heading() {
        return new Heading("gates", "Do the gates hold?");
    }

    @Override
    public boolean applies() {
        return !report.results().gates().isEmpty();
    }

    @Override
    public void write(Page page) {

        Results results = report.results();
        GateSentences sentences = new GateSentences(results);
        List<Chart> others = new ArrayList<>();
        List<Results.Verdict> gates = report.first(MOST_GATES, sentences.gravestFirst());
        for (Results.Verdict verdict : gates) {
            List<Chart> charts = new GateCharts(report, verdict).all();
            if (verdict.passed() && verdict.baselineFailures().isEmpty() && !charts.isEmpty()) {
                charts.get(0).note(sentences.briefly(verdict));
                others.addAll(charts);
                continue;
            }
            page.text("h3", verdict.gate().name());
            page.paragraph(sentences.briefly(verdict));
            GateBreaches.of(verdict.failures())
                    .forEach(own -> breaches(page, verdict, own, !ResultRecords.judgedOnce(verdict)));
            GateBreaches.of(verdict.baselineFailures()).forEach(own -> breaches(page, verdict, own, false));
            page.charts(charts);
        }
        if (!others.isEmpty() && !results.passed()) {
            page.text("h3", "The gates that do not fail");
        }
        page.charts(others);
        breakingPoints(page, gates);
        ReportView.noteRest(page, gates.size(), results.gates().size(), "gates");
    }

    private void breaches(Page page, Results.Verdict verdict, GateBreaches breaches, boolean stressed) {
        GateFigure figure = breaches.figure();
        List<GateBreaches.Entry> shown = report.first(MOST_FAILING, breaches.entries());
        List<List<Cell>> rows = Lists.map(shown, entry -> {
            ScenarioName name = ScenarioName.of(report.results(), entry.failure());
            boolean theta = stressed && !name.ignoresTheta();
            String group = entry.failure().group();
            ResultRecords.Breach breach = entry.breach();
            Cell stress = stressed ? Cell.text(name.stress()) : Cell.BLANK;
            List<Cell> row = new ArrayList<>(List.of(group == null ? stress : Cell.text(group)));
            row.addAll(
                    figure == null || breach == null
                            ? List.of(Cell.text(GateSentences.values(entry.failure()), "fails"), Cell.BLANK, Cell.BLANK)
                            : List.of(
                                    Cell.of(figure.isRate(), breach.value()),
                                    Cell.of(figure.isRate(), breach.limit()),
                                    Cell.of(figure.isRate(), breach.excess()).failing()));
            row.add(group == null ? Cell.BLANK : stress);
            row.addAll(
                    theta
                            ? List.of(Cell.value(name.theta()), Cell.value(entry.firstTheta()))
                            : List.of(Cell.BLANK, Cell.BLANK));
            return row;
        });
        String each = verdict.each();
        boolean below = shown.stream()
                .flatMap(entry -> Stream.ofNullable(entry.breach()))
                .allMatch(own -> own.value() < own.limit());
        page.table(Grid.of(
                (each == null ? "Where \"" : "The groups that fail \"")
                        + verdict.gate().name()
                        + (each == null ? "\" fails" : "\""),
                stressed
                        ? Scope.of("Each where it does worst, the worst first")
                        : GateCharts.once(
                                List.copyOf(shown.get(0).failure().values().keySet())),
                List.of(
                        each == null ? "Stress" : each,
                        figure == null ? "Figures" : figure.title(),
                        "Limit",
                        (below ? "Shortfall" : "Excess")
                                + (figure != null && figure.isRate() ? ", in percentage points" : ""),
                        "Stress",
                        "Worst at θ",
                        "First θ of the run to fail"),
                rows));
        ReportView.noteRest(page, shown.size(), breaches.entries().size(), "failures");
    }

    private void breakingPoints(Page page, List<Results.Verdict> gates) {
        List<List<Cell>> rows = new ArrayList<>();
        for (Results.Verdict verdict : gates) {
            for (Results.Breaks breaks : Lists.filter(
                    ResultRecords.breaks(verdict), own -> !own.searched().isEmpty())) {
                List<Cell> named = List.of(
                        Cell.text(verdict.gate().name()),
                        breaks.stress().isEmpty() ? Cell.BLANK : Cell.text(breaks.stress()));
                List<Results.Failure> points = GateSentences.points(breaks);
                points.forEach(point -> rows.add(Lists.concat(
                        named,
                        List.of(
                                Cell.value(point.theta()),
                                point.group() == null ? Cell.BLANK : Cell.text(verdict.each() + " = " + point.group()),
                                Cell.text(Objects.requireNonNullElse(point.inWords(), "no target changes"))))));
                if (points.isEmpty()) {
                    String none = ResultRecords.Verdict.CANNOT_FAIL.equals(verdict.inconclusive())
                                    || verdict.untested().contains(breaks.stress())
                            ? "not tested: the gate cannot fail"
                            : "none was found for " + StressView.range(Numbers.array(breaks.searched()));
                    rows.add(Lists.concat(named, List.of(Cell.BLANK, Cell.BLANK, Cell.text(none))));
                }
            }
        }
        List<List<Cell>> shown = report.first(MOST_FAILING, rows);
        page.table(Grid.of(
                "Breaking points",
                Scope.of("The θ nearest 0 at which a gate fails, on each side"),
                List.of("Gate", "Stress", "Breaks at θ", "First group to fail", "What it takes"),
                shown));
        ReportView.noteRest(page, shown.size(), rows.size(), "breaking points");
    }
}
