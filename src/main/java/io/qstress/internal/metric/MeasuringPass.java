package io.qstress.internal.metric;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.QuantileMove;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** The one pass that adds the scored rows to the sums of every model, variant and group. */
public final class MeasuringPass {
    private static final int MOST_TALLIES = 60_000;

    /** Histograms keep every score while the table times its variants is below this. They then still fit Kryo's buffer. */
    private static final int EXACT_BINS = 750_000;

    /** Beyond that they share this many. */
    private static final int SHARED_BINS = 1 << 18;

    private MeasuringPass() {}

    /**
     * What to measure of one model.
     *
     * @param binned the places of the moves that get their {@link Flips}
     * @param paired the user's metrics, where this is a challenger whose differences from the first model get intervals; else null
     */
    public record Request(
            BoundModel model,
            List<Metric> metrics,
            List<Integer> binned,
            @Nullable List<OwnMetric> paired) {}

    /** One way to part the rows: each row's group, from 0, and the number of groups. */
    public record Slicing(Column group, int groups) {}

    /** The most variants that one pass may take. */
    public static int mostVariants(List<BoundModel> models, List<Slicing> slicings) {
        return models.isEmpty() ? Integer.MAX_VALUE : mostTallies(models) / groups(slicings);
    }

    /** The most variants times groups that one pass may take. A migration matrix counts as a tally for each hundred of its cells. */
    public static int mostTallies(List<BoundModel> models) {
        return MOST_TALLIES
                / models.stream()
                        .mapToInt(model -> 1
                                + (model.grades().size() + 1) * (model.grades().size() + 1) / 100)
                        .sum();
    }

    public static void checkSize(int variants, List<BoundModel> models, List<Slicing> slicings) {
        if (variants > mostVariants(models, slicings)) {
            throw new InvalidJobException(
                    "Cannot measure " + Numbers.count(variants) + " versions of the table in " + groups(slicings)
                            + " groups: the product may be at most " + Numbers.count(MOST_TALLIES)
                            + ", and less with a challenger or many grades. Use fewer slices, stresses, scanned columns or values of theta.");
        }
    }

    private static int groups(List<Slicing> slicings) {
        return 1 + slicings.stream().mapToInt(Slicing::groups).sum();
    }

    /**
     * A measurement for each request, which are in the order of the scores' models. A slicing's groups follow those of
     * the one before.
     */
    public static List<Measurement> run(Fit fit, Scores scores, List<Request> requests, List<Slicing> slicings) {
        return run(fit, scores, requests, slicings, m -> List.of());
    }

    /** The same, where a model may have one more kind of sums for each group. */
    static List<Measurement> run(
            Fit fit,
            Scores scores,
            List<Request> requests,
            List<Slicing> slicings,
            IntFunction<List<Sums.Kind<?>>> ofGroups) {
        if (requests.isEmpty()) {
            return List.of();
        }
        int variants = fit.variants().size();
        int groups = groups(slicings);
        List<Column> values = new ArrayList<>(List.of(fit.table().weights().orElse(lit(1.0))));
        for (Request request : requests) {
            values.add(Objects.requireNonNullElse(
                    request.model().truth(), lit(null).cast(DataTypes.DoubleType)));
            values.add(Reconciliation.stored(request.model(), fit.table()));
        }
        slicings.forEach(slicing -> values.add(slicing.group()));
        values.add(fit.watch().rowChecksum());
        values.addAll(binned(requests.get(0), fit)
                .map(column -> QuantileMove.ranked(column.plan()))
                .toList());
        Lanes lanes = new Lanes(fit, scores.slots(), values);
        int histograms = variants * requests.size();
        long cells = fit.rows() * histograms;
        int capacity = cells <= EXACT_BINS ? (int) fit.rows() : Math.max(256, Math.min(4000, SHARED_BINS / histograms));
        int groupCapacity = cells * (1 + slicings.size()) <= EXACT_BINS
                ? (int) fit.rows()
                : Math.max(16, Math.min(capacity, SHARED_BINS / histograms / groups));
        boolean weighs = fit.table().weighsAmounts()
                || (!slicings.isEmpty() && (fit.table().weight() != null || !lanes.tilts.isEmpty()));
        RowTallier.Shape shape = new RowTallier.Shape(
                IntStream.range(0, requests.size())
                        .mapToObj(m -> shape(requests.get(m), requests.get(0), fit, weighs, ofGroups.apply(m)))
                        .toList(),
                lanes,
                scores.ownValues(),
                slicings.stream().mapToInt(Slicing::groups).toArray(),
                capacity,
                groupCapacity,
                fit.rows(),
                fit.table().weighsAmounts());
        JavaRDD<RowTallier.Result> parts = Tree.fewTasks(scores.beside(values))
                .mapPartitions(rows -> List.of(new RowTallier(shape).read(rows)).iterator());
        long bytes = histograms
                * (48L * capacity
                        + groups * 2000L
                        + 48L * Math.min(fit.rows() * slicings.size(), (long) groups * groupCapacity));
        RowTallier.Result all =
                Tree.merge(parts, bytes, RowTallier.Result::merge).orElseThrow(() -> Summary.changed("the results"));
        long rows = all.models[0].rows(0);
        if (rows < fit.rows()
                && requests.stream()
                        .anyMatch(request -> request.model().adapter().mayDropRows())) {
            throw Scores.dropped();
        }
        fit.watch().check(rows, all.checksum);
        return List.of(all.models);
    }

    private static Stream<ColumnMaps> binned(Request request, Fit fit) {
        return request.binned().stream().map(m -> fit.solved().get(m).maps().orElseThrow());
    }

    /** Where it {@code weighs}, intervals or the sizes of groups need the sums of the weights. */
    private static RowTallier.ModelShape shape(
            Request request, Request first, Fit fit, boolean weighs, List<Sums.Kind<?>> ofGroups) {
        List<String> shared = request.metrics().stream()
                .map(Metric::name)
                .filter(name ->
                        first.metrics().stream().anyMatch(other -> other.name().equals(name)))
                .toList();
        Model.Reconcile reconcile = request.model().reconcile();
        List<Sums.Kind<?>> kinds = new ArrayList<>();
        request.metrics().forEach(metric -> kinds.add(metric.sums()));
        Optional.ofNullable(request.paired()).ifPresent(own -> kinds.add(PairedSums.kind(shared, own)));
        if (weighs) {
            kinds.add(WeightSums.KIND);
        }
        return new RowTallier.ModelShape(
                ModelTask.of(request.model()),
                kinds.stream().distinct().toList(),
                ofGroups,
                binned(request, fit).map(column -> Flips.edges(column.steps())).toArray(double[][]::new),
                reconcile == null ? 0 : reconcile.within(),
                request.metrics().stream()
                        .anyMatch(metric -> metric.name().equals(Metrics.PSI)
                                && metric.sums().equals(Histogram.KIND)));
    }
}
