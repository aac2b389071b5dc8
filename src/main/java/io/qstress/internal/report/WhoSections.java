package io.qstress.internal.report;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.metric.Flips;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Which rows the move affects: by the moved column's own value, and by group. */
record WhoSections(View view, Page page, ModelTask task) {
    void flips() {
        Map<Integer, Flips> all = view.data().evaluation().flips();
        List<Map.Entry<Integer, ColumnMaps>> drawn = view.maps().entrySet().stream()
                .filter(move -> all.containsKey(move.getKey()))
                .limit(view.columns())
                .toList();
        List<Chart> charts = drawn.stream()
                .flatMap(move -> flips(move.getValue(), requireNonNull(all.get(move.getKey()))))
                .toList();
        if (!task.decides() || view.maps().isEmpty() || view.isScan()) {
            return;
        }
        List<String> leftOut = view.maps().values().stream()
                .skip(drawn.size())
                .map(column -> column.plan().column())
                .toList();
        view.section(page, "flips", "Where decisions flip", () -> {
            page.paragraph(
                    "Drawn from up to 60 bins of about equal size that cover all ranked rows, each shown at its upper edge. No single row is shown.");
            page.charts(charts);
            if (!leftOut.isEmpty()) {
                page.note("To keep the report small, the charts of " + Names.list(leftOut)
                        + " are left out. List a column first in perturb to see them.");
            }
        });
    }

    private Stream<Chart> flips(ColumnMaps column, Flips flips) {
        int first = new ShownScenario(view.stressed().name(), view.scenarios().get(0))
                .variant(view.data().fit());
        String name = column.plan().column();
        double[] edges = flips.edges;
        Function<IntFunction<double[]>, List<Chart.Frame>> marked = counts -> view.frames(t -> {
            double[] old = IntStream.range(0, edges.length)
                    .filter(bin -> counts.apply(first + t)[bin] > 0)
                    .mapToDouble(bin -> edges[bin])
                    .toArray();
            return new Chart.Frame(
                    old, Arrays.stream(old).map(column.map(t)::move).toArray());
        });
        Function<IntFunction<double[]>, List<Chart.Frame>> rates = counts -> view.frames(t ->
                new Chart.Frame(Numbers.array(edges.length, bin -> counts.apply(first + t)[bin] / flips.weights[bin])));
        String up = task.twoSided() ? "To positive" : "To another class";
        List<Chart.Frame> images = view.frames(t ->
                new Chart.Frame(Arrays.stream(edges).map(column.map(t)::move).toArray()));
        Chart local = Chart.over("Old and new " + name, "Original " + name, edges, "Moved " + name)
                .add("No move", Chart.Kind.DASHED, Chart.OBSERVED, edges)
                .add("Moved", Chart.Kind.LINE, Chart.MOVED, images)
                .add(up, Chart.Kind.UP, Chart.SECOND, marked.apply(flips::up))
                .note("A mark is a bin in which some decisions flip.");
        Chart rate = Chart.over("Flips by " + name, "Original " + name, edges, "Share of the bin's rows")
                .percent(true)
                .fromZero()
                .add(up, Chart.Kind.LINE, Chart.SECOND, rates.apply(flips::up));
        if (task.twoSided()) {
            local.add("To negative", Chart.Kind.DOWN, Chart.COLOURS.get(2), marked.apply(flips::down));
            rate.add("To negative", Chart.Kind.LINE, Chart.COLOURS.get(2), rates.apply(flips::down));
        }
        return Rules.scatters(column.plan().perturbation()) ? Stream.of(rate) : Stream.of(local, rate);
    }

    void slices() {
        List<Results.Slice> groups = view.results().baseline().slices();
        if (groups.isEmpty()) {
            return;
        }

        view.section(page, "slices", "Group by group", () -> {
            List<Results.Scanned> scan = view.results().scan();
            String shown = !view.isScan()
                    ? ""
                    : " The move shown is that of " + scan.get(0).column() + ", which has the largest effect.";
            page.paragraph("Rows are grouped by their values before the move." + shown);
            Stream<String> columns = groups.stream().map(Results.Slice::column).distinct();
            page.charts(columns.flatMap(column -> byGroup(column, groups)).toList());
        });
    }

    /** The effect in each group of a column, and the model's level there. New weights change no score, so they get only the level. */
    private Stream<Chart> byGroup(String column, List<Results.Slice> groups) {
        String metric = task.effectMetric();
        String level = Lists.first(view.results().baseline().metrics().keySet(), Metrics::isShare)
                .orElse("mean");
        List<Integer> own = IntStream.range(0, groups.size())
                .filter(g -> groups.get(g).column().equals(column))
                .boxed()
                .toList();
        List<String> names = own.stream()
                .map(groups::get)
                .map(group -> ResultRecords.group(group) + " (" + Numbers.count(group.rows()) + ")")
                .toList();
        BiFunction<List<Results.Slice>, String, double[]> values = (slices, name) ->
                Numbers.array(own, g -> slices.get(g).metrics().getOrDefault(name, Double.NaN));
        Function<String, List<Chart.Frame>> moved = name -> view.frames(t ->
                new Chart.Frame(values.apply(view.scenarios().get(t).outcome().slices(), name)));
        Chart effects = Chart.of(Metrics.title(metric) + ", by " + column, column + " (rows)", names, metric)
                .percent(Metrics.isRate(metric))
                .add("Moved", Chart.Kind.BAR, Chart.MOVED, moved.apply(metric));
        Chart levels = Chart.of(Metrics.title(level) + ", by " + column, column + " (rows)", names, level)
                .percent(Metrics.isRate(level))
                .add("Baseline", Chart.Kind.BAR, Chart.OBSERVED, values.apply(groups, level))
                .add("Moved", Chart.Kind.BAR, Chart.MOVED, moved.apply(level));
        return view.reweighted() ? Stream.of(levels) : Stream.of(effects, levels);
    }
}
