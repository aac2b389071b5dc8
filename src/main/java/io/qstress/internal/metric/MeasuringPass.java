package io.qstress.internal.metric;

import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Reweighting;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.scoring.BlockPass;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.RepeatedScoring;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.scoring.SumsList;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/** The pass that adds the scored rows to the sums of every model, variant and group. It is planned once, for any number of rounds. */
public final class MeasuringPass {
    private static final int MOST_TALLIES = 60_000;

    /** Histograms keep every score while the table times its variants is below this. They then still fit Kryo's buffer. */
    private static final int EXACT_BINS = 750_000;

    /** Beyond that they share this many. */
    private static final int SHARED_BINS = 1 << 18;

    private static final int FEW_BINS = 1000;

    /** Histograms and the sums of slices do not fit the cache together, so each should get many rows while it is there. */
    private static final int LARGE_BLOCK = 1 << 15;

    private final List<Request> requests;
    private final List<Slicing> slicings;
    private final BlockPass pass;
    private final SolvedStresses planned;
    private final List<ExtraSums> extras;

    // The places of what the sums read among the pass's inputs; -1 for what there is none of.
    private final int weight;
    private final int[] truths;
    private final int[] stored;
    private final int[] groupOf;
    private final int[] summarized;
    private final int[] binned;
    private final List<int[]> compared;
    private final List<int[]> ofExtras;
    private final Map<Integer, int[]> ofWeights = new HashMap<>();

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
            @Nullable List<OwnMetric> paired,
            FairnessPlan fairness) {
        public Request(BoundModel model, List<Metric> metrics) {
            this(model, metrics, List.of(), null, FairnessPlan.NONE);
        }
    }

    /** One way to part the rows: each row's group, from 0, and the number of groups. With no column, the group is the first model's grade at the baseline. */
    public record Slicing(@Nullable Column group, int groups) {}

    /** The most variants that one pass may take. */
    public static int mostVariants(List<BoundModel> models, List<Slicing> slicings) {
        return models.isEmpty() ? Integer.MAX_VALUE : mostTallies(models) / groups(slicings);
    }

    /** The most variants times groups that one pass may take. A migration matrix counts as a tally for each hundred of its cells. */
    public static int mostTallies(List<BoundModel> models) {
        ToIntFunction<BoundModel> grades = model -> model.grades().size() + 1;
        return MOST_TALLIES
                / models.stream()
                        .mapToInt(grades)
                        .map(count -> 1 + count * count / 100)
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

    /** The requests are in the order of the scoring's models. A slicing's groups follow those of the one before. */
    public MeasuringPass(SolvedStresses fit, Scoring scoring, List<Request> requests, List<Slicing> slicings) {
        this(fit, scoring::pass, requests, slicings);
    }

    /** The same, over whatever gives the scored rows with the values that the sums read. */
    public MeasuringPass(
            SolvedStresses fit,
            Function<List<Column>, BlockPass> source,
            List<Request> requests,
            List<Slicing> slicings) {
        this(fit, source, requests, slicings, List.of());
    }

    /** The same, with more sums for whenever all the variants of {@code fit} itself are measured. */
    public MeasuringPass(
            SolvedStresses fit,
            Function<List<Column>, BlockPass> source,
            List<Request> requests,
            List<Slicing> slicings,
            List<ExtraSums> extras) {
        planned = fit;
        this.extras = extras;
        this.requests = requests;
        this.slicings = slicings;
        Table table = fit.table();
        Fetch inputs = new Fetch();
        weight = table.weights().map(inputs::place).orElse(-1);
        truths = requests.stream()
                .map(Request::model)
                .mapToInt(model -> model.truth() == null ? -1 : inputs.place(model.truth()))
                .toArray();
        stored = requests.stream()
                .map(Request::model)
                .mapToInt(model -> model.reconcile() == null ? -1 : inputs.place(Reconciliation.stored(model, table)))
                .toArray();
        groupOf = places(slicings, inputs);
        compared = Lists.map(requests, request -> places(request.fairness().slicings(), inputs));
        ofExtras = Lists.map(
                extras, extra -> extra.inputs().stream().mapToInt(inputs::place).toArray());
        summarized = fit.watch().values().stream().mapToInt(inputs::place).toArray();
        binned = binned(requests.get(0), fit)
                .mapToInt(column -> inputs.place(QuantileMove.ranked(column.plan())))
                .toArray();
        for (int m = 0; m < fit.rewrite().fitted().size(); m++) {

            for (Reweighting weights :
                    fit.rewrite().fitted().get(m).ofWeights().stream().toList()) {
                List<Column> read = Lists.map(weights.inputs(table), MeasuringPass::finite);
                ofWeights.put(m, read.stream().mapToInt(inputs::place).toArray());
            }
        }
        pass = source.apply(inputs.columns());
    }

    private static int[] places(List<Slicing> slicings, Fetch inputs) {
        return slicings.stream()
                .mapToInt(slicing -> slicing.group() == null ? -1 : inputs.place(slicing.group()))
                .toArray();
    }

    /** Spark takes NaN for the greatest number. */
    private static Column finite(Column value) {
        return when(functions.abs(value).lt(Double.POSITIVE_INFINITY), value);
    }

    /** Measures the variants of the stresses that the pass was planned for, or those of one of their {@link SolvedStresses#round rounds}. */
    public Measured run(SolvedStresses round) {
        return run(round, requests, m -> List.of());
    }

    /** Measures the baseline of a fit that has no other variant, and then the same scores under each of some new weights. */
    public List<Measurement> runUnder(SolvedStresses baseline, List<? extends RowFactors> weights) {
        return run(baseline, baseline.rewrite(), TallyPlaces.of(weights), requests, m -> List.of())
                .models();
    }

    /** Measures as {@link #run} does, and adds up one more kind of sums for each model and group. */
    Measured runWith(SolvedStresses round, IntFunction<List<Sums.Kind<?>>> ofGroups) {
        return run(round, requests, ofGroups);
    }

    /** Whether so many variants share the histograms' bins that {@code psi} will likely need exact deciles, and scoring them twice would be dear. */
    boolean likelyNeedsDeciles(SolvedStresses round) {
        int histograms = round.variants().size() * requests.size();
        return round.rows() * histograms > EXACT_BINS
                && SHARED_BINS / histograms < FEW_BINS
                && requests.stream().anyMatch(MeasuringPass::byDeciles)
                && requests.stream()
                        .anyMatch(request -> request.model().adapter().costly())
                && !pass.scoring().kept();
    }

    /** Adds up one kind of sums for each model and group, and no metric. */
    List<Measurement> runOnly(SolvedStresses round, IntFunction<List<Sums.Kind<?>>> ofGroups) {
        List<Request> bare = Lists.map(requests, asked -> new Request(asked.model(), List.of()));
        return run(round, bare, ofGroups).models();
    }

    private Measured run(SolvedStresses fit, List<Request> asked, IntFunction<List<Sums.Kind<?>>> ofGroups) {
        Rewrite scored = pass.scoring().reaching(fit.rewrite());
        return run(fit, scored, TallyPlaces.of(fit.rewrite(), scored.variants(), ofWeights), asked, ofGroups);
    }

    private Measured run(
            SolvedStresses fit,
            Rewrite scored,
            TallyPlaces places,
            List<Request> asked,
            IntFunction<List<Sums.Kind<?>>> ofGroups) {
        int groups = groups(slicings);
        int histograms = places.tallies().length * asked.size();
        long cells = fit.rows() * histograms;
        int capacity = cells <= EXACT_BINS ? (int) fit.rows() : Math.max(256, Math.min(4000, SHARED_BINS / histograms));
        // A regression's Gini keeps the labels of each group's baseline too.
        long labels = fit.rows()
                * asked.stream()
                        .filter(request -> request.metrics().stream()
                                .anyMatch(metric -> metric.sums().contains(LorenzSums.KIND)))
                        .count();
        int groupCapacity = (cells + labels / 2) * (1 + slicings.size()) <= EXACT_BINS
                ? (int) fit.rows()
                : Math.max(16, Math.min(capacity, SHARED_BINS / histograms / groups));
        boolean weighs = fit.table().weighsAmounts()
                || (!slicings.isEmpty() && (weight >= 0 || !places.reweighted().isEmpty()));
        List<Tallies.OfModel> models = Lists.indexed(asked.size(), m -> {
            List<Sums.Kind<?>> kinds = kinds(asked.get(m), asked.get(0), weighs);
            FairnessPlan fairness = asked.get(m).fairness();
            List<Sums.Kind<?>> ofWhole =
                    fairness.columns().isEmpty() ? List.of() : List.of(FairnessSums.kind(fairness, compared.get(m)));
            return new Tallies.OfModel(
                    ModelTask.of(asked.get(m).model()), truths[m], kinds, ofWhole, ofGroups.apply(m));
        });
        int[] sizes = slicings.stream().mapToInt(Slicing::groups).toArray();
        Tallies.Shape shape = new Tallies.Shape(
                models, places, weight, fit.table().weighsAmounts(), groupOf, sizes, capacity, groupCapacity);
        boolean anyHistogram =
                shape.models().stream().anyMatch(model -> model.kinds().contains(Histogram.KIND));
        int blockRows = groups > 1 || anyHistogram ? LARGE_BLOCK : ScoringPass.SMALL_BLOCK;
        long groupBins = Math.min(fit.rows() * slicings.size(), (long) groups * groupCapacity);
        long bytes = histograms * (48L * (capacity + groupBins) + groups * 2000L);
        List<double[]> edges = binned(asked.get(0), fit)
                .map(column -> Flips.edges(column.steps()))
                .toList();
        List<ExtraSums> riding = fit.equals(planned) && asked.equals(requests) ? extras : List.of();
        List<ScoringPass.Start<BlockSums<?>>> more =
                Lists.indexed(riding.size(), e -> riding.get(e).start(ofExtras.get(e), scored.variants()));
        SumsList sums = pass.sum(
                scored,
                (int) Math.min(fit.rows(), blockRows),
                bytes + riding.stream().mapToLong(ExtraSums::bytes).sum(),
                start(shape, edges, more));
        Tally[][][] tallies = sums.of(Tallies.class).get(0).all;
        long rows = tallies[0][0][0].rows;
        if (rows < fit.rows()
                && asked.stream().anyMatch(request -> request.model().adapter().mayDropRows())) {
            throw RepeatedScoring.dropped();
        }
        fit.watch().check(rows, sums.of(InputChecksum.class).get(0).value);
        return new Measured(
                Lists.indexed(asked.size(), m -> new Measurement(places, tallies[m], byDeciles(asked.get(m)), null)),
                sums.of(Flips.class),
                sums.of(Ties.class),
                sums.of(Reconciliation.class).stream().collect(Collectors.toMap(Reconciliation::model, own -> own)),
                sums);
    }

    /** All the sums of one task. They are started there, so they take nothing of this pass but copies of its places. */
    private ScoringPass.Start<SumsList> start(
            Tallies.Shape shape, List<double[]> edges, List<ScoringPass.Start<BlockSums<?>>> more) {
        int[] checked = summarized;
        int[] flipped = binned;
        int[] reconciled = stored;
        double[] within = Numbers.array(
                requests,
                asked -> asked.model().reconcile() == null
                        ? 0
                        : asked.model().reconcile().within());
        return () -> {
            List<BlockSums<?>> all = new ArrayList<>(List.of(new Tallies(shape), new InputChecksum(checked)));
            for (int c = 0; c < edges.size(); c++) {
                all.add(new Flips(edges.get(c), flipped[c], shape.weight(), shape.places()));
            }
            for (int m = 0; m < within.length; m++) {
                ModelTask task = shape.models().get(m).task();
                all.add(new Ties(m, task));
                if (reconciled[m] >= 0) {
                    all.add(new Reconciliation(m, task, reconciled[m], within[m]));
                }
            }
            more.forEach(start -> all.add(start.get()));
            return new SumsList(all);
        };
    }

    private static Stream<ColumnMaps> binned(Request request, SolvedStresses fit) {
        return request.binned().stream().map(m -> fit.solved().get(m).maps().orElseThrow());
    }

    /** Where it {@code weighs}, intervals or the sizes of groups need the sums of the weights. */
    private static List<Sums.Kind<?>> kinds(Request request, Request first, boolean weighs) {
        List<String> ofFirst = Lists.map(first.metrics(), Metric::name);
        List<String> shared = Lists.filter(Lists.map(request.metrics(), Metric::name), ofFirst::contains);

        List<Sums.Kind<?>> kinds = new ArrayList<>();
        request.metrics().forEach(metric -> kinds.addAll(metric.sums()));
        Optional.ofNullable(request.paired()).ifPresent(own -> kinds.add(PairedSums.kind(shared, own)));
        if (weighs) {
            kinds.add(WeightSums.KIND);
        }
        return kinds.stream().distinct().toList();
    }

    /** Whether {@code psi} is asked for, and is taken over the deciles. */
    private static boolean byDeciles(Request request) {
        return request.metrics().stream()
                .anyMatch(metric ->
                        metric.name().equals(Metrics.PSI) && metric.sums().contains(Histogram.KIND));
    }
}
