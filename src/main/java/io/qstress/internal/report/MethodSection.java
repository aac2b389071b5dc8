package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.page.Page;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import io.qstress.internal.words.Sentences;
import io.qstress.internal.words.ValidationSentences;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What the figures rest on, and what was not looked at. */
record MethodSection(ReportView report) implements Section {
    static final String QUESTION = "What was assumed?";
    private static final int MOST_LISTED = 60;

    @Override
    public Heading heading() {
        return new Heading("assumed", QUESTION);
    }

    @Override
    public boolean applies() {
        return true;
    }

    @Override
    public void write(Page page) {

        Results results = report.results();
        List<String> all = new ArrayList<>(ofStresses());
        if (results.drift() != null) {
            all.add(
                    "An input's part in a drift is what the model does when that input gets its later distribution. It does not say why the input changed.");
        }
        Optional.ofNullable(results.model()).ifPresent(model -> all.addAll(ofModels(model)));
        all.addAll(report.first(MOST_LISTED, ValidationSentences.scope(results)));
        page.open("ul", () -> all.stream().distinct().forEach(sentence -> page.text("li", sentence)));
    }

    private List<String> ofStresses() {
        Results results = report.results();
        boolean moves = ResultRecords.movesValues(results);
        List<String> all = new ArrayList<>();
        if (report.hasModel() && report.task().labelled() && moves) {
            all.add(
                    "The labels did not move. A metric that needs them sets each moved row's score against the outcome that the untouched row had.");
        }
        if (ResultRecords.stresses(results).stream().anyMatch(ResultRecords::reweights)) {
            all.add(
                    "Under new weights every row is a real one, and keeps its own outcome. Only the mix of the rows changes, so nothing is said of rows that the table lacks.");
        }
        List<Derivation> derived = report.data().fit().table().derived();
        report.first(MOST_LISTED, derived)
                .forEach(column -> all.add(column.column() + " is " + Secrets.redact(column.expression())
                        + (moves || results.drift() != null
                                ? ", and is computed again after any change in what it reads."
                                : ".")));
        if (moves) {
            all.add("Every " + (derived.isEmpty() ? "" : "other ")
                    + "column that a stress does not name keeps its values.");
        }
        return all;
    }

    private List<String> ofModels(Results.AuditedModel model) {
        Table table = report.data().fit().table();
        List<String> all = new ArrayList<>(List.of(Sentences.reconciled(model)));
        Optional.ofNullable(report.results().challenger())
                .ifPresent(second -> all.add("The challenger: "
                        + Sentences.reconciled(second).replace("model.reconcile", "challenger.reconcile")));
        Optional.ofNullable(model.positiveClass())
                .ifPresent(name -> all.add("Positive means the model's class " + Names.excerpt(name) + "."));
        report.first(MOST_LISTED, report.data().own())
                .forEach(metric -> all.add(metric.name() + " is the " + (table.weight() == null ? "" : "weighted ")
                        + (metric.isSum() ? "sum" : "mean") + " of " + Secrets.redact(metric.expression()) + "."));
        all.add(
                "A 95% interval covers the sampling of independent rows. It leaves out the error of the model itself, and of any targets, which were taken from these rows."
                        + (table.weight() == null
                                ? ""
                                : table.weighsAmounts()
                                        ? " The weights are amounts, so it counts the effective rows."
                                        : " It takes a weight as a count of rows. For money, exposure or survey weights, set input.weightIs = amount."));
        return all;
    }
}
