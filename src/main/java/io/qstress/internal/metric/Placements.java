package io.qstress.internal.metric;

import io.qstress.api.Results;
import io.qstress.internal.marginal.EffectiveRows;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * DeLong's placement values: for a positive row the share of the negative rows that it outscores, and for a negative row the share of the
 * positive rows that outscore it, with ties as half. The mean of either is the AUC, and their variances give its standard error.
 */
final class Placements implements Serializable {
    /** The scores halfway between neighbouring bins, so that a score which is computed again finds its bin despite rounding. */
    private final double[] cuts;

    /** By label and bin. */
    private final double[][] values;

    Placements(List<Histogram.Bin> bins) {
        cuts = Numbers.array(
                Math.max(0, bins.size() - 1),
                b -> Math.min(
                        bins.get(b).greatest() / 2 + bins.get(b + 1).least() / 2,
                        Math.nextDown(bins.get(b + 1).least())));
        values = new double[2][bins.size()];
        double positives = bins.stream().mapToDouble(Histogram.Bin::positive).sum();
        double negatives = bins.stream().mapToDouble(Histogram.Bin::negative).sum();
        double positivesBelow = 0;
        double negativesBelow = 0;
        for (int b = 0; b < bins.size(); b++) {
            values[RankSums.POSITIVE][b] = (negativesBelow + bins.get(b).negative() / 2) / negatives;
            values[RankSums.NEGATIVE][b] = 1 - (positivesBelow + bins.get(b).positive() / 2) / positives;
            positivesBelow += bins.get(b).positive();
            negativesBelow += bins.get(b).negative();
        }
    }

    double of(int label, double score) {
        int found = Arrays.binarySearch(cuts, score + 0.0);
        return values[label][found >= 0 ? found : -found - 1];
    }

    /** The interval of one model's AUC. */
    static Optional<Results.Interval> auc(RankSums sums) {
        List<Histogram.Bin> bins = sums.scores.bins();
        Placements placements = new Placements(bins);
        Moments[] moments = {new Moments(), new Moments()};
        for (int b = 0; b < bins.size(); b++) {
            for (int label = 0; label < moments.length; label++) {
                moments[label].add(placements.values[label][b], sums.scores.parts(b)[label]);
            }
        }
        return interval(moments, sums.sizes, 0);
    }

    /**
     * The 95% interval of the mean of some placements, or of their differences. Empty where a label has no more than one row.
     *
     *
     * @param least the least value that the mean can have
     */
    static Optional<Results.Interval> interval(Moments[] byLabel, EffectiveRows[] sizes, double least) {
        if (!Stream.of(sizes).allMatch(size -> size.value() > 1)) {
            return Optional.empty();
        }
        double half = FigureWriter.Z
                * Math.sqrt(Numbers.sum(2, label -> Math.pow(byLabel[label].sd(), 2) / (sizes[label].value() - 1)));
        double mean = byLabel[RankSums.POSITIVE].mean();
        return Optional.of(new Results.Interval(Math.max(least, mean - half), Math.min(1, mean + half)));
    }
}
