package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** A drift: a waterfall for each metric, a table of drift against effect, and the leading inputs' two distributions. */
record DriftSection(DriftResults drift, Page page) {
    private static final int MOST_STEPS = 10;
    private static final int MOST_METRICS = 12;
    private static final int MOST_IN_TABLE = 4;
    private static final int MOST_DRAWN = 6;

    void write() {
        List<String> metrics =
                drift.metrics().keySet().stream().limit(MOST_METRICS).toList();
        page.section("drift", "What changed the model's figures", () -> {
            page.paragraph(
                    "Each chart leads from the input's figure to the later table's. An input's step is what its drift adds, on average over the orders in which"
                            + " the inputs could have drifted. With what is left unexplained, the steps add up exactly.");
            page.open("div class=\"wide\"", () -> page.charts(Lists.map(metrics, this::waterfall)));
            if (metrics.size() < drift.metrics().size()) {
                page.note("The other metrics are in results.json.");
            }
        });
        List<DriftResults.Compared> columns = DriftSentences.ranked(drift);
        page.section("effects", "Drift against effect", () -> {
            page.paragraph(
                    "An input may drift much and matter little. Its drift is given as the population stability index (PSI), which is 0 for no change."
                            + " By a common rule of thumb, below 0.1 is little and above 0.25 is much.");
            table(columns, metrics.subList(0, Math.min(MOST_IN_TABLE, metrics.size())));
            Sentences.leftOut(drift.notCompared(), "compared").forEach(page::note);
        });
        page.section("distributions", "The leading inputs, before and after", () -> {
            page.paragraph(
                    "A number is cut at the input's deciles, so each range held about a tenth of the input's rows, unless values are tied.");
            page.charts(columns.stream()
                    .limit(MOST_DRAWN)
                    .map(DriftSection::distributions)
                    .toList());
        });
    }

    private DriftResults.Change change(String metric) {
        return requireNonNull(drift.metrics().get(metric));
    }

    private Chart waterfall(String metric) {
        DriftResults.Change change = change(metric);
        List<String> ranked = DriftSentences.ranked(change);
        int named = ranked.size() > MOST_STEPS + 1 ? MOST_STEPS : ranked.size();
        Waterfall steps = new Waterfall(metric, "Before", change.before());
        ranked.subList(0, named)
                .forEach(column -> steps.step(column, DriftSentences.part(change, column), Chart.MOVED));
        if (named < ranked.size()) {
            steps.step(
                    ranked.size() - named + " other inputs",
                    ranked.stream()
                            .skip(named)
                            .mapToDouble(column -> DriftSentences.part(change, column))
                            .sum(),
                    Chart.MOVED);
        }
        steps.level("Expected", change.expected());
        if (!Double.isNaN(change.after())) {
            steps.step("Unexplained", change.unexplained(), Chart.SECOND);
            steps.level("After", change.after());
        }
        return steps.chart()
                .note(DriftSentences.of(drift, metric)
                        + (change.mode() == Mode.MOVE
                                ? " The earlier rows' values were moved."
                                : " The earlier rows were reweighted."));
    }

    private void table(List<DriftResults.Compared> columns, List<String> metrics) {
        List<String> header = Lists.concat(
                List.of("Input", "What changed most", "PSI", "New to the later table"),
                Lists.map(metrics, Metrics::title));
        page.table(
                "effects",
                header,
                Lists.map(
                        columns,
                        column -> Lists.concat(
                                Stream.of(
                                                column.name(),
                                                Objects.requireNonNullElse(column.inWords(), "nothing"),
                                                String.format(Locale.ROOT, "%.3f", column.psi()),
                                                column.unseen() > 0 ? Numbers.percent(column.unseen()) : "")
                                        .map(Page.Cell::new)
                                        .toList(),
                                Lists.map(metrics, metric -> contribution(metric, column.name())))));
        if (metrics.stream().anyMatch(metric -> !change(metric).errors().isEmpty())) {
            page.note(
                    "With so many inputs, their orders were sampled. The small figures are standard errors of that sampling.");
        }
    }

    private Page.Cell contribution(String metric, String column) {
        DriftResults.Change change = change(metric);
        double error = change.errors().getOrDefault(column, 0.0);
        return new Page.Cell(
                change.contributions().containsKey(column)
                        ? DriftSentences.signed(metric, DriftSentences.part(change, column))
                        : "",
                DriftSentences.isNone(error, change)
                        ? ""
                        : "± " + Numbers.rounded(Metrics.isRate(metric) ? 100 * error : error, 2),
                "");
    }

    private static Chart distributions(DriftResults.Compared column) {
        return Chart.ofShares(
                column.name(),
                column.name(),
                column.cells(),
                DriftResults.Cell::cell,
                DriftResults.Cell::before,
                "After",
                DriftResults.Cell::after);
    }
}
