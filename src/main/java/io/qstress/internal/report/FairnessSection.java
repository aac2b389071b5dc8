package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** How the favourable decisions fall among groups. */
record FairnessSection(ReportView report) implements Section {
    private static final String RATE = "positiveRate";
    private static final int MOST_STRESSES = 200;

    @Override
    public Heading heading() {
        return new Heading("fairness", "Is the model fair to each group?");
    }

    @Override
    public boolean applies() {
        return !report.results().baseline().fairness().isEmpty();
    }

    @Override
    public void write(Page page) {

        report.results().baseline().fairness().forEach((column, parity) -> {
            groups(page, column, parity);
            ratios(page, column);
        });
        page.note(
                "The ratio is the lowest share of favourable decisions over the highest. The gap is the widest difference in that share among rows with the same outcome."
                        + " These figures are evidence, and no legal test."
                        + (ResultRecords.movesValues(report.results())
                                ? " Under a stress the gap assumes that the true outcomes stay as they were."
                                : ""));
    }

    private static void groups(Page page, String column, ValidationResults.Parity parity) {
        List<String> header = List.of(
                column,
                "Rows",
                "Favourable decisions",
                Cell.FROM,
                Cell.TO,
                "Where the outcome is favourable",
                Cell.FROM,
                Cell.TO,
                "Where it is not",
                Cell.FROM,
                Cell.TO,
                "Remark");
        page.table(Grid.of(
                "Favourable decisions by " + column, Scope.UNTOUCHED, header, Lists.map(parity.groups(), group -> {
                    List<Cell> row = new ArrayList<>(List.of(Cell.text(group.group()), Cell.number(group.rows())));
                    BiConsumer<String, Double> share = (name, value) -> {
                        row.add(value.isNaN() ? Cell.BLANK : Cell.of(true, value));
                        row.addAll(Cell.ends(RATE, group.intervals().get(name)));
                    };
                    share.accept("approvalRate", group.approvalRate());
                    share.accept("rightApprovalRate", group.rightApprovalRate());
                    share.accept("wrongApprovalRate", group.wrongApprovalRate());
                    row.add(group.compared() ? Cell.BLANK : Cell.text("too small to compare"));
                    return row;
                })));
    }

    private void ratios(Page page, String column) {
        List<List<Cell>> rows = new ArrayList<>(
                List.of(row(Scope.UNTOUCHED.text(), report.results().baseline(), column)));
        report.first(MOST_STRESSES, OverviewTable.ends(report.results()))
                .forEach(end -> rows.add(row(end.name().label(), end.scenario().outcome(), column)));
        page.table(Grid.of(
                "Parity by " + column,
                rows.size() == 1 ? Scope.UNTOUCHED : Scope.of("Untouched rows, and each stress as far as it was taken"),
                List.of("Rows", "Approval ratio", "Gap in error rates", "Challenger's ratio", "Challenger's gap"),
                rows));
    }

    private static List<Cell> row(String name, Results.Outcome outcome, String column) {
        List<Cell> row = new ArrayList<>(List.of(Cell.text(name)));
        for (Optional<Results.Outcome> model :
                List.of(Optional.of(outcome), Optional.ofNullable(outcome.challenger()))) {
            row.addAll(model.map(own -> own.fairness().get(column))
                    .map(parity -> List.of(Cell.number(parity.approvalRatio()), Cell.of(true, parity.oddsGap())))
                    .orElse(List.of(Cell.BLANK, Cell.BLANK)));
        }
        return row;
    }
}
