package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.words.GateBreaches;
import io.qstress.internal.words.WorstGroup;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The slices: the groups that fare worst under any stress, and every group under the stress that the control is on. */
record GroupsSection(ReportView report) implements Section {
    private static final List<String> UNTOUCHED = Lists.words("mean positiveRate accuracy auc mae actualToExpected");
    private static final int MOST_LISTED = 400;
    private static final int MOST_METRICS = 8;
    private static final int MOST_WORST = 8;
    private static final int MOST_LEVELS = 2;

    @Override
    public Heading heading() {
        return new Heading(
                "groups",
                (report.stresses().isEmpty() ? "How does each group fare?" : "Which groups are hit hardest?"));
    }

    @Override
    public boolean applies() {
        return report.hasModel() && !report.results().baseline().slices().isEmpty();
    }

    @Override
    public void write(Page page) {

        Map<String, Set<String>> failing = failing();
        if (report.stresses().isEmpty() || ValidationRecords.isValidation(report.results())) {
            untouched(page, failing);
        }
        if (!report.stresses().isEmpty()) {
            worst(page, failing);
            report.forEachStress(page, view -> new GroupCharts(report, view).write(page));
            page.note("Rows are grouped by their values before the stress. The number of rows stands in brackets.");
        }
        Set<String> sliced = Set.copyOf(Lists.map(report.results().baseline().slices(), WorstGroup::name));
        List<String> pooled = Lists.filter(failing.keySet(), name -> !sliced.contains(name));
        if (!pooled.isEmpty()) {
            page.note(
                    "Of the rare groups within \"(all others)\", these fail a gate, as the section on the gates shows: "
                            + Names.list(pooled) + ".");
        }
    }

    /** The gates that each group fails under any stress, by the group's name. The worst failure of the first gate comes first. */
    private Map<String, Set<String>> failing() {
        Map<String, Set<String>> failing = new LinkedHashMap<>();
        for (Results.Verdict verdict : Lists.filter(report.results().gates(), own -> own.each() != null)) {
            Lists.flatMap(GateBreaches.of(verdict.failures()), GateBreaches::entries)
                    .forEach(entry -> failing.computeIfAbsent(
                                    verdict.each() + " = " + entry.failure().group(), unused -> new LinkedHashSet<>())
                            .add(verdict.gate().name()));
        }
        return failing;
    }

    private static Cell fails(@Nullable Set<String> gates) {
        return gates == null ? Cell.BLANK : Cell.text(String.join("; ", gates), "fails");
    }

    private void untouched(Page page, Map<String, Set<String>> failing) {
        List<Results.Slice> all = report.results().baseline().slices();
        List<Results.Slice> shown = report.first(MOST_LISTED, all);
        List<String> metrics = report.first(
                MOST_METRICS, report.data().withOwn(UNTOUCHED, all.get(0).metrics()));
        List<String> header = new ArrayList<>(List.of("Group", "Rows"));
        metrics.forEach(metric -> header.add(Metrics.title(metric)));
        header.add(report.stresses().isEmpty() ? "Fails the gate" : "Fails the gate, under some stress");
        page.table(Grid.of("Group by group", Scope.UNTOUCHED, header, Lists.map(shown, slice -> {
            String name = WorstGroup.name(slice);
            List<Cell> row = new ArrayList<>(List.of(Cell.text(name), Cell.number((double) slice.rows())));
            metrics.forEach(metric -> row.add(Cell.metric(metric, slice.metrics())));
            row.add(fails(failing.get(name)));
            return row;
        })));
        ReportView.noteRest(page, shown.size(), all.size(), "groups");
    }

    private void worst(Page page, Map<String, Set<String>> failing) {
        String effect = report.task().effectMetric();
        List<Results.Slice> before = report.results().baseline().slices();
        List<WorstGroup> ranked = WorstGroup.ranked(report.results(), effect).stream()
                .sorted(Comparator.comparing(group -> !failing.containsKey(group.name())))
                .toList();
        int failed =
                Lists.filter(ranked, group -> failing.containsKey(group.name())).size();
        List<String> levels = report.data().chosenMetrics().stream()
                .filter(metric -> !Metrics.isZeroAtBaseline(metric)
                        && before.get(0).metrics().containsKey(metric))
                .limit(MOST_LEVELS)
                .toList();
        List<String> header = new ArrayList<>(List.of("Group", "Rows", "Worst under", "At θ", Metrics.title(effect)));
        levels.forEach(metric -> Collections.addAll(
                header, Metrics.title(metric) + ", untouched", report.data().title(metric, true) + ", stressed"));
        header.add("Fails the gate");
        List<List<Cell>> rows =
                Lists.map(report.first(Math.max(MOST_WORST, failed + MOST_WORST / 2), ranked), group -> {
                    List<Cell> row = new ArrayList<>(List.of(
                            Cell.text(group.name()),
                            Cell.number((double) group.slice().rows()),
                            group.scenario().series().isEmpty()
                                    ? Cell.BLANK
                                    : Cell.text(group.scenario().stress()),
                            group.scenario().ignoresTheta()
                                    ? Cell.BLANK
                                    : Cell.value(group.scenario().theta()),
                            Cell.metric(effect, group.value())));
                    levels.forEach(metric -> Collections.addAll(
                            row,
                            Cell.metric(metric, before.get(group.place()).metrics()),
                            Cell.metric(metric, group.slice().metrics())));
                    row.add(fails(failing.get(group.name())));
                    return row;
                });
        if (!rows.isEmpty()) {
            page.table(Grid.of("The worst groups", Scope.of("Each where it is affected most"), header, rows));
            page.note((failed == 0 ? "" : "Groups that fail a gate come first. ") + "Groups of fewer than "
                    + WorstGroup.LEAST_ROWS + " rows come last.");
        }
    }
}
