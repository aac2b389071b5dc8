package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The weak segments, the inputs' directions, and fairness. */
record PolicySections(ReportData data, Page page) {
    private static final String RATE = "positiveRate";

    void write() {
        Results results = data.results();
        Optional.ofNullable(results.segmentSearch()).ifPresent(this::segments);
        if (!results.monotone().isEmpty()) {
            directions(results.monotone());
        }
        if (!results.baseline().fairness().isEmpty()) {
            page.section("fairness", "Fairness", () -> {
                results.baseline().fairness().keySet().forEach(this::fairness);
                page.note(
                        "The ratio is the lowest share of favourable decisions over the highest. The gap is the widest difference in that share among rows with the same outcome."
                                + " Below a share stands its 95% interval. These figures are evidence, and no legal test.");
            });
        }
    }

    private void segments(ValidationResults.SegmentSearch search) {
        Results results = data.results();
        page.section("segments", "Weak segments", () -> {
            page.paragraph(
                    "Segments were searched for in half of "
                            + (search.rows() < results.rows() ? "a sample of " + Numbers.count(search.rows()) : "the")
                            + " rows. "
                            + (results.segments().isEmpty()
                                    ? "The other rows confirmed none."
                                    : "The other rows confirmed these, whose figures are those of all rows. Each is a SQL condition."));
            segments(results.segments(), results.challenger() != null);
            if (!results.challengerSegments().isEmpty()) {
                page.text("h3", "The challenger's own");
                segments(results.challengerSegments(), false);
            }
        });
    }

    private void segments(List<ValidationResults.Segment> all, boolean withChallenger) {
        int width = withChallenger ? 6 : 5;
        if (!all.isEmpty()) {
            page.table(
                    "conditions",
                    List.of("Where", "Measure", "Rows", "Inside", "Outside", "Challenger, inside")
                            .subList(0, width),
                    Lists.map(all, segment -> {
                        boolean quantity = requireNonNull(data.task()).type() == Task.REGRESSION
                                && !segment.by().equals("flips");
                        String unit = quantity ? "" : RATE;
                        String measure = switch (segment.by()) {
                            case "bias" -> "Label less score";
                            case "error" -> quantity ? "Absolute error" : "Wrong decisions";
                            default ->
                                "Flips under " + (segment.stress() == null ? "" : segment.stress() + ", ")
                                        + Page.symbols(Sentences.at(segment.theta()));
                        };
                        return Lists.map(
                                List.of(
                                                segment.where(),
                                                measure,
                                                Numbers.count(segment.rows()),
                                                Sentences.roughly(unit, segment.inside()),
                                                Sentences.roughly(unit, segment.outside()),
                                                Sentences.roughly(unit, segment.challengerInside()))
                                        .subList(0, width),
                                Page.Cell::new);
                    }));
        }
    }

    private void directions(List<ValidationResults.Reversals> all) {
        int width = all.get(0).challenger() == null ? 6 : 7;
        page.section("monotone", "Does the score keep its direction?", () -> {
            page.paragraph(
                    "Each row is scored with one input set to each of its quantiles at 0, 5%, ..., 100%, and all else held. A row reverses where its score goes back the other way.");
            page.table(
                    List.of(
                                    "Input",
                                    "As it rises, the score",
                                    "Rows that reverse",
                                    "Their mean reversal",
                                    "Largest",
                                    "Most often between",
                                    "Challenger's rows that reverse")
                            .subList(0, width),
                    Lists.map(
                            all,
                            own -> List.of(
                                            own.column(),
                                            (own.stated() ? "should go " : "mostly goes ") + own.goes(),
                                            Sentences.roughly(RATE, own.violationRate()),
                                            Sentences.roughly("", own.meanReversal()),
                                            Sentences.roughly("", own.largestReversal()),
                                            own.between().stream()
                                                    .map(Numbers::brief)
                                                    .collect(Collectors.joining(" and ")),
                                            own.challenger() == null
                                                    ? ""
                                                    : Sentences.roughly(
                                                            RATE,
                                                            own.challenger().violationRate()))
                                    .subList(0, width)));
            if (all.stream().anyMatch(ValidationResults.Reversals::sampled)) {
                page.note("A direction that the job does not state was checked on a seeded sample.");
            }
        });
    }

    private void fairness(String column) {
        Results results = data.results();
        page.text("h3", "By " + column);
        page.table(
                "overview",
                List.of("Group", "Rows", "Favourable decisions", "Where the outcome is favourable", "Where it is not"),
                Lists.map(
                        requireNonNull(results.baseline().fairness().get(column))
                                .groups(),
                        group -> List.of(
                                new Page.Cell(group.group(), group.compared() ? "" : "too small to compare", ""),
                                new Page.Cell(Sentences.roughly("", group.rows())),
                                PerformanceSections.withInterval(
                                        RATE,
                                        group.approvalRate(),
                                        group.intervals().get("approvalRate")),
                                PerformanceSections.withInterval(
                                        RATE,
                                        group.rightApprovalRate(),
                                        group.intervals().get("rightApprovalRate")),
                                PerformanceSections.withInterval(
                                        RATE,
                                        group.wrongApprovalRate(),
                                        group.intervals().get("wrongApprovalRate")))));
        List<List<String>> rows = new ArrayList<>(List.of(parity("Untouched rows", results.baseline(), column)));
        ShownScenario.ends(results).forEach(shown -> rows.add(parity(shown.title(), shown.outcome(), column)));
        page.table(
                List.of("Rows", "Approval ratio", "Gap in error rates", "Challenger's ratio", "Challenger's gap")
                        .subList(0, rows.get(0).size()),
                rows);
        if (rows.size() > 1 && ResultRecords.movesValues(results)) {
            page.note("On moved rows the gap assumes that the true outcomes did not move.");
        }
    }

    private static List<String> parity(String title, Results.Outcome outcome, String column) {
        return Stream.concat(
                        Stream.of(title),
                        Stream.concat(Stream.of(outcome), Stream.ofNullable(outcome.challenger()))
                                .flatMap(own -> Stream.ofNullable(own.fairness().get(column)))
                                .flatMap(parity -> Stream.of(
                                        Sentences.roughly("", parity.approvalRatio()),
                                        Sentences.roughly(RATE, parity.oddsGap()))))
                .toList();
    }
}
