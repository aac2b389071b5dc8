package io.qstress.internal.report;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.words.NumberStyle;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the stress that the control is on does to each column, or to the rows' weights. */
record MoveSection(ReportView report) implements Section {
    private static final int MOST_LISTED = 24;
    private static final int MOST_DRAWN = 8;
    private static final int MOST_OF_AUDIT = 8;
    private static final int DRAWN_OF_AUDIT = 3;

    @Override
    public Heading heading() {
        return new Heading("move", "What does a stress do to the data?");
    }

    @Override
    public boolean applies() {
        return !report.stresses().isEmpty();
    }

    @Override
    public void write(Page page) {

        report.forEachStress(page, view -> {
            page.following(view.frames(t -> view.name(t).label() + ": " + view.words(t) + "."));
            page.note(method(view));
            int all = view.scenario(0).columns().size();
            int listed = Math.min(all, report.most(view.isAudits() ? MOST_OF_AUDIT : MOST_LISTED));
            if (!view.reweighted()) {
                columns(page, view, listed);
            }
            // The section on the worst stress draws the columns of one that was found.
            int drawn = view.found().isPresent()
                    ? 0
                    : Math.min(listed, report.most(view.isAudits() ? DRAWN_OF_AUDIT : MOST_DRAWN));
            List<Chart> charts = new ArrayList<>(view.reweighted() ? new WeightCharts(view).all() : List.of());
            IntStream.range(0, drawn).forEach(c -> charts.addAll(new ColumnCharts(view, c).all()));
            page.charts(charts);
            if (view.found().isEmpty()) {
                new TargetsTable(report, view, listed).write(page);
                ReportView.noteRest(page, drawn, all, "columns' charts");
            }
            ReportView.noteRest(page, listed, all, "columns");
        });
    }

    private String method(StressView view) {
        if (view.reweighted()) {
            return view.found().isPresent()
                    ? "No value changes. Each row's weight is multiplied by a factor for each of its ranges and categories."
                    : "No value changes. The rows get new weights, the nearest to the old in relative entropy that meet the targets.";
        }
        List<ColumnMaps> maps = Lists.flatMap(
                view.moves().values(), move -> move.maps().stream().toList());
        String outright = !view.name(0).ignoresTheta()
                        && !view.series().scanned()
                        && report.data().setsOutright(view.series().name())
                ? " A target that is set outright is met in full at every θ."
                : "";
        if (maps.isEmpty()) {
            return "As few rows change as can meet the targets, and a seeded hash picks them." + outright;
        }
        return (maps.stream().anyMatch(own -> Rules.scatters(own.plan().perturbation()))
                        ? "Where a shock takes a share of the rows or adds noise, a seeded hash of each row decides, and the rows do not keep their order."
                        : "Each numeric column keeps its rows in the same order.")
                + " Missing values stay as they are, unless a target says otherwise." + outright;
    }

    private void columns(Page page, StressView view, int listed) {
        List<String> header = List.of(
                "Column", "What happens", "How", "Rows with a value", "Without", "W2", "Root mean square change");
        Map<String, Results.Observed> observed =
                view
                        .stressed()
                        .map(Results.Stressed::columns)
                        .orElse(report.results().columns())
                        .stream()
                        .collect(Collectors.toMap(Results.Observed::name, column -> column));
        Collection<SolvedMove> moves = view.moves().values();
        page.table(Grid.following(
                "Column by column",
                view.atTheta(),
                header,
                view.frames(t -> Lists.map(view.scenario(t).columns().subList(0, listed), moved -> {
                    Optional<Results.Observed> before = Optional.ofNullable(observed.get(moved.name()));
                    List<SolvedMove> own =
                            Lists.filter(moves, move -> move.fitted().column().equals(moved.name()));
                    String words = own.stream()
                            .map(move -> move.inWords(t))
                            .filter(phrase -> !phrase.isEmpty())
                            .collect(Collectors.joining(", and "));
                    boolean shifts = moved.rmsMove() > 0 || moved.w2() > 0;
                    return List.of(
                            Cell.text(report.data()
                                    .fit()
                                    .table()
                                    .field(moved.name())
                                    .title()),
                            Cell.text(
                                    words.isEmpty()
                                            ? "no target changes"
                                            : (view.found().isPresent() ? "" : lead(own, t)) + words),
                            own.stream()
                                    .flatMap(move -> move.maps().stream())
                                    .findFirst()
                                    .map(maps -> Cell.text(how(maps, moved, before)))
                                    .orElse(Cell.BLANK),
                            before.map(column -> Cell.number((double) column.count()))
                                    .orElse(Cell.BLANK),
                            before.filter(column -> column.missing() > 0)
                                    .map(column -> Cell.number((double) column.missing()))
                                    .orElse(Cell.BLANK),
                            shifts && !Double.isNaN(moved.w2()) ? Cell.number(moved.w2()) : Cell.BLANK,
                            shifts ? Cell.number(moved.rmsMove()) : Cell.BLANK);
                }))));
    }

    /** A shock is made as it is stated, while rows may miss a target. */
    private static String lead(List<SolvedMove> moves, int position) {
        if (moves.stream().allMatch(move -> isUniform(move, position))) {
            return "in every row: ";
        }
        return moves.stream()
                        .allMatch(move -> move.maps()
                                .filter(maps ->
                                        Rules.of(maps.plan().perturbation()).shock() != null)
                                .isPresent())
                ? ""
                : "the target: ";
    }

    /** Whether a move scales or shifts every row alike, so that its targets would only repeat that. */
    static boolean isUniform(SolvedMove move, int position) {
        return move.maps()
                .filter(maps -> maps.plan().perturbation().where().isEmpty()
                        && !Rules.scatters(maps.plan().perturbation()))
                .filter(maps -> Rules.of(maps.plan().perturbation()).shock() != null
                        || MoveWords.asShock(move.goals(position), maps).isPresent())
                .isPresent();
    }

    private static String how(ColumnMaps column, Results.Moved moved, Optional<Results.Observed> observed) {
        Perturbation perturbation = column.plan().perturbation();
        return switch (perturbation.smoothing()) {
                    case NONE ->
                        Rules.of(perturbation).shock() != null
                                ? "a plain shock"
                                : "the least change that meets the targets";
                    case STRETCH -> "stretched linearly between the targets";
                    case POLYNOMIAL, C1 ->
                        "the nearest rising polynomials of degree " + moved.degree()
                                + (perturbation.smoothing() == Smoothing.C1 ? ", with no jump in slope" : "")
                                + observed.map(own ->
                                                ", which alone make a W2 of " + NumberStyle.plain(own.smoothingW2()))
                                        .orElse("");
                }
                + (perturbation.snap() ? ", then to the nearest value that the column has" : "");
    }
}
