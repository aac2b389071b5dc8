package io.qstress.internal.report;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.marginal.LawMarginal;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.transport.MoveWords;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** What was done to each perturbed column. */
record MoveSection(View view, Page page) {
    private static final int POINTS = 4000;
    private static final int BINS = 36;
    private static final int MOST_CONSTRAINTS = 25;
    private static final double TAIL = 0.0025;

    void write() {
        view.section(page, "move", "The move", () -> {
            String theta = " θ says how much of the move is made: 1 and −1 are its two ends.";
            if (view.reweighted()) {
                page.paragraph(
                        view.stressed().worst() != null
                                ? "No value changes. The weight of each row is multiplied by the factors of its cells. θ scales the logarithms of the factors, from 0 to 1."
                                : "No value changes. The rows get new weights, the nearest to the old in relative entropy that meet the targets."
                                        + theta);
                new TargetCharts(view, page).weights();
            } else {
                page.paragraph(
                        view.maps().isEmpty()
                                ? "As few rows change as can meet the targets, and a seeded hash picks them." + theta
                                : view.maps().values().stream()
                                                .anyMatch(own -> Rules.scatters(
                                                        own.plan().perturbation()))
                                        ? "Where a shock takes a share of the rows or adds noise, a seeded hash of each row decides, and the rows do not keep their order."
                                                + theta
                                        : "Each numeric column keeps its rows in the same order, and only its quantiles move."
                                                + theta
                                                + " W2 is the size of the move, in the column's units: the root mean square distance between the two quantile functions.");
            }
            IntStream.range(0, view.columns()).forEach(this::column);
            if (view.columns() < view.stressed().columns().size()) {
                page.note("The first " + view.columns() + " of "
                        + view.stressed().columns().size() + " moved columns are drawn. results.json has them all.");
            }
        });
    }

    private void column(int c) {
        Results.Observed observed = view.stressed().columns().get(c);
        IntFunction<Results.Moved> moved =
                t -> view.scenarios().get(t).columns().get(c);
        String title = view.data().fit().table().field(observed.name()).title();
        page.text("h3", title);
        Optional<ColumnMaps> maps =
                Lists.first(view.maps().values(), own -> own.plan().column().equals(observed.name()));
        if (maps.isPresent()) {
            mapped(maps.get(), observed, moved, c);
        } else {
            page.note(Numbers.count(observed.count()) + " rows have a value"
                    + (observed.missing() == 0 ? "." : ", and " + Numbers.count(observed.missing()) + " have none."));
        }
        List<Chart> charts = new ArrayList<>();
        view.weights()
                .flatMap(weights -> weights.observedCurve(observed.name()))
                .ifPresent(curve -> charts.add(quantiles(title, curve, moved)));
        new TargetCharts(view, page).statistics(moved, charts);
        if (!moved.apply(0).constraints().isEmpty()) {
            constraints(moved);
        }
        if (maps.filter(own -> own.marginal() instanceof LawMarginal).isPresent()) {
            page.note(
                    "The moved law meets its targets exactly. \"Achieved\" is the quantile of the rows drawn from it, which strays by chance, and most where the curve is steep.");
        }
    }

    private void mapped(ColumnMaps column, Results.Observed observed, IntFunction<Results.Moved> moved, int c) {
        Perturbation perturbation = column.plan().perturbation();
        page.note(Numbers.count(observed.count()) + " rows ranked"
                + (observed.missing() == 0
                        ? ""
                        : ", " + Numbers.count(observed.missing()) + " missing and left as they are")
                + perturbation
                        .where()
                        .map(where -> ", among those where " + Secrets.redact(where))
                        .orElse("") + ". "
                + switch (perturbation.smoothing()) {
                    case NONE ->
                        Rules.of(perturbation).shock() != null
                                ? "A plain shock."
                                : "The least move that meets the targets.";
                    case STRETCH -> "Stretched linearly between the targets.";
                    case POLYNOMIAL, C1 ->
                        "The nearest rising polynomials of degree "
                                + moved.apply(0).degree()
                                + (perturbation.smoothing() == Smoothing.C1 ? ", with no jump in slope" : "")
                                + ". Smoothing alone makes a W2 of " + Numbers.rounded(observed.smoothingW2(), 3) + ".";
                }
                + (perturbation.snap() ? " Each moved value goes to the nearest that the column has." : ""));
        double[] curve =
                ResultRecords.Moved.levels().map(column.marginal()::quantile).toArray();
        boolean inOrder = !Rules.scatters(perturbation);
        List<Chart> charts = new ArrayList<>(
                inOrder
                        ? List.of(quantiles(title(column), curve, moved), histograms(column))
                        : List.of(histograms(column)));
        if (view.thetas().length > 1) {
            double[] w2 = view.overTheta(s -> s.columns().get(c).w2());
            double[] rms = view.overTheta(s -> s.columns().get(c).rmsMove());
            Chart size = Chart.overTheta("Size of the move", view.thetas(), inOrder ? "W2" : title(column))
                    .fromZero();
            if (inOrder) {
                size.add("W2", Chart.Kind.LINE, Chart.MOVED, w2);
            }
            charts.add(size.add("Moved rows, root mean square", Chart.Kind.DASHED, Chart.SECOND, rms));
        } else {
            page.note(
                    inOrder
                            ? "W2 is " + Numbers.rounded(moved.apply(0).w2(), 4) + "."
                            : "The rows move by "
                                    + Numbers.rounded(moved.apply(0).rmsMove(), 4) + " (root mean square).");
        }
        Map<Integer, Double> byDegree = observed.w2ByDegree();
        if (!byDegree.isEmpty()) {
            double[] degrees = Numbers.array(byDegree.keySet(), degree -> degree);
            charts.add(Chart.over("Choice of the degree", "Degree", degrees, "W2 at the furthest θ")
                    .fromZero()
                    .add("W2", Chart.Kind.LINE, Chart.MOVED, Numbers.array(byDegree.values()))
                    .rule("x", moved.apply(0).degree(), "chosen")
                    .note("The lowest degree whose W2 is within 5% of degree 50's is chosen."));
        }
        page.charts(charts);
    }

