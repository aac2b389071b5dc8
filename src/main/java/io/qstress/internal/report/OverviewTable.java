package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.words.ScenarioName;
import io.qstress.internal.words.StressWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** The untouched rows, and each stress at its ends. The first page has as many rows as it has room for. */
record OverviewTable(ReportView report) {
    private static final int MOST_METRICS = 5;
    private static final int MOST_SCANNED = 5;
    private static final int MOST_ROWS = 200;

    /** The lines that the first page has for the table, and about how many letters of a name and of its words fit one. */
    private static final int LINES = 32;

    private static final int NAME_LETTERS = 20;
    private static final int WORDS_LETTERS = 40;

    /** A stress at its furthest θ on one side of 0. */
    record End(ResultRecords.Series series, Results.Scenario scenario) {
        ScenarioName name() {
            return ScenarioName.of(series, scenario);
        }

        boolean covers(Results.Failure failure) {
            return StressView.covers(series, failure)
                    && (name().ignoresTheta() || failure.theta() * scenario.theta() >= 0);
        }
    }

    /** Those of the stresses or, where the job has none, of a scan's leading inputs. */
    static List<End> ends(Results results) {
        boolean scan = ResultRecords.stresses(results).isEmpty();
        List<End> ends = new ArrayList<>();
        for (ResultRecords.Series series : ResultRecords.series(results).stream()
                .filter(own -> own.scanned() == scan)
                .limit(scan ? MOST_SCANNED : Long.MAX_VALUE)
                .toList()) {
            End first = new End(series, series.scenarios().get(0));
            End last = new End(series, series.scenarios().get(series.scenarios().size() - 1));
            boolean below = first.scenario.theta() < 0 && !first.name().ignoresTheta();
            if (below) {
                ends.add(first);
            }
            if (!below || last.scenario.theta() > 0) {
                ends.add(last);
            }
        }
        return ends;
    }

    /** All rows, or else the gravest that fit: those where a gate fails, and then those of the largest effect. */
    private List<End> onFirstPage() {
        List<End> all = ends(report.results());
        List<End> gravest = all.stream()
                .sorted(Comparator.comparing((End end) -> failing(end) == 0)
                        .thenComparingDouble(end -> -report.data().effect(end.scenario)))
                .toList();
        int fitting = 0;
        int lines = 0;
        for (End end : gravest) {
            lines += 1
                    + Math.max(
                            end.name().stress().length() / NAME_LETTERS,
                            StressWords.of(report.results(), end.series, end.scenario)
                                            .length()
                                    / WORDS_LETTERS);
            fitting += fitting == 0 || lines <= LINES ? 1 : 0;
        }
        return fitting == all.size() ? all : gravest.subList(0, fitting);
    }

    boolean fitsFirstPage() {
        return onFirstPage().size() == ends(report.results()).size();
    }

    void writeOnFirstPage(Page page) {
        List<End> ends = onFirstPage();
        int all = ends(report.results()).size();
        write(page, ends);
        if (ends.size() < all) {
            page.note("The first page has room for " + ends.size() + " of " + all
                    + " rows. Those with a failing gate come first, and then those of the largest effect. All stand under \""
                    + OverviewSection.QUESTION + "\"");
        }
    }

    void writeInFull(Page page) {
        List<End> all = ends(report.results());
        List<End> ends = report.first(MOST_ROWS, all);
        write(page, ends);
        ReportView.noteRest(page, ends.size(), all.size(), "rows");
    }

