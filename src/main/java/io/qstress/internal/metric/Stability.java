package io.qstress.internal.metric;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The population stability index, Σ (q − p)·ln(q / p), of a scenario's shares q against the baseline's p. */
final class Stability {
    private static final double LEAST_SHARE = 1e-6;
    private static final int PARTS = 10;

    /** A share as it is estimated, and the least and the most that it can be. */
    private record Bounded(double value, double low, double high) {
        static final Bounded NONE = new Bounded(0, 0, 0);
        static final Bounded ALL = new Bounded(1, 1, 1);

        Bounded minus(Bounded other) {
            return new Bounded(value - other.value, low - other.high, high - other.low);
        }
    }

    private Stability() {}

    /** From the weights in some bins. */
    static double of(double[] before, double[] now) {
        double p = Arrays.stream(before).sum();
        double q = Arrays.stream(now).sum();
        return p == 0 || q == 0
                ? Double.NaN
                : IntStream.range(0, now.length)
                        .mapToDouble(k -> term(before[k] / p, now[k] / q))
                        .sum();
    }

    /** Over the bins between the baseline's distinct deciles. */
    static Histogram.Estimate of(Histogram baseline, Histogram scenario) {
        List<Histogram.Bin> before = baseline.bins();
        List<Histogram.Bin> now = scenario.bins();
        if (before.isEmpty() || now.isEmpty() || baseline.equals(scenario)) {
            return new Histogram.Estimate(before.isEmpty() || now.isEmpty() ? Double.NaN : 0, 0);
        }
        List<Histogram.Estimate> edges = IntStream.range(1, PARTS)
                .mapToObj(k -> baseline.quantile((double) k / PARTS))
                .distinct()
                .toList();
        List<Bounded> p = shares(before, edges);
        List<Bounded> q = shares(now, edges);
        double value = 0;
        double least = 0;
        double most = 0;
        for (int k = 0; k < p.size(); k++) {
            value += term(p.get(k).value(), q.get(k).value());
            // A term grows as the two shares move apart.
            double first = term(p.get(k).low(), q.get(k).high());
            double second = term(p.get(k).high(), q.get(k).low());
            boolean overlap = p.get(k).low() <= q.get(k).high()
                    && q.get(k).low() <= p.get(k).high();
            least += overlap ? 0 : Math.min(first, second);
            most += Math.max(first, second);
        }
        return new Histogram.Estimate(value, Math.max(0, Math.max(value - least, most - value)));
    }

    private static List<Bounded> shares(List<Histogram.Bin> bins, List<Histogram.Estimate> edges) {
        List<Bounded> shares = new ArrayList<>();
        Bounded below = Bounded.NONE;
        for (Histogram.Estimate edge : edges) {
            Bounded through = through(bins, edge);
            shares.add(through.minus(below));
            below = through;
        }
        shares.add(Bounded.ALL.minus(below));
        return shares;
    }

    /** The share of the scores up to and including an edge. */
    private static Bounded through(List<Histogram.Bin> bins, Histogram.Estimate edge) {
        double total = 0;
        double value = 0;
        double low = 0;
        double high = 0;
        for (Histogram.Bin bin : bins) {
            total += bin.weight();
            low += bin.greatest() <= edge.value() - edge.error() ? bin.weight() : 0;
            high += bin.least() <= edge.value() + edge.error() ? bin.weight() : 0;
            value += bin.greatest() <= edge.value()
                    ? bin.weight()
                    : bin.least() > edge.value()
                            ? 0
                            : bin.weight() * (edge.value() - bin.least()) / (bin.greatest() - bin.least());
        }
        return new Bounded(value / total, low / total, high / total);
    }

    private static double term(double before, double now) {
        double p = Math.max(LEAST_SHARE, before);
        double q = Math.max(LEAST_SHARE, now);
        return (q - p) * Math.log(q / p);
    }
}
