package io.qstress.internal.metric;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * Makes {@code psi} exact where the histograms leave it too loose to decide a gate. Passes over the baseline alone narrow
 * each group's deciles down to single scores, and one pass over all variants then counts the scores between them.
 */
public final class StabilityPasses {
    /** The largest bound on the error of {@code psi} that is left as it is. */
    private static final double LOOSEST = 0.005;

    /** The bins that all groups and models share in a pass over the baseline. */
    private static final int BINS = 1 << 19;

    private static final int MOST_PASSES = 30;

    private StabilityPasses() {}

    /**
     * The same measurements, with an exact {@code psi} in every group if any bound that matters is loose.
     *
     * @param matters tells, by its place, whether a group's bound matters. The whole table is group 0
     */
    public static List<Measurement> tighten(
            List<Measurement> measured, IntPredicate matters, MeasuringPass measuring, SolvedStresses fit) {
        if (measured.stream().noneMatch(sums -> sums.loosestStability(matters) > LOOSEST)) {
            return measured;
        }
        List<List<List<Histogram.Bin>>> ranges = Lists.map(measured, Measurement::decileBins);
        SolvedStresses baseline = fit.baseline();
        for (int pass = 0; !exact(ranges); pass++) {
            if (pass == MOST_PASSES) {
                throw Summary.changed("the deciles of the scores");
            }
            ranges = Lists.map(run(ranges, measuring, baseline), Measurement::decileBins);
        }
        List<Measurement> counted = run(ranges, measuring, fit);
        return Lists.indexed(measured.size(), m -> measured.get(m).withDeciles(counted.get(m)));
    }

    private static boolean exact(List<List<List<Histogram.Bin>>> ranges) {
        return ranges.stream()
                .flatMap(List::stream)
                .flatMap(List::stream)
                .allMatch(bin -> bin.least() == bin.greatest());
    }

    /** The ranges stand by model and group. */
    private static List<Measurement> run(
            List<List<List<Histogram.Bin>>> ranges, MeasuringPass measuring, SolvedStresses fit) {
        int capacity = BINS / ranges.size() / ranges.get(0).size();
        return measuring.runOnly(fit, m -> Lists.map(ranges.get(m), own -> DecileSums.kind(own, capacity)));
    }
}
