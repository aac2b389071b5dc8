package io.qstress.internal.report;

import io.qstress.api.ValidationResults;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;

/** How far the score goes against the direction of each input. */
record DirectionsSection(ReportView report) implements Section {
    private static final int MOST_LISTED = 20;

    @Override
    public Heading heading() {
        return new Heading("monotone", "Does the score keep its direction?");
    }

    @Override
    public boolean applies() {
        return !report.results().monotone().isEmpty();
    }

    @Override
    public void write(Page page) {

        List<ValidationResults.Reversals> all = report.results().monotone().stream()
                .sorted(Comparator.comparing((ValidationResults.Reversals own) -> !own.stated())
                        .thenComparingDouble(own -> -own.violationRate()))
                .toList();
        List<ValidationResults.Reversals> shown = report.first(
                Math.max(
                        MOST_LISTED,
                        Lists.filter(all, ValidationResults.Reversals::stated).size()),
                all);
        page.paragraph(
                "Each row is scored with one input set to each of its quantiles at 0, 5%, ..., 100%, and all else held. A row reverses where its score goes back the other way.");
        page.table(Grid.of(
                "Reversals",
                Scope.of("Untouched rows, with one input varied"),
                List.of(
                        "Input",
                        "As it rises, the score",
                        "Rows that reverse",
                        "Their mean reversal",
                        "Largest",
                        "Most often from",
                        "Most often to",
                        "Challenger's rows that reverse"),
                Lists.map(shown, DirectionsSection::row)));
        if (all.stream().anyMatch(ValidationResults.Reversals::sampled)) {
            page.note("A direction that the job does not state was checked on a seeded sample.");
        }
        ReportView.noteRest(page, shown.size(), all.size(), "inputs");
    }

    private static List<Cell> row(ValidationResults.Reversals own) {
        IntFunction<Cell> between = end ->
                own.between().isEmpty() ? Cell.BLANK : Cell.value(own.between().get(end));
        ValidationResults.Reversals second = own.challenger();
        return List.of(
                Cell.text(own.column()),
                Cell.text((own.stated() ? "should go " : "mostly goes ") + own.goes()),
                Cell.of(true, own.violationRate()),
                Cell.number(own.meanReversal()),
                Cell.number(own.largestReversal()),
                between.apply(0),
                between.apply(1),
                second == null ? Cell.BLANK : Cell.of(true, second.violationRate()));
    }
}
