package io.qstress.internal.metric;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.function.IntFunction;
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
     * Measures some variants, with an exact {@code psi} in every group if any bound that matters is loose. Where that is likely and a model is
     * costly, the deciles are found first, so that the variants are scored only once.
     *
     * @param matters tells, by its place, whether a group's bound matters. The whole table is group 0
     */
    public static Measured measure(MeasuringPass measuring, SolvedStresses fit, IntPredicate matters) {
        if (measuring.likelyNeedsDeciles(fit)) {
            Measured all = measuring.runWith(
                    fit, kinds(deciles(measuring.run(fit.baseline()).models(), measuring, fit)));
            return all.with(Lists.map(all.models(), sums -> sums.withDeciles(sums)));
        }
        Measured first = measuring.run(fit);
        List<Measurement> measured = first.models();
        if (measured.stream().noneMatch(sums -> sums.loosestStability(matters) > LOOSEST)) {
            return first;
        }
        List<Measurement> counted = measuring.runOnly(fit, kinds(deciles(measured, measuring, fit)));
        return first.with(Lists.indexed(measured.size(), m -> measured.get(m).withDeciles(counted.get(m))));
    }

    /** The baseline's exact deciles, by model and group. */
    private static List<List<List<Histogram.Bin>>> deciles(
            List<Measurement> measured, MeasuringPass measuring, SolvedStresses fit) {
        List<List<List<Histogram.Bin>>> ranges = Lists.map(measured, Measurement::decileBins);
        for (int pass = 0; !exact(ranges); pass++) {
            if (pass == MOST_PASSES) {
                throw Summary.changed("the deciles of the scores");
            }
            ranges = Lists.map(measuring.runOnly(fit.baseline(), kinds(ranges)), Measurement::decileBins);
        }
        return ranges;
    }

    private static boolean exact(List<List<List<Histogram.Bin>>> ranges) {
        return ranges.stream()
                .flatMap(List::stream)
                .flatMap(List::stream)
                .allMatch(bin -> bin.least() == bin.greatest());
    }

    /** The ranges stand by model and group. */
    private static IntFunction<List<Sums.Kind<?>>> kinds(List<List<List<Histogram.Bin>>> ranges) {
        int capacity = BINS / ranges.size() / ranges.get(0).size();
        return m -> Lists.map(ranges.get(m), own -> DecileSums.kind(own, capacity));
    }
}
