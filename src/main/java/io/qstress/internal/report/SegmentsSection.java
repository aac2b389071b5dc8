package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.ScenarioName;
import java.util.List;

/** The weak segments. */
record SegmentsSection(ReportView report) implements Section {

    @Override
    public Heading heading() {
        return new Heading("segments", "Where is the model weak?");
    }

    @Override
    public boolean applies() {
        return report.results().segmentSearch() != null;
    }

    @Override
    public void write(Page page) {

        Results results = report.results();
        long searched = requireNonNull(results.segmentSearch()).rows();
        page.paragraph(
                "Segments were searched for in half of "
                        + (searched < results.rows() ? "a sample of " + Numbers.count(searched) : "the") + " rows. "
                        + (results.segments().isEmpty()
                                ? "The other rows confirmed none."
                                : "The other rows confirmed these, whose figures are those of all rows. Each is a SQL condition."));
        table(page, "Weak segments", results.segments());
        table(page, "The challenger's own weak segments", results.challengerSegments());
    }

    private void table(Page page, String title, List<ValidationResults.Segment> segments) {
        boolean stressed = segments.stream().anyMatch(segment -> segment.by().equals("flips"));
        page.table(Grid.of(
                title,
                stressed ? Scope.of("Untouched rows, unless the measure names a stress") : Scope.UNTOUCHED,
                List.of("Where", "Measure", "Rows", "Inside", "Outside", "Challenger, inside"),
                Lists.map(segments, this::row)));
    }

    private List<Cell> row(ValidationResults.Segment segment) {
        boolean rate = report.task().type() != Task.REGRESSION || segment.by().equals("flips");
        String measure = switch (segment.by()) {
            case "bias" -> "Label less score";
            case "error" -> rate ? "Wrong decisions" : "Absolute error";
            default ->
                "Flips: "
                        + ScenarioName.of(report.results(), segment.stress(), null, segment.theta())
                                .label();
        };
        return List.of(
                Cell.text(segment.where(), "code"),
                Cell.text(measure),
                Cell.number((double) segment.rows()),
                Cell.of(rate, segment.inside()),
                Cell.of(rate, segment.outside()),
                Double.isNaN(segment.challengerInside()) ? Cell.BLANK : Cell.of(rate, segment.challengerInside()));
    }
}
