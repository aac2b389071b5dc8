package io.qstress.internal.report;

import io.qstress.api.ReportDetails;
import io.qstress.api.Results;
import io.qstress.internal.page.Page;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.DriftSentences;
import io.qstress.internal.words.GateSentences;
import io.qstress.internal.words.Sentences;
import io.qstress.internal.words.ValidationSentences;
import io.qstress.internal.words.WorstSentences;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The page that stands alone: what was tested, on what, with what result, and who signs. */
record FirstPage(ReportView report) {
    private static final int MOST_GATES = 6;
    private static final int MOST_REMARKS = 4;
    private static final int MOST_IN_TITLE = 4;
    private static final int LONGEST_SUBJECT = 60;
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT).withZone(ZoneOffset.UTC);

    void write(Page page) {
        ReportDetails details = report.provenance().details();
        page.text("p class=\"brand\"", "qstress");
        page.literal("h1", title());
        verdict(page);
        page.explain();
        facts(page);
        details.notes().ifPresent(notes -> page.literal("p class=\"remarks\"", notes));
        findings(page);
        new OverviewTable(report).writeOnFirstPage(page);
        if (!details.signers().isEmpty()) {
            page.text("h3", "Signatures");
            page.open(
                    "div class=\"signers\"",
                    () -> details.signers()
                            .forEach(role -> page.open("div", () -> {
                                page.literal("strong", role);
                                page.text("span", "Name and signature");
                                page.text("span", "Date");
                            })));
        }
    }

    String title() {
        return report.provenance().details().title().orElseGet(this::usualTitle);
    }

    private String usualTitle() {
        Results results = report.results();
        if (results.audit() != null) {
            return "Audit of the model";
        } else if (!ResultRecords.isStressed(results)) {
            return results.drift() == null ? "Validation of the model" : "Drift explained";
        } else if (ResultRecords.stresses(results).isEmpty()) {
            return "Stress test of each input";
        }
        boolean named = !results.stresses().isEmpty();
        List<String> names = named
                ? Lists.map(results.stresses(), Results.Stressed::name)
                : Lists.map(results.columns(), Results.Observed::name);
        String listed = String.join(", ", names);
        String counted = names.size() + (named ? " stress" : " column") + (names.size() == 1 ? "" : named ? "es" : "s");
        return "Stress test " + (named ? "under " : "of ")
                + (names.size() > MOST_IN_TITLE || listed.length() > LONGEST_SUBJECT ? counted : listed);
    }

    private String style(Results.Verdict verdict) {
        return !verdict.passed()
                ? "fails"
                : new GateSentences(report.results()).holdsOutright(verdict) ? "holds" : "unsure";
    }

    private void verdict(Page page) {
        Results results = report.results();
        GateSentences sentences = new GateSentences(results);
        List<Results.Verdict> gates = sentences.gravestFirst();
        page.open("div class=\"verdict " + (gates.isEmpty() ? "unsure" : style(gates.get(0))) + "\"", () -> {
            page.text("p class=\"status\"", sentences.headline());
            page.open(
                    "ul",
                    () -> gates.stream()
                            .limit(MOST_GATES)
                            .forEach(verdict -> page.text(
                                    "li class=\"" + style(verdict) + "\"",
                                    sentences.briefly(verdict) + new GateCharts(report, verdict).margin())));
            List<String> remarks = new ArrayList<>();
            if (gates.size() > MOST_GATES) {
                remarks.add("The other gates follow on the next page.");
            }
            int warnings = results.warnings().size();
            if (warnings > 0) {
                remarks.add((warnings == 1 ? "One warning qualifies" : Numbers.count(warnings) + " warnings qualify")
                        + " these figures: see \"" + WarningsSection.QUESTION + "\"");
            }
            if (!results.notScanned().isEmpty()) {
                remarks.add(
                        "The scan left out " + Names.list(results.notScanned().keySet()) + ".");
            }
            if (!remarks.isEmpty()) {
                page.note(String.join(" ", remarks));
            }
        });
    }

    private void facts(Page page) {
        Provenance run = report.provenance();
        Results results = report.results();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("Model", results.model() == null ? "none: only the data is stressed" : identity(results.model()));
        Optional.ofNullable(results.model())
                .filter(model -> model.reconciled() != null)
                .ifPresent(model -> facts.put("Reconciled", Sentences.reconciled(model)));
        Optional.ofNullable(results.challenger()).ifPresent(model -> facts.put("Challenger", identity(model)));
        if (report.hasModel() && report.task().twoSided()) {
            double threshold = report.task().threshold();
            facts.put(
                    "Decision",
                    (Double.isNaN(threshold)
                                    ? "the model's own, positive or negative"
                                    : "positive where the score is above " + Numbers.brief(threshold))
                            + (ResultRecords.movesValues(results)
                                    ? ". A row's decision flips where a stress changes it"
                                    : ""));
        }
        facts.put("Data", run.input());
        int columns = run.fingerprint().columns().size();
        String weight = report.data().fit().table().weight();
        facts.put(
                "Rows",
                Numbers.count(results.rows()) + (weight == null ? "" : ", weighted by " + weight) + " · fingerprint "
                        + run.fingerprint().digest() + ", of the "
                        + (columns == 1 ? "one column that was" : Numbers.count(columns) + " columns that were")
                        + " read");
        Optional.ofNullable(results.drift())
                .ifPresent(drift -> facts.put(
                        "Later data", report.data().later() + " · " + Numbers.count(drift.rows()) + " rows compared"));
        facts.put("Run", TIME.format(run.time()));
        run.details().owner().ifPresent(owner -> facts.put("Owner", owner));
        page.facts(facts);
    }

    private static String identity(Results.AuditedModel model) {
        return model.name() + " · SHA-256 " + model.sha256();
    }

    private void findings(Page page) {
        Results results = report.results();
        List<String> findings = new ArrayList<>(DriftSentences.of(results));
        ResultRecords.stresses(results).stream()
                .flatMap(stress -> WorstSentences.least(stress).stream())
                .limit(MOST_REMARKS)
                .forEach(findings::add);
        results.findings().forEach(finding -> findings.add(finding.text()));
        if (results.audit() == null && report.hasModel()) {
            findings.addAll(Sentences.ofWeights(results));
            Sentences.worstGroup(results, report.task().effectMetric()).ifPresent(findings::add);
        }
        if (findings.isEmpty()) {
            return;
        }
        page.text("h3", "Findings");
        page.open("ol id=\"findings\"", () -> findings.forEach(finding -> page.text("li", finding)));
        List<String> scope = ValidationSentences.scope(results);
        page.note(Stream.of(
                        Stream.of("These are observations. Only gates pass or fail."),
                        scope.stream().limit(MOST_REMARKS),
                        Stream.of("More limits stand under \"" + MethodSection.QUESTION + "\"")
                                .filter(unused -> scope.size() > MOST_REMARKS))
                .flatMap(sentences -> sentences)
                .collect(Collectors.joining(" ")));
        page.explain();
    }
}