    private void constraints(IntFunction<Results.Moved> moved) {
        Function<Results.Constraint, List<String>> cells = k -> List.of(
                MoveWords.level(k.level()),
                Numbers.brief(k.observed()),
                Numbers.brief(k.target()),
                move(k),
                Numbers.brief(k.achieved()),
                Numbers.percent(k.mass()));
        List<String> header = List.of("Quantile", "Observed", "Target", "Move", "Achieved", "Rows on the target");
        page.slidingTable(header, view.frames(t -> Lists.map(shown(moved.apply(t)), cells)));

        if (moved.apply(0).constraints().size() > MOST_CONSTRAINTS) {
            page.note("The " + MOST_CONSTRAINTS
                    + " constraints that move furthest are shown. results.json has them all.");
        }
    }

    private String title(ColumnMaps column) {
        return view.data().fit().table().field(column.plan().column()).title();
    }

    private static String move(Results.Constraint constraint) {
        double move = constraint.target() - constraint.observed();
        return move == 0 ? "kept" : !Double.isFinite(move) ? "" : (move > 0 ? "+" : "") + Numbers.rounded(move, 4);
    }

    private static List<Results.Constraint> shown(Results.Moved moved) {
        return moved.constraints().stream()
                .sorted(Comparator.comparingDouble(k -> -Math.abs(k.target() - k.observed())))
                .limit(MOST_CONSTRAINTS)
                .sorted(Comparator.comparingDouble(Results.Constraint::level))
                .toList();
    }

    private Chart quantiles(String title, double[] observed, IntFunction<Results.Moved> moved) {
        double[] percents = IntStream.rangeClosed(0, 100).asDoubleStream().toArray();
        List<Chart.Frame> curves =
                view.frames(t -> new Chart.Frame(Numbers.array(moved.apply(t).curve())));
        List<Chart.Frame> targets = view.frames(t -> {
            List<Results.Constraint> shown = shown(moved.apply(t));
            return new Chart.Frame(Numbers.array(shown, k -> 100 * k.level()), Numbers.array(shown, k -> k.target()));
        });
        Chart chart = Chart.over("Quantiles", "Percentile", percents, title)
                .add("Observed", Chart.Kind.DASHED, Chart.OBSERVED, observed)
                .add("Moved", Chart.Kind.LINE, Chart.MOVED, curves);
        return moved.apply(0).constraints().isEmpty()
                ? chart
                : chart.add("Targets", Chart.Kind.DOTS, Chart.SECOND, targets);
    }

    /** The column's histograms before and after the move, from evenly spaced quantiles and their images under the map. */
    private Chart histograms(ColumnMaps column) {
        double[] before = Numbers.array(POINTS, i -> column.marginal().quantile((i + 0.5) / POINTS));
        List<double[]> after = view.frames(t -> IntStream.range(0, POINTS)
                .mapToDouble(i -> column.map(t).atRank((i + 0.5) / POINTS, before[i]))
                .sorted()
                .toArray());
        int cut = (int) (TAIL * POINTS);
        int last = POINTS - 1 - cut;
        double low = after.stream().mapToDouble(values -> values[cut]).reduce(before[cut], Math::min);
        double high = after.stream().mapToDouble(values -> values[last]).reduce(before[last], Math::max);
        double width = high > low ? (high - low) / BINS : Math.max(1, Math.abs(low)) / BINS;
        UnaryOperator<double[]> shares = values -> {
            double[] bins = new double[BINS];
            Arrays.stream(values)
                    .filter(x -> x >= low && x <= high)
                    .forEach(x -> bins[Math.min(BINS - 1, (int) ((x - low) / width))] += 1.0 / POINTS);
            return bins;
        };
        double[] middles = Numbers.array(BINS, i -> low + (i + 0.5) * width);
        List<Chart.Frame> moved =
                after.stream().map(shares).map(Chart.Frame::new).toList();
        return Chart.over("Distribution", title(column), middles, "Share of rows")
                .percent(true)
                .fromZero()
                .add("Observed", Chart.Kind.AREA, Chart.OBSERVED, shares.apply(before))
                .add("Moved", Chart.Kind.AREA, Chart.MOVED, moved)
                .note("From 4,000 evenly spaced quantiles. The outer 0.25% at each end may be off the chart.");
    }
}
