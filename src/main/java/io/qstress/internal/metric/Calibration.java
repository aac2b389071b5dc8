package io.qstress.internal.metric;

import io.qstress.api.ValidationResults;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.special.Erf;

/** The outcomes of each grade, or else of each bin of {@code psi}, against its scores. */
final class Calibration {
    /** Beyond so many rows of each label, the beta law's continued fraction is slow, and its skew is all that tells it from a normal law. */
    private static final double NEARLY_NORMAL = 1e8;

    private Calibration() {}

    /**
     * Empty where the scores are no probabilities, unless they have grades.
     *
     * @param amounts as in {@link RankSums.Shape}
     */
    static List<ValidationResults.Grade> of(RankSums sums, ModelTask task, List<String> names, double amounts) {
        boolean probabilities = task.mayBeProbability() && sums.scores.least() >= 0 && sums.scores.greatest() <= 1;
        List<Double> edges = new ArrayList<>(task.grades());
        List<double[]> parts =
                !edges.isEmpty() ? List.of(sums.grades) : probabilities ? deciles(sums.scores, edges) : List.of();
        return Lists.indexed(parts.size(), g -> {
            double[] own = parts.get(g);
            double weight = own[RankSums.POSITIVE] + own[RankSums.NEGATIVE];
            double rows = amounts > 0 && weight > 0 ? weight / amounts * (weight / own[RankSums.SQUARES]) : weight;
            double score = own[RankSums.SCORES] / weight;
            double rate = own[RankSums.POSITIVE] / weight;
            return new ValidationRecords.Grade(
                    task.grades().isEmpty() ? Integer.toString(g + 1) : names.get(g),
                    g < parts.size() - 1 ? edges.get(g) : Double.NaN,
                    rows,
                    score,
                    rate,
                    probabilities && weight > 0 ? jeffreys(rate * rows, rows, score) : Double.NaN);
        });
    }

    /** The parts of each bin between the deciles, whose upper edges are added to a list. A decile that alone holds a tenth of the rows is a bin. */
    private static List<double[]> deciles(Histogram scores, List<Double> edges) {
        List<Histogram.Bin> bins = scores.bins();
        Set<Histogram.Bin> deciles = Set.copyOf(Stability.decileBins(bins));
        double tenth = bins.stream().mapToDouble(Histogram.Bin::weight).sum() * (0.1 - 1e-9);
        List<double[]> parts = new ArrayList<>();
        double[] open = new double[RankSums.SQUARES + 1];
        for (int b = 0; b < bins.size(); b++) {
            RankSums.add(open, scores.parts(b));
            if (b == bins.size() - 1
                    || deciles.contains(bins.get(b))
                    || (deciles.contains(bins.get(b + 1)) && bins.get(b + 1).weight() >= tenth)) {
                parts.add(open);
                edges.add(bins.get(b).greatest());
                open = new double[open.length];
            }
        }
        return parts;
    }

    /** The CDF of Beta(D + ½, N − D + ½) at the mean score. */
    static double jeffreys(double positives, double rows, double score) {
        double a = positives + 0.5;
        double b = Math.max(0, rows - positives) + 0.5;
        if (score <= 0 || score >= 1) {
            return score <= 0 ? 0 : 1;
        } else if (Math.min(a, b) < NEARLY_NORMAL && a + b < 1e4 * NEARLY_NORMAL) {
            return Beta.regularizedBeta(score, a, b);
        }
        double mean = a / (a + b);
        double sd = Math.sqrt(mean * (1 - mean) / (a + b + 1));
        double z = Math.max(-40, Math.min(40, (score - mean) / sd));
        double skew = 2 * (1 - 2 * mean) / (sd * (a + b + 2));
        return Math.max(
                0,
                Math.min(
                        1,
                        Erf.erfc(-z / Math.sqrt(2)) / 2
                                - skew / 6 * (z * z - 1) * Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI)));
    }
}
