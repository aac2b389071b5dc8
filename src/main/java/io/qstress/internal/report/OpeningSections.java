package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Secrets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The first page: the verdict, one table of all stresses, and what was assumed. */
record OpeningSections(ReportData data, Page page) {
    private static final int MOST_METRICS = 7;
    private static final int MOST_WARNINGS = 60;

    void verdict() {
        Results results = data.results();
        page.section("verdict", "Verdict", () -> {
            status(results.gates());
            if (ValidationRecords.isValidation(results)) {
                findings(results);
            }
            if (data.task() != null && !ResultRecords.stresses(results).isEmpty()) {
                overview(results);
            }
            Stream.of(
                            DriftSentences.of(results),
                            WorstSentences.of(results),
                            MoveSentences.of(results),
                            results.audit() == null ? Sentences.effects(results) : List.<String>of())
                    .flatMap(List::stream)
                    .forEach(sentence -> page.sentence("p", sentence));
            page.open("ul", () -> results.gates().forEach(this::gate));
            if (!results.warnings().isEmpty()) {
                page.text("h3", "Warnings");
                page.open(
                        "ul",
                        () -> results.warnings().stream()
                                .limit(MOST_WARNINGS)
                                .forEach(warning -> page.sentence("li class=\"warning\"", warning)));
            }
            if (results.warnings().size() > MOST_WARNINGS) {
                page.note(results.warnings().size() - MOST_WARNINGS + " more warnings are in results.json.");
            }
            Optional.ofNullable(results.model()).ifPresent(this::assumptions);
        });
    }

    private void findings(Results results) {
        if (!results.findings().isEmpty()) {
            page.open(
                    "ol id=\"findings\"", () -> results.findings().forEach(finding -> page.text("li", finding.text())));
            page.note("These are observations, the gravest first. Only gates pass or fail.");
        }
        ValidationSentences.scope(results).stream()
                .limit(MOST_WARNINGS)
                .forEach(sentence -> page.sentence("p class=\"note\"", sentence));
    }

    private void gate(Results.Verdict verdict) {
        String style = !verdict.passed() ? "fails" : verdict.inconclusive() == null ? "holds" : "unsure";
        page.sentence("li class=\"" + style + "\"", GateSentences.gate(verdict));
    }

    private void status(List<Results.Verdict> verdicts) {
        long failed = verdicts.stream().filter(verdict -> !verdict.passed()).count();
        int gates = verdicts.size();
        long unsure = verdicts.stream()
                .filter(verdict -> verdict.inconclusive() != null)
                .count();
        if (failed == 0 && unsure > 0) {
            String some = unsure + " of " + gates + " gates " + (unsure == 1 ? "is" : "are") + " undecided";
            page.text("p class=\"status unsure\"", gates == 1 ? "The gate is undecided" : some + ", and none fails");
        } else if (gates > 0) {
            String holding = gates == 1 ? "The gate holds" : "All " + gates + " gates hold";
            String failing = gates == 1
                    ? "The gate fails"
                    : failed + " of " + gates + " gates " + (failed == 1 ? "fails" : "fail");
            page.text("p class=\"status " + (failed == 0 ? "holds" : "fails") + "\"", failed == 0 ? holding : failing);
        }
    }

    private void overview(Results results) {
        List<String> metrics = data.chosenMetrics().stream().limit(MOST_METRICS).toList();
        Map<String, Double> baseline = ResultRecords.figures(results.baseline());
        List<Results.Verdict> verdicts = Lists.filter(results.gates(), verdict -> !ResultRecords.judgedOnce(verdict));
        boolean gated = !verdicts.isEmpty();
        List<String> header = new ArrayList<>(List.of("Stress"));
        metrics.forEach(metric -> header.add(Metrics.title(metric) + (assumesLabels(metric) ? "*" : "")));
        if (gated) {
            header.add("Gates");
        }
        List<List<Page.Cell>> rows = new ArrayList<>();
        for (ShownScenario shown : ShownScenario.ends(results)) {
            Map<String, Double> figures = ResultRecords.figures(shown.outcome());
            List<Page.Cell> row = new ArrayList<>(List.of(new Page.Cell(shown.title())));
            metrics.forEach(metric -> row.add(Page.Cell.compared(metric, figures, baseline)));
            if (gated) {
                row.add(gates(verdicts, shown));
            }
            rows.add(row);
        }
        page.table("overview", header, rows);
        page.note("Each figure stands above its baseline."
                + (gated ? " The gates are judged at every θ of the stress on that side of 0." : "")
                + (metrics.stream().anyMatch(this::assumesLabels) ? " * Against labels that did not move." : ""));
    }

    private boolean assumesLabels(String metric) {
        return Metrics.needsTruth(metric, data.results()) && ResultRecords.movesValues(data.results());
    }

    private static Page.Cell gates(List<Results.Verdict> verdicts, ShownScenario shown) {
        List<String> failed = verdicts.stream()
                .filter(verdict -> verdict.failures().stream().anyMatch(shown::covers))
                .map(verdict -> verdict.gate().name())
                .toList();
        List<String> unsure = verdicts.stream()
                .filter(verdict ->
                        verdict.inconclusive() != null || verdict.untested().contains(shown.stress()))
                .map(verdict -> verdict.gate().name())
                .toList();
        if (failed.isEmpty() && !unsure.isEmpty()) {
            return new Page.Cell(unsure.size() + " undecided", Sentences.some(unsure), "class=\"unsure\"");
        }
        String count = failed.size() == 1 ? "1 fails" : failed.size() + " fail";
        return failed.isEmpty()
                ? new Page.Cell(verdicts.size() == 1 ? "holds" : "all hold", "", "class=\"holds\"")
                : new Page.Cell(count, Sentences.some(failed), "class=\"fails\"");
    }

    private void assumptions(Results.AuditedModel model) {
        List<String> all = new ArrayList<>();
        if (data.task() != null && data.task().labelled() && ResultRecords.movesValues(data.results())) {
            all.add(
                    "The labels did not move. A metric that needs them sets each moved row's score against the outcome that the untouched row had.");
        }
        if (ResultRecords.stresses(data.results()).stream().anyMatch(ResultRecords::reweights)) {
            all.add(
                    "Under new weights every row is a real one, and keeps its own outcome. Only the mix of the rows changes, so nothing is said of rows that the table lacks.");
        }
        if (data.results().drift() != null) {
            all.add(
                    "An input's part in a drift is what the model does when that input gets its later distribution. It does not say why the input changed.");
        }
        all.add(Sentences.reconciled(model));
        Optional.ofNullable(data.results().challenger())
                .ifPresent(second -> all.add("The challenger: "
                        + Sentences.reconciled(second).replace("model.reconcile", "challenger.reconcile")));
        List<Derivation> derived = data.fit().table().derived();
        derived.forEach(column -> all.add(column.column() + " is " + Secrets.redact(column.expression())
                + ", and is computed again after any move of what it reads."));
        if (ResultRecords.isStressed(data.results())) {
            all.add("Every " + (derived.isEmpty() ? "" : "other ") + "column that is not moved keeps its values.");
        }
        data.own()
                .forEach(metric -> all.add(metric.name() + " is the "
                        + (data.fit().table().weight() == null ? "" : "weighted ") + (metric.isSum() ? "sum" : "mean")
                        + " of " + Secrets.redact(metric.expression()) + "."));
        page.text("h3", "What was assumed");
        page.open("ul class=\"plain\" id=\"assumed\"", () -> all.forEach(sentence -> page.sentence("li", sentence)));
    }
}
