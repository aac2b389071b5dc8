package io.qstress.internal.report;

import io.qstress.internal.analysis.Dependence;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.NumberStyle;
import io.qstress.internal.words.ScenarioName;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** The evidence that a move keeps the dependence between columns. */
record DependenceSection(ReportView report) implements Section {
    private static final int MOST_PAIRS = 6;

    @Override
    public Heading heading() {
        return new Heading("dependence", "Do the columns still go together?");
    }

    @Override
    public boolean applies() {
        return !report.data().dependence().pairs().isEmpty();
    }

    @Override
    public void write(Page page) {

        Dependence dependence = report.data().dependence();
        ToDoubleFunction<Dependence.Pair> change =
                pair -> Double.isNaN(pair.after()) ? 2 : Math.abs(pair.after() - pair.before());
        // Noise in the last digits must not decide the order.
        List<Dependence.Pair> pairs = dependence.pairs().stream()
                .sorted(Comparator.comparingLong(pair -> -Math.round(1e6 * change.applyAsDouble(pair))))
                .toList();
        List<Dependence.Pair> shown = pairs.subList(0, Math.min(MOST_PAIRS, pairs.size()));
        page.paragraph(
                "A move keeps each column's order, so rank correlations stay as they were, except where values merge, a tie is split, noise is added or only some rows move."
                        + (dependence.derived().isEmpty()
                                ? ""
                                : " A derived column is computed again from the moved ones, and need not keep its order. Here that is "
                                        + Names.list(dependence.derived()) + ".")
                        + " These are Spearman's correlations, in a seeded, unweighted sample of "
                        + Numbers.count(dependence.rows()) + " rows.");
        Function<String, Cell> column =
                name -> Cell.text(name + (dependence.derived().contains(name) ? " (derived)" : ""));
        page.table(Grid.of(
                "The rank correlations that change most",
                Scope.of(ScenarioName.of(
                                report.results(),
                                dependence.at().stress(),
                                null,
                                dependence.at().theta())
                        .label()),
                List.of("Changed column", "Other column", Scope.UNTOUCHED.text(), StressSection.STRESSED),
                Lists.map(
                        shown,
                        pair -> List.of(
                                column.apply(pair.first()),
                                column.apply(pair.second()),
                                Cell.number(pair.before()),
                                Cell.number(pair.after())))));
        if (shown.size() < pairs.size()) {
            double rest = change.applyAsDouble(pairs.get(shown.size()));
            page.note("Of the other pairs that were measured, "
                    + (rest < 1e-6 ? "none changes." : "none changes by more than " + NumberStyle.plain(rest) + "."));
        }
    }
}
