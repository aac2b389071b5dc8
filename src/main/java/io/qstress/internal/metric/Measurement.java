package io.qstress.internal.metric;

import io.qstress.api.ValidationResults;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One model's sums, for all groups and variants. Group 0 is the whole table. */
public final class Measurement {
    private final TallyPlaces places;

    /** By group and {@link TallyPlaces place}. */
    private final Tally[][] tallies;

    /** Whether {@code psi} is among the metrics, and is taken over the deciles. */
    private final boolean byDeciles;

    /** The same scores counted between exact deciles, where {@link StabilityPasses} took the trouble. */
    private final @Nullable Measurement deciles;

    Measurement(TallyPlaces places, Tally[][] tallies, boolean byDeciles, @Nullable Measurement deciles) {
        this.places = places;
        this.tallies = tallies;
        this.byDeciles = byDeciles;
        this.deciles = deciles;
    }

    Measurement withDeciles(Measurement counted) {
        return new Measurement(places, tallies, byDeciles, byDeciles ? counted : null);
    }

    /** The largest bound on the error of {@code psi} in some groups. */
    double loosestStability(IntPredicate groups) {
        return IntStream.range(0, byDeciles ? tallies.length : 0)
                .filter(groups)
                .mapToObj(g -> tallies[g])
                .flatMapToDouble(group -> Stream.of(group)
                        .mapToDouble(tally -> Stability.of(group[0].get(Histogram.KIND), tally.get(Histogram.KIND))
                                .error()))
                .max()
                .orElse(0);
    }

    /** By group, the bins that hold the baseline's deciles. */
    List<List<Histogram.Bin>> decileBins() {
        return Stream.of(tallies)
                .map(group -> Stability.decileBins(
                        byDeciles ? group[0].get(Histogram.KIND).bins() : decileSums(group[0])))
                .toList();
    }

    private static List<Histogram.Bin> decileSums(Tally tally) {
        return tally.find(DecileSums.class)
                .filter(DecileSums::hasRanges)
                .map(DecileSums::bins)
                .orElse(List.of());
    }

    public long rows(int group) {
        return tallies[group][0].rows;
    }

    /**
     * How many rows a group counts as in a variant: its weight, or its effective rows where the weights are amounts. NaN
     * where each row counts once in every variant.
     */
    public double weightedRows(int group, int variant, boolean amounts) {
        return tallies[group][places.tallies()[variant]]
                .find(WeightSums.class)
                .map(sums -> amounts && sums.total() > 0 ? sums.effectiveRows() : sums.total())
                .orElse(Double.NaN);
    }

    /** Some of the metrics that were measured. Each of {@code classes} gets a rate. */
    public Figures figures(List<Metric> metrics, int group, int variant, Collection<String> classes) {
        int place = places.tallies()[variant];
        boolean moved = variant > 0 && place < places.scoredCount();
        Figures figures = Figures.of(metrics, tallies[group][place], tallies[group][0], classes, moved);
        if (deciles != null && place > 0) {
            figures.estimate(
                    Metrics.PSI,
                    Stability.of(decileSums(deciles.tallies[group][0]), decileSums(deciles.tallies[group][place])));
        }
        return figures;
    }

    /** How the favourable decisions fall among the groups of the plan that was measured. */
    public Map<String, ValidationResults.Parity> fairness(FairnessPlan plan, int variant) {
        return tallies[0][places.tallies()[variant]]
                .find(FairnessSums.class)
                .map(sums -> sums.figures(
                        plan, tallies[0][0].find(FairnessSums.class).orElseThrow()))
                .orElse(Map.of());
    }

    /** A challenger's metric less the first model's, over the rows that both score. It must be one that has a paired interval. */
    public double difference(String metric, int variant) {
        return tallies[0][places.tallies()[variant]]
                .find(PairedSums.class)
                .orElseThrow()
                .difference(metric);
    }

    /** The classes that are predicted in any variant. */
    public SortedSet<String> classes() {
        return Stream.of(tallies[0])
                .flatMap(tally -> tally.find(ClassSums.class).stream())
                .flatMap(sums -> sums.classes.keySet().stream())
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** The baseline's ROC curve, if it has one. */
    public List<double[]> roc() {
        return new LabelCurves(tallies[0][0].get(Histogram.KIND)).roc(0.005);
    }

    /** Points (mean score, share of positive labels) in a variant; none without a binary label. */
    public List<double[]> calibration(int variant) {
        return new LabelCurves(tallies[0][places.tallies()[variant]].get(Histogram.KIND)).calibration();
    }

    /** The weight of the baseline's scored rows that have no label. */
    public double unlabelled() {
        double scored = tallies[0][0].get(ScoreSums.KIND).scores.weight;
        return tallies[0][0]
                .find(LabelSums.class)
                .filter(sums -> sums.labelled < scored * (1 - 1e-12))
                .map(sums -> scored - sums.labelled)
                .orElse(0.0);
    }

    /** The weight of the baseline's rows, scored or not. */
    public double weight() {
        ScoreSums sums = tallies[0][0].get(ScoreSums.KIND);
        return sums.scores.weight + sums.unscored;
    }

    /** Whether any of the baseline's scored rows has a label. */
    public boolean anyLabelled() {
        return tallies[0][0]
                .find(LabelSums.class)
                .filter(sums -> sums.labelled > 0)
                .isPresent();
    }

    /** What the best constant would score on the baseline's labelled rows: the {@code rmse} of a regression, or the {@code accuracy} of a classifier. */
    public double ofConstant(ModelTask task) {
        LabelSums sums = tallies[0][0].get(LabelSums.KIND);
        double positives = sums.truePositives + sums.falseNegatives;
        return switch (task.type()) {
            case REGRESSION -> sums.quantities.sd();
            case BINARY -> Math.max(positives, sums.labelled - positives) / sums.labelled;
            case MULTICLASS -> sums.classes.values().stream().reduce(0.0, Math::max) / sums.labelled;
        };
    }
}