    private void write(Page page, List<End> ends) {
        Results results = report.results();
        if (ends.isEmpty()) {
            return;
        }
        List<String> metrics =
                report.data().chosenMetrics().stream().limit(MOST_METRICS).toList();
        Map<String, Double> baseline = ResultRecords.figures(results.baseline());
        List<List<Cell>> rows = new ArrayList<>();
        if (!metrics.isEmpty()) {
            rows.add(row(
                    List.of(Cell.text(Scope.UNTOUCHED.text()), Cell.BLANK, Cell.BLANK),
                    metrics,
                    baseline,
                    Metrics::isZeroAtBaseline,
                    Cell.BLANK));
        }
        for (End end : ends) {
            List<Cell> named = List.of(
                    Cell.text(end.name().stress()),
                    end.name().ignoresTheta() ? Cell.BLANK : Cell.value(end.scenario.theta()),
                    Cell.text(StressWords.of(results, end.series, end.scenario)));
            rows.add(row(
                    named,
                    metrics,
                    ResultRecords.figures(end.scenario.outcome()),
                    metric -> end.scenario.reweighted() && Metrics.OF_CHANGES.contains(Metrics.ofFirstModel(metric)),
                    gates(end)));
        }
        List<String> header = new ArrayList<>(List.of("Stress", "θ", "What it does"));
        metrics.forEach(metric -> header.add(report.data().title(metric, ResultRecords.movesValues(results))));
        header.add("Gates");
        boolean scan = ends.get(0).series.scanned();
        int inputs = results.scan().size();
        String title = !scan
                ? "The stresses"
                : inputs <= MOST_SCANNED
                        ? "The inputs"
                        : "The " + MOST_SCANNED + " of " + inputs + " inputs that matter most";
        page.table(Grid.of(title, Scope.of("Each as far as it was taken"), header, rows)
                .styled("overview"));
        notes(page, ends, header);
    }

    /** An {@code idle} metric measures a change that cannot happen in this row, and is left blank. */
    private static List<Cell> row(
            List<Cell> named, List<String> metrics, Map<String, Double> figures, Predicate<String> idle, Cell gates) {
        List<Cell> row = new ArrayList<>(named);
        metrics.forEach(metric -> row.add(idle.test(metric) ? Cell.BLANK : Cell.metric(metric, figures)));
        row.add(gates);
        return row;
    }

    private void notes(Page page, List<End> ends, List<String> header) {
        List<String> notes = new ArrayList<>();
        if (header.stream().anyMatch(title -> title.endsWith("*"))) {
            notes.add(ReportData.LABELS_STAY);
        }
        List<String> partlySet = ends.stream()
                .filter(end -> !end.name().ignoresTheta()
                        && !end.series.scanned()
                        && report.data().setsOutright(end.series.name()))
                .map(end -> end.series.name().isEmpty() ? "the stress" : end.series.name())
                .distinct()
                .toList();
        if (!partlySet.isEmpty()) {
            notes.add("Some targets of " + Names.list(partlySet) + " are set outright, and are the same at every θ.");
        }
        if (!verdicts().isEmpty()
                && ends.stream()
                        .anyMatch(end -> !end.name().ignoresTheta()
                                && end.series.scenarios().size() > 1)) {
            notes.add("A row's gates were judged at every θ that was run on that side of 0.");
        }
        if (!notes.isEmpty()) {
            page.note(String.join(" ", notes));
        }
    }

    private List<Results.Verdict> verdicts() {
        return Lists.filter(report.results().gates(), verdict -> !ResultRecords.judgedOnce(verdict));
    }

    private int failing(End end) {
        return Lists.filter(verdicts(), verdict -> verdict.failures().stream().anyMatch(end::covers))
                .size();
    }

    private Cell gates(End end) {
        List<Results.Verdict> verdicts = verdicts();
        int failed = failing(end);
        String stress = end.series.scanned() ? "" : end.series.name();
        int unsure = Lists.filter(
                        verdicts,
                        verdict -> verdict.inconclusive() != null
                                || verdict.untested().contains(stress))
                .size();
        if (failed > 0) {
            return Cell.text(failed + (failed == 1 ? " fails" : " fail"), "fails");
        } else if (unsure > 0) {
            return Cell.text(unsure + " undecided");
        }
        return verdicts.isEmpty() ? Cell.BLANK : Cell.text(verdicts.size() == 1 ? "holds" : "all hold", "holds");
    }
}
