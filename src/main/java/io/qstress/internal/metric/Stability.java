package io.qstress.internal.metric;

import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The population stability index, Σ (q − p)·ln(q / p), of a scenario's shares q against the baseline's p. */
public final class Stability {
    private static final double LEAST_SHARE = 1e-6;
    private static final int PARTS = 10;

    /** What rounding in long sums of fractional weights may cost a share. */
    private static final double SLACK = 1e-9;

    /** A share as it is estimated, and the least and the most that it can be. */
    private record Bounded(double value, double low, double high) {
        static final Bounded NONE = new Bounded(0, 0, 0);
        static final Bounded ALL = new Bounded(1, 1, 1);

        Bounded minus(Bounded other) {
            return new Bounded(value - other.value, low - other.high, high - other.low);
        }

        double doubt() {
            return Math.max(value - low, high - value);
        }
    }

    /**
     * A decile of the baseline.
     *
     * @param bin the scores among which it lies
     * @param value its estimate
     * @param share the share of the baseline up to and including it
     * @param heavy whether the bin holds a tenth of the baseline or more
     */
    private record Decile(Histogram.Bin bin, double value, Bounded share, boolean heavy) {
        boolean exact() {
            return bin.least() == bin.greatest();
        }
    }

    private Stability() {}

    static void overDeciles(Histogram scores, String name, FigureWriter out) {
        out.figures().estimate(name, of(out.baseline().get(Histogram.KIND), scores));
    }

    static void overGrades(GradeSums grades, String name, FigureWriter out) {
        out.value(name, of(out.baseline().get(GradeSums.KIND).totals(), grades.totals()));
    }

    static void overClasses(ClassSums classes, String name, FigureWriter out) {
        double[] before = out.baseline().get(ClassSums.KIND).totals(out.classes());
        out.value(name, of(before, classes.totals(out.classes())));
    }

    /** From the weights in some bins. */
    public static double of(double[] before, double[] now) {
        double p = Arrays.stream(before).sum();
        double q = Arrays.stream(now).sum();
        return p == 0 || q == 0 ? Double.NaN : Numbers.sum(now.length, k -> term(before[k] / p, now[k] / q));
    }

    static Histogram.Estimate of(Histogram baseline, Histogram scenario) {
        List<Histogram.Bin> before = baseline.bins();
        return baseline.equals(scenario) && !before.isEmpty()
                ? new Histogram.Estimate(0, 0)
                : of(before, scenario.bins());
    }

    /**
     * Over the bins between the baseline's distinct deciles, which include their upper edges. A decile that alone holds a
     * tenth of the baseline has a bin of its own, or else a capped score could collapse unseen.
     */
    static Histogram.Estimate of(List<Histogram.Bin> before, List<Histogram.Bin> now) {
        if (before.isEmpty() || now.isEmpty()) {
            return new Histogram.Estimate(Double.NaN, 0);
        }
        List<Decile> deciles = deciles(before);
        List<Bounded> p = new ArrayList<>(List.of(Bounded.NONE));
        List<Bounded> q = new ArrayList<>(List.of(Bounded.NONE));
        for (Decile decile : deciles) {
            if (decile.exact() && decile.heavy()) {
                // A bin of the scenario that spans the tied score is most likely that tie.
                double under = Math.nextDown(decile.value());
                Bounded below = through(now, under, under, under);
                Bounded with = through(now, decile.value(), decile.value(), decile.value());
                p.addAll(List.of(through(before, under, under, under), decile.share()));
                q.add(new Bounded(below.low(), below.low(), below.high()));
                q.add(new Bounded(with.high(), with.low(), with.high()));
            } else {
                p.add(decile.share());
                q.add(through(
                        now, decile.value(), decile.bin().least(), decile.bin().greatest()));
            }
        }
        p.add(Bounded.ALL);
        q.add(Bounded.ALL);
        Histogram.Estimate found = ofCumulative(p, q);
        // Where a tie may hide among other scores, not even the bins are known.
        return deciles.stream().anyMatch(decile -> decile.heavy() && !decile.exact())
                ? new Histogram.Estimate(found.value(), 2 * term(0, 1))
                : found;
    }

