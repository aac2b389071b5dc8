package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.constraint.Rules;
import io.qstress.internal.metric.Flips;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Page;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Which rows change their decision, by their value in a moved column. */
record FlipsSection(ReportView report) implements Section {
    private static final int MOST_OF_AUDIT = 3;

    @Override
    public Heading heading() {
        return new Heading("flips", "Where do decisions flip?");
    }

    @Override
    public boolean applies() {
        return report.stresses().stream().anyMatch(view -> !binned(view).isEmpty());
    }

    @Override
    public void write(Page page) {

        report.forEachStress(page, view -> {
            List<Integer> drawn =
                    report.first(view.isAudits() ? MOST_OF_AUDIT : Evaluation.BINNED_COLUMNS, binned(view));
            if (drawn.isEmpty()) {
                page.note("This is not drawn for " + view.name(0).stress()
                        + ". It is drawn for a stress of the job that changes a numeric column's values.");
                return;
            }
            page.charts(Lists.flatMap(drawn, move -> charts(view, move)));
            List<String> leftOut = view.moves().entrySet().stream()
                    .filter(move -> !drawn.contains(move.getKey()))
                    .flatMap(move -> move.getValue().maps().stream())
                    .map(column -> column.plan().column())
                    .toList();
            page.note(
                    "Drawn from up to 60 bins of about equal size that cover all ranked rows, each shown at its upper edge. No single row is shown."
                            + (leftOut.isEmpty()
                                    ? ""
                                    : " To keep the report small, the charts of " + Names.list(leftOut)
                                            + " are left out."
                                            + (view.isAudits() ? "" : " List a column first in perturb to see them.")));
        });
    }

    /** The places of the stress's moves whose flips were counted. */
    private List<Integer> binned(StressView view) {
        return Lists.filter(view.moves().keySet(), report.data().evaluation().flips()::containsKey);
    }

    private List<Chart> charts(StressView view, int move) {
        ColumnMaps column = report.data().fit().solved().get(move).maps().orElseThrow();
        Flips flips = requireNonNull(report.data().evaluation().flips().get(move));
        int first = view.variant(0);
        String name = column.plan().column();
        double[] edges = flips.edges;
        boolean twoSided = report.task().twoSided();
        String up = twoSided ? "To positive" : "To another class";
        Function<IntFunction<double[]>, List<Chart.Frame>> rates = counts -> view.frames(t -> {
            double[] flipped = counts.apply(first + t);
            return new Chart.Frame(Numbers.array(edges.length, bin -> flipped[bin] / flips.weights[bin]));
        });
        Chart rate = Chart.over(
                        "Flips by " + name, view.atTheta(), "Untouched " + name, edges, "Share of the bin's rows")
                .percent(true)
                .fromZero()
                .add(up, Chart.Kind.LINE, Chart.SECOND, rates.apply(flips::up));
        if (twoSided) {
            rate.add("To negative", Chart.Kind.LINE, Chart.COLOURS.get(2), rates.apply(flips::down));
        }
        if (Rules.of(column.plan().perturbation()).shock() != null) {
            return List.of(rate);
        }
        Function<IntFunction<double[]>, List<Chart.Frame>> marked = counts -> view.frames(t -> {
            double[] flipped = counts.apply(first + t);
            double[] old = IntStream.range(0, edges.length)
                    .filter(bin -> flipped[bin] > 0)
                    .mapToDouble(bin -> edges[bin])
                    .toArray();
            return new Chart.Frame(
                    old, Arrays.stream(old).map(column.map(t)::move).toArray());
        });
        Chart local = Chart.over("Old and new " + name, view.atTheta(), "Untouched " + name, edges, "")
                .add(
                        StressSection.STRESSED,
                        Chart.Kind.LINE,
                        Chart.FIRST,
                        view.frames(t -> new Chart.Frame(
                                Arrays.stream(edges).map(column.map(t)::move).toArray())))
                .add("No change", Chart.Kind.DASHED, Chart.UNTOUCHED, edges)
                .add("Some flip " + up.toLowerCase(Locale.ROOT), Chart.Kind.UP, Chart.SECOND, marked.apply(flips::up));
        if (twoSided) {
            local.add("Some flip to negative", Chart.Kind.DOWN, Chart.COLOURS.get(2), marked.apply(flips::down));
        }
        return List.of(rate, local);
    }
}
