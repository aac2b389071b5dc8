package io.qstress.internal.metric;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** How well the scores in a {@link Histogram} match a binary label. Only the order of the scores within a bin is in doubt. */
final class LabelCurves {
    private static final int CALIBRATION_GROUPS = 10;

    private final List<Histogram.Bin> bins;
    private final double positives;
    private final double negatives;

    LabelCurves(Histogram histogram) {
        bins = histogram.isBinary() ? histogram.bins() : List.of();
        positives = bins.stream().mapToDouble(Histogram.Bin::positive).sum();
        negatives = bins.stream().mapToDouble(Histogram.Bin::negative).sum();
    }

    /** The chance that a positive row outscores a negative one, with ties as half. */
    Histogram.Estimate auc() {
        if (positives == 0 || negatives == 0) {
            return new Histogram.Estimate(Double.NaN, 0);
        }
        // In units that are powers of two, which lose no digit, so that products of extreme weights survive.
        double unit = Math.scalb(1.0, Math.getExponent(positives));
        double below = 0;
        double won = 0;
        double doubtful = 0;
        for (Histogram.Bin bin : bins) {
            won += bin.positive() / unit * (below + bin.negative() / 2);
            doubtful += bin.least() < bin.greatest() ? bin.positive() / unit * bin.negative() / 2 : 0;
            below += bin.negative();
        }
        double pairs = positives / unit * below;
        return new Histogram.Estimate(won / pairs, doubtful / pairs);
    }

    Histogram.Estimate gini() {
        Histogram.Estimate auc = auc();
        return new Histogram.Estimate(2 * auc.value() - 1, 2 * auc.error());
    }

    /** The largest gap between the two labels' CDFs, which are known at the bins' ends. */
    Histogram.Estimate ks() {
        if (positives == 0 || negatives == 0) {
            return new Histogram.Estimate(Double.NaN, 0);
        }
        double gap = 0;
        double seen = 0;
        double possible = 0;
        for (Histogram.Bin bin : bins) {
            double up = bin.positive() / positives;
            double down = bin.negative() / negatives;
            possible = bin.least() < bin.greatest() ? Math.max(possible, Math.max(gap + up, down - gap)) : possible;
            gap += up - down;
            seen = Math.max(seen, Math.abs(gap));
        }
        return new Histogram.Estimate(Math.min(1, seen), Math.max(0, possible - seen));
    }

    /** Points (false positive rate, true positive rate) from (0, 0) to (1, 1), at least {@code step} apart. */
    List<double[]> roc(double step) {
        if (positives == 0 || negatives == 0) {
            return List.of();
        }
        List<double[]> points = new ArrayList<>(List.of(new double[] {0, 0}));
        double x = 0;
        double y = 0;
        for (int b = bins.size() - 1; b > 0; b--) {
            x += bins.get(b).negative() / negatives;
            y += bins.get(b).positive() / positives;
            double[] last = points.get(points.size() - 1);
            if (x + y - last[0] - last[1] >= step) {
                points.add(new double[] {x, y});
            }
        }
        points.add(new double[] {1, 1});
        return points;
    }

    /** Points (mean score, share of positive labels) for about each tenth of the labelled rows. Tied scores stay together. */
    List<double[]> calibration() {
        double[][] groups = new double[CALIBRATION_GROUPS][3];
        double below = 0;
        for (Histogram.Bin bin : bins) {
            double weight = bin.positive() + bin.negative();
            double[] group = groups[
                    Math.min(CALIBRATION_GROUPS - 1, (int)
                            (CALIBRATION_GROUPS * (below + weight / 2) / (positives + negatives)))];
            group[0] += weight;
            group[1] += weight * (bin.least() + bin.greatest()) / 2;
            group[2] += bin.positive();
            below += weight;
        }
        return Stream.of(groups)
                .filter(group -> group[0] > 0)
                .map(group -> new double[] {group[1] / group[0], group[2] / group[0]})
                .toList();
    }
}