    /** The bins that hold the deciles, rising and each once. */
    static List<Histogram.Bin> decileBins(List<Histogram.Bin> baseline) {
        return deciles(baseline).stream().map(Decile::bin).distinct().toList();
    }

    private static List<Decile> deciles(List<Histogram.Bin> bins) {
        double total = bins.stream().mapToDouble(Histogram.Bin::weight).sum();
        double slack = bins.stream().allMatch(bin -> bin.weight() % 1 == 0) ? 0 : SLACK * total;
        List<Decile> deciles = new ArrayList<>();
        double below = 0;
        int k = 1;
        for (Histogram.Bin bin : bins) {
            double through = below + bin.weight();
            boolean heavy = bin.weight() + slack >= total / PARTS;
            for (; k < PARTS && through + slack >= k * total / PARTS; k++) {
                double level = bin.least() == bin.greatest() ? through : Math.min(through, k * total / PARTS);
                double value = bin.least() + (bin.greatest() - bin.least()) * (level - below) / bin.weight();
                deciles.add(new Decile(bin, value, new Bounded(level / total, level / total, through / total), heavy));
            }
            below = through;
        }
        return deciles.stream().distinct().toList();
    }

    /**
     * From the shares up to each edge. The error is that of the tangent, plus what each bin's term can bend away from it.
     * What an edge takes from one bin it gives to the next, so the tangent's errors mostly cancel. A term is convex
     * in its two shares, and so bends most at a corner of their bounds.
     */
    private static Histogram.Estimate ofCumulative(List<Bounded> before, List<Bounded> now) {
        double value = 0;
        double error = 0;
        double[] lastSlopes = {0, 0};
        for (int k = 1; k < before.size(); k++) {
            Bounded p = before.get(k).minus(before.get(k - 1));
            Bounded q = now.get(k).minus(now.get(k - 1));
            double term = term(p.value(), q.value());
            // The least share ends the convexity, so near it the tangent is taken as flat.
            boolean convex = Math.min(p.low(), q.low()) > LEAST_SHARE;
            double ratio = convex ? q.value() / p.value() : 1;
            double[] slopes = {1 - ratio - Math.log(ratio), 1 - 1 / ratio + Math.log(ratio)};
            double bend = !convex && p.low() < q.high() && q.low() < p.high() ? term : 0;
            for (double otherP : new double[] {p.low(), p.high()}) {
                for (double otherQ : new double[] {q.low(), q.high()}) {
                    double tangent = term + slopes[0] * (otherP - p.value()) + slopes[1] * (otherQ - q.value());
                    bend = Math.max(bend, Math.abs(term(otherP, otherQ) - tangent));
                }
            }
            value += term;
            error += bend
                    + Math.abs(slopes[0] - lastSlopes[0]) * before.get(k - 1).doubt()
                    + Math.abs(slopes[1] - lastSlopes[1]) * now.get(k - 1).doubt();
            lastSlopes = slopes;
        }
        return new Histogram.Estimate(value, error);
    }

    /** The share of the scores up to and including an edge, which is only known to lie between two others. */
    private static Bounded through(List<Histogram.Bin> bins, double edge, double least, double greatest) {
        double total = 0;
        double value = 0;
        double low = 0;
        double high = 0;
        for (Histogram.Bin bin : bins) {
            total += bin.weight();
            low += bin.greatest() <= least ? bin.weight() : 0;
            high += bin.least() <= greatest ? bin.weight() : 0;
            value += bin.greatest() <= edge
                    ? bin.weight()
                    : bin.least() > edge ? 0 : bin.weight() * ((edge - bin.least()) / (bin.greatest() - bin.least()));
        }
        return new Bounded(value / total, low / total, high / total);
    }

    private static double term(double before, double now) {
        double p = Math.max(LEAST_SHARE, before);
        double q = Math.max(LEAST_SHARE, now);
        return (q - p) * Math.log(q / p);
    }
}
