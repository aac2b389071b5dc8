package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import io.qstress.internal.words.DriftSentences;
import io.qstress.internal.words.Sentences;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A drift: a waterfall for each metric, a table of drift against effect, and the leading inputs' two distributions. */
record DriftSection(ReportView report) implements Section {
    private static final Scope SCOPE = Scope.of("From the earlier data to the later");
    private static final int MOST_STEPS = 10;
    private static final int MOST_METRICS = 12;
    private static final int MOST_IN_TABLE = 4;
    private static final int MOST_LISTED = 60;
    private static final int MOST_DRAWN = 6;

    @Override
    public Heading heading() {
        return new Heading("drift", "What changed the model's figures?");
    }

    @Override
    public boolean applies() {
        return report.results().drift() != null;
    }

    @Override
    public void write(Page page) {

        DriftResults drift = drift();
        List<String> metrics =
                drift.metrics().keySet().stream().limit(MOST_METRICS).toList();
        page.paragraph(
                "Each chart leads from the figure of the earlier data to that of the later. An input's step is what its drift adds, on average over the orders in which"
                        + " the inputs could have drifted. With what is left unexplained, the steps add up exactly.");
        page.charts(Lists.map(metrics, this::waterfall));
        ReportView.noteRest(page, metrics.size(), drift.metrics().size(), "metrics");
        List<DriftResults.Compared> columns = DriftSentences.ranked(drift);
        page.text("h3", "An input may drift much and matter little");
        table(page, columns, metrics.subList(0, Math.min(MOST_IN_TABLE, metrics.size())));
        Sentences.leftOut(drift.notCompared(), "compared").forEach(page::note);
        page.text("h3", "The leading inputs, before and after");
        page.paragraph(
                "A number is cut at the deciles of the earlier data, so each range held about a tenth of the earlier rows, unless values are tied.");
        page.charts(columns.stream()
                .limit(MOST_DRAWN)
                .map(DriftSection::distributions)
                .toList());
    }

    private DriftResults drift() {
        return requireNonNull(report.results().drift());
    }

    private DriftResults.Change change(String metric) {
        return requireNonNull(drift().metrics().get(metric));
    }

    private Chart waterfall(String metric) {
        DriftResults.Change change = change(metric);
        List<String> ranked = DriftSentences.ranked(change);
        int named = ranked.size() > MOST_STEPS + 1 ? MOST_STEPS : ranked.size();
        Waterfall steps = new Waterfall(metric, "Before", change.before());
        ranked.subList(0, named)
                .forEach(column -> steps.step(column, DriftSentences.part(change, column), Chart.FIRST));
        if (named < ranked.size()) {
            steps.step(
                    ranked.size() - named + " other inputs",
                    ranked.stream()
                            .skip(named)
                            .mapToDouble(column -> DriftSentences.part(change, column))
                            .sum(),
                    Chart.FIRST);
        }
        steps.level("Expected", change.expected());
        if (!Double.isNaN(change.after())) {
            steps.step("Unexplained", change.unexplained(), Chart.SECOND);
            steps.level("After", change.after());
        }
        return steps.chart(SCOPE)
                .note(DriftSentences.of(drift(), metric)
                        + (change.mode() == Mode.MOVE
                                ? " The earlier rows' values were moved."
                                : " The earlier rows were reweighted."));
    }

    private void table(Page page, List<DriftResults.Compared> columns, List<String> metrics) {
        List<String> header = Lists.concat(
                List.of("Input", "What changed most", "PSI", "New to the later data"),
                Lists.flatMap(metrics, metric -> List.of(Metrics.title(metric), "Standard error")));
        List<DriftResults.Compared> shown = report.first(MOST_LISTED, columns);
        page.table(Grid.of(
                "Drift against effect",
                SCOPE,
                header,
                Lists.map(
                        shown,
                        column -> Lists.concat(
                                List.of(
                                        Cell.text(column.name()),
                                        Cell.text(Objects.requireNonNullElse(column.inWords(), "nothing")),
                                        Cell.number(column.psi()),
                                        column.unseen() > 0 ? Cell.of(true, column.unseen()) : Cell.BLANK),
                                Lists.flatMap(metrics, metric -> contribution(metric, column.name()))))));
        page.note("Under each metric stands the input's part in its change. That of a rate is in percentage points."
                + (metrics.stream().anyMatch(metric -> !change(metric).errors().isEmpty())
                        ? " With so many inputs, their orders were sampled, and the standard errors are those of that sampling."
                        : ""));
        ReportView.noteRest(page, shown.size(), columns.size(), "inputs");
    }

    private List<Cell> contribution(String metric, String column) {
        DriftResults.Change change = change(metric);
        double error = change.errors().getOrDefault(column, 0.0);
        return List.of(
                Cell.metric(
                                metric,
                                change.contributions().containsKey(column)
                                        ? Map.of(metric, DriftSentences.part(change, column))
                                        : Map.of())
                        .signed(),
                DriftSentences.isNone(error, change) ? Cell.BLANK : Cell.metric(metric, error));
    }

    private static Chart distributions(DriftResults.Compared column) {
        return Chart.ofShares(
                column.name(),
                SCOPE,
                column.cells(),
                DriftResults.Cell::cell,
                DriftResults.Cell::before,
                "After",
                DriftResults.Cell::after);
    }
}
