package io.qstress.internal.metric;

import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One model's sums, for all groups and variants. Group 0 is the whole table. */
public final class Measurement implements Serializable {
    private static final long serialVersionUID = 1L;

    /** For each variant, its place among the {@link Lanes}. */
    private final int[] lanes;

    /** The lanes from this one on are reweighted. */
    private final int scored;

    /** By group and lane. */
    private final Tally[][] tallies;

    final Flips[] flips;
    final Reconciliation reconciliation;
    final Ties ties;

    Measurement(int[] lanes, int scored, Tally[][] tallies, Flips[] flips, Reconciliation reconciliation, Ties ties) {
        this.lanes = lanes;
        this.scored = scored;
        this.tallies = tallies;
        this.flips = flips;
        this.reconciliation = reconciliation;
        this.ties = ties;
    }

    Tally tally(int group, int lane) {
        return tallies[group][lane];
    }

    void pack() {
        Stream.of(tallies).flatMap(Stream::of).forEach(Tally::pack);
    }

    void merge(Measurement other) {
        for (int g = 0; g < tallies.length; g++) {
            for (int v = 0; v < tallies[g].length; v++) {
                tallies[g][v].merge(other.tallies[g][v]);
            }
        }
        IntStream.range(0, flips.length).forEach(c -> flips[c].merge(other.flips[c]));
        reconciliation.merge(other.reconciliation);
        ties.merge(other.ties);
    }

    public long rows(int group) {
        return tallies[group][0].rows;
    }

    /** Some of the metrics that were measured. Each of {@code classes} gets a rate. */
    public Figures figures(List<Metric> metrics, int group, int variant, Collection<String> classes) {
        return Figures.of(
                metrics,
                tallies[group][lanes[variant]],
                tallies[group][0],
                classes,
                variant > 0 && lanes[variant] < scored);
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
        return new LabelCurves(tallies[0][lanes[variant]].get(Histogram.KIND)).calibration();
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

    public List<Flips> flips() {
        return List.of(flips);
    }

    public Ties ties() {
        return ties;
    }

    public Reconciliation reconciliation() {
        return reconciliation;
    }
}
