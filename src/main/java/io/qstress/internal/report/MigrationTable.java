package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;

/** Where each grade's rows are under one stress. */
record MigrationTable(StressView view) {
    /** More grades than this need a smaller font. */
    private static final int FEW_GRADES = 14;

    void write(Page page) {
        List<String> grades = view.data().grades();
        List<String> header = new ArrayList<>(List.of("From"));
        grades.forEach(grade -> header.add("to " + grade));
        header.add(view.data().fit().table().weight() == null ? "Rows" : "Weight");
        page.table(Grid.following(
                        "How the grades migrate",
                        view.atTheta(),
                        header,
                        view.frames(t -> rows(view.scenario(t).outcome().migration())))
                .styled(grades.size() > FEW_GRADES ? "heat dense" : "heat"));
        List<Double> edges = requireNonNull(view.data().task()).grades();
        page.note(
                "A row is a grade of the untouched rows, and its cells are their shares under the stress. Orange is a higher score, and blue a lower one. The grades' highest scores are "
                        + String.join(
                                ", ",
                                Lists.indexed(
                                        edges.size(), g -> Numbers.brief(edges.get(g)) + " (" + grades.get(g) + ")"))
                        + ". Grade " + grades.get(edges.size()) + " is open.");
    }

    private List<List<Cell>> rows(List<List<Double>> matrix) {
        return Lists.indexed(matrix.size(), was -> {
            double total =
                    matrix.get(was).stream().mapToDouble(weight -> weight).sum();
            List<Cell> row =
                    new ArrayList<>(List.of(Cell.text(view.data().grades().get(was))));
            for (int now = 0; now < matrix.size(); now++) {
                row.add(shaded(
                        matrix.get(was).get(now) / total,
                        now > was ? "213 94 0" : now < was ? "0 114 178" : "107 114 128"));
            }
            row.add(Cell.number(total));
            return row;
        });
    }

    private static Cell shaded(double share, String colour) {
        String style = "style=\"background:rgb(" + colour + "/" + Math.round(6 + 54 * Math.sqrt(share)) + "%)\"";
        return share > 0 ? new Cell(Numbers.percent(share), share, style) : Cell.BLANK;
    }
}
