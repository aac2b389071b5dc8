package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.MoveWords;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The quantiles, shares and other statistics that a stress aims at, and where the rows take them.
 *
 * @param columns how many of the stress's columns are listed
 */
record TargetsTable(ReportView report, StressView view, int columns) {
    private static final int MOST_OF_COLUMN = 25;

    void write(Page page) {
        // Only the extremes of a column that changes alike in every row have targets, and they would say less than its
        // words.
        int[] listed = Lists.indexes(
                columns,
                c -> view.mapping(moved(0, c).name())
                        .filter(move ->
                                IntStream.range(0, view.thetas().length).anyMatch(t -> MoveSection.isUniform(move, t)))
                        .isEmpty());
        List<String> header =
                List.of("Column", "Figure", Scope.UNTOUCHED.text(), "Target", "Reached", "Rows on the target");
        page.table(Grid.following(
                "The targets",
                view.atTheta(),
                header,
                view.frames(t -> IntStream.of(listed)
                        .boxed()
                        .flatMap(c -> rows(moved(t, c)))
                        .toList())));
        if (IntStream.of(listed)
                .mapToObj(c -> moved(0, c))
                .anyMatch(own ->
                        Math.max(own.constraints().size(), own.statistics().size()) > MOST_OF_COLUMN)) {
            page.note("Of a column's targets, at most " + MOST_OF_COLUMN + " quantiles and " + MOST_OF_COLUMN
                    + " other figures are shown. results.json has them all.");
        }
        if (!view.reweighted()
                && IntStream.of(listed)
                        .anyMatch(c -> report.data()
                                .fit()
                                .table()
                                .law(moved(0, c).name())
                                .isPresent())) {
            page.note(
                    "A law meets its targets exactly. The rows that are drawn from it stray by chance, and most where its curve is steep.");
        }
    }

    private Results.Moved moved(int t, int column) {
        return view.scenario(t).columns().get(column);
    }

    /** The constraints that move furthest, by rising level. */
    static List<Results.Constraint> leading(Results.Moved moved) {
        return moved.constraints().stream()
                .sorted(Comparator.comparingDouble(k -> -Math.abs(k.target() - k.observed())))
                .limit(MOST_OF_COLUMN)
                .sorted(Comparator.comparingDouble(Results.Constraint::level))
                .toList();
    }

    private static Stream<List<Cell>> rows(Results.Moved moved) {
        Cell column = Cell.text(moved.name());
        Stream<List<Cell>> quantiles = leading(moved).stream()
                .map(k -> List.of(
                        column,
                        Cell.text(MoveWords.level(k.level()) + (k.target() == k.observed() ? ", kept" : "")),
                        Cell.value(k.observed()),
                        Cell.value(k.target()),
                        Cell.value(k.achieved()),
                        Double.isNaN(k.mass()) ? Cell.BLANK : Cell.of(true, k.mass())));
        Stream<List<Cell>> statistics = moved.statistics().stream()
                .limit(MOST_OF_COLUMN)
                .map(own -> {
                    DoubleFunction<Cell> cell = value ->
                            Goal.isShare(own) && !Double.isNaN(value) ? Cell.of(true, value) : Cell.value(value);
                    return List.of(
                            column,
                            Cell.text(Goal.title(own)),
                            cell.apply(own.observed()),
                            cell.apply(own.target()),
                            cell.apply(own.achieved()),
                            Cell.BLANK);
                });
        return Stream.concat(quantiles, statistics);
    }
}
