package io.qstress.internal.tilt;

import io.qstress.internal.marginal.EffectiveRows;
import io.qstress.internal.projection.DualNewton;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What one pass learns of the weights that one trial gives: the dual's derivatives, and what the results say of them. */
public final class TiltSums implements Serializable {

    /** The spread has a bin for each eighth of a factor's logarithm, from -8 to 8. */
    private static final int SPREAD_BINS = 129;

    private static final double BINS_PER_UNIT = 8;
    private static final double TOLERANCE = 1e-10;

    /** The dual is at least the logarithm of the lightest row's share wherever the goals can be met. */
    private static final double LEAST_DUAL = -60;

    private double given;
    private double total;
    private final EffectiveRows before = new EffectiveRows();
    private final EffectiveRows after = new EffectiveRows();
    private final double[] first;
    private final double[][] second;

    /** For each term of two encoded columns, the new weight of the rows that have both values. */
    private final double[] both;

    /** By encoded column: the new weight up to each edge, above all, and of the rows that have no value. */
    private final double[][] bins;

    /** By encoded column, the sum of the values less the first edge. */
    private final double[] sums;

    private final double[] spread = new double[SPREAD_BINS];

    TiltSums(int terms, double[][] edges) {
        first = new double[terms];
        both = new double[terms];
        second = IntStream.range(0, terms).mapToObj(k -> new double[k + 1]).toArray(double[][]::new);
        bins = Stream.of(edges).map(own -> new double[own.length + 2]).toArray(double[][]::new);
        sums = new double[edges.length];
    }

    /** About how many numbers it holds. */
    public static long size(int terms, double[][] edges) {
        return (long) terms * (terms + 5) / 2
                + Stream.of(edges).mapToLong(own -> own.length + 3).sum()
                + SPREAD_BINS;
    }

    void add(TiltBlock block, Tilt tilt) {
        int size = block.size;
        double[] old = block.weights;
        double[] weights = block.factors;
        tilt.factors(block.values, size, block.phi, block.work, weights);
        for (int i = 0; i < size; i++) {
            weights[i] *= old[i];
            before.add(old[i], old[i]);
            after.add(weights[i], weights[i]);
            spread[Math.max(0, Math.min(SPREAD_BINS - 1, (int) (BINS_PER_UNIT * block.work[i] + SPREAD_BINS / 2.0)))] +=
                    old[i];
        }
        given += dot(old, block.ones, size);

        total += dot(weights, block.ones, size);

        for (int k = 0; k < first.length; k++) {
            double[] phi = block.phi[k];
            for (int i = 0; i < size; i++) {
                block.work[i] = weights[i] * phi[i];
            }
            first[k] += dot(block.work, block.ones, size);
            for (int l = 0; l <= k; l++) {
                second[k][l] += dot(block.work, block.phi[l], size);
            }
            Term term = tilt.terms[k];
            for (int i = 0; term.other != term.encoding && i < size; i++) {
                both[k] += Double.isNaN(block.values[term.encoding][i] + block.values[term.other][i]) ? 0 : weights[i];
            }
        }
        for (int g = 0; g < bins.length; g++) {
            double[] own = bins[g];
            int[] places = block.bins[g];
            for (int i = 0; i < size; i++) {
                own[places[i]] += weights[i];
            }
            sums[g] += dot(weights, block.offsets[g], size);
        }
    }

    /** In four sums, which the processor adds side by side. */
    private static double dot(double[] x, double[] y, int size) {
        double a = 0;
        double b = 0;
        double c = 0;
        double d = 0;
        int i = 0;
        for (; i + 3 < size; i += 4) {
            a += x[i] * y[i];
            b += x[i + 1] * y[i + 1];
            c += x[i + 2] * y[i + 2];
            d += x[i + 3] * y[i + 3];
        }
        for (; i < size; i++) {
            a += x[i] * y[i];
        }
        return a + b + c + d;
    }

    public TiltSums merge(TiltSums other) {
        given += other.given;
        before.merge(other.before);
        total += other.total;
        after.merge(other.after);
        add(first, other.first);
        add(both, other.both);
        add(sums, other.sums);
        add(spread, other.spread);
        IntStream.range(0, second.length).forEach(k -> add(second[k], other.second[k]));
        IntStream.range(0, bins.length).forEach(g -> add(bins[g], other.bins[g]));
        return this;
    }

    private static void add(double[] into, double[] more) {
        Arrays.setAll(into, i -> into[i] + more[i]);
    }

    /** A tolerance is relative to the rows that have a value, so that weights cannot meet a goal by shunning them all. */
    DualNewton.Point point(Term[] terms) {
        if (logMean() < LEAST_DUAL) {
            return DualNewton.Point.of(Double.NEGATIVE_INFINITY);
        }
        double[][] covariance = new double[first.length][first.length];
        for (int k = 0; k < first.length; k++) {
            for (int l = 0; l <= k; l++) {
                covariance[k][l] = second[k][l] / total - meanOfAll(k) * meanOfAll(l);
                covariance[l][k] = covariance[k][l];
            }
        }
        return new DualNewton.Point(
                logMean(),
                Numbers.array(first.length, this::meanOfAll),
                covariance,
                Numbers.array(terms.length, k -> present(terms, k) > 0 ? TOLERANCE * present(terms, k) : -1));
    }

    double logMean() {
        return Math.log(total / given);
    }

    double meanOfAll(int term) {
        return first[term] / total;
    }

    /** The share of the new weight in which a term's encoded columns have a value. */
    double present(Term[] terms, int term) {
        return (terms[term].other == terms[term].encoding ? weight(terms[term].encoding) : both[term]) / total;
    }

    private double weight(int encoding) {
        return Arrays.stream(bins[encoding], 0, bins[encoding].length - 1).sum();
    }

    /** Each bin's share of the rows that have a value. */
    public double[] shares(int encoding) {
        double all = weight(encoding);
        return Arrays.stream(bins[encoding], 0, bins[encoding].length - 1)
                .map(weight -> weight / all)
                .toArray();
    }

    /** Each bin's share of all the rows, and last the share of those that have no value. */
    public double[] sharesOfAll(int encoding) {
        return Arrays.stream(bins[encoding]).map(weight -> weight / total).toArray();
    }

    /** The rows' weight before any factor. */
    public double given() {
        return given;
    }

    /** The mean of an encoded column, less its first edge. */
    public double meanOffset(int encoding) {
        return sums[encoding] / weight(encoding);
    }

    public double effectiveRows() {
        return after.value();
    }

    public double effectiveRowsBefore() {
        return before.value();
    }

    /** The factors at the upper edges of the bins of {@link #spread()}. */
    public double[] factors() {
        return Numbers.array(SPREAD_BINS, bin -> Math.exp((bin + 1 - SPREAD_BINS / 2.0) / BINS_PER_UNIT - logMean()));
    }

    /** The share of the old weight that each bin of factors has. */
    public double[] spread() {
        return Arrays.stream(spread).map(weight -> weight / given).toArray();
    }
}
