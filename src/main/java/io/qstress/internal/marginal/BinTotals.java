package io.qstress.internal.marginal;

import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The weight on each edge, and the weight, sum and sum of squares inside each bin. */
final class BinTotals extends Partial {

    // Sums are of the position in the bin, from 0 to 1, so they neither overflow nor cancel.
    private static final int ON_EDGE = 0;
    private static final int INSIDE = 1;
    private static final int SUM = 2;
    private static final int SQUARES = 3;
    private static final int STRIDE = 4;
    private static final int RUN = 1024;

    private final transient Bins bins;
    private final double[] totals;

    BinTotals(Bins bins) {
        this.bins = bins;
        totals = new double[STRIDE * bins.edges.length];
    }

    @Override
    void take(double[] values, double @Nullable [] weights, int size) {
        int[] found = new int[RUN];
        for (int from = 0; from < size; from += RUN) {
            int length = Math.min(RUN, size - from);
            bins.locator().floors(values, from, length, found);
            for (int i = 0; i < length; i++) {
                add(found[i], values[from + i], weights == null ? 1 : weights[from + i]);
            }
        }
    }

    void add(double value, double weight) {
        add(bins.locator().floor(value), value, weight);
    }

    /** A value beyond the edges means that the input has changed, which the checksum reports. */
    private void add(int floor, double value, double weight) {
        double[] edges = bins.edges;
        int bin = Math.max(0, floor);
        int at = STRIDE * bin;
        if (value == edges[bin] || bin == edges.length - 1) {
            totals[at + ON_EDGE] += weight;
        } else {
            double position = (value - edges[bin]) / (edges[bin + 1] - edges[bin]);
            totals[at + INSIDE] += weight;
            totals[at + SUM] += weight * position;
            totals[at + SQUARES] += weight * position * position;
        }
    }

    @Override
    void absorb(Partial other) {
        double[] more = ((BinTotals) other).totals;
        for (int i = 0; i < totals.length; i++) {
            totals[i] += more[i];
        }
    }

    double inside(int bin) {
        return totals[STRIDE * bin + INSIDE];
    }

    /** Takes over an edge's weight from coarser totals, and its bin's totals too unless that bin was opened. */
    void copy(BinTotals coarse, int from, int to, boolean opened) {
        System.arraycopy(coarse.totals, STRIDE * from, totals, STRIDE * to, opened ? 1 : STRIDE);
    }

    /**
     * A bin of mean m and variance v becomes steps at m − s·m and m + s·(1 − m), with shares 1 − m and m, where
     * s² = v / (m·(1 − m)). They have the same mean and variance, and cannot leave the bin.
     */
    TableMarginal steps(double[] edges) {
        int opened = (int)
                IntStream.range(0, edges.length).filter(bin -> inside(bin) > 0).count();
        double[] values = new double[edges.length + 2 * opened];
        double[] weights = new double[values.length];
        double[] through = new double[values.length];
        BitSet madeUp = new BitSet();
        double weight = 0;
        double lost = 0;
        int step = 0;
        for (int bin = 0; bin < edges.length; bin++) {
            for (int part = ON_EDGE; part <= INSIDE; part++) {
                double added = totals[STRIDE * bin + part];
                double before = weight;
                // Kahan's summation: fractional weights must not drift across a level.
                weight += added - lost;
                lost = (weight - before) - (added - lost);
                weight = Math.max(weight, before);
                if (part == ON_EDGE) {
                    values[step] = edges[bin];
                    weights[step] = added;
                    through[step++] = weight;
                } else if (added > 0) {
                    double mean = Math.min(1, totals[STRIDE * bin + SUM] / added);
                    double variance = totals[STRIDE * bin + SQUARES] / added - mean * mean;
                    double spread = variance > 0 ? Math.sqrt(Math.min(1, variance / (mean * (1 - mean)))) : 0;
                    madeUp.set(step, step + 2);
                    values[step] = inBin(edges, bin, mean - spread * mean);
                    weights[step] = (1 - mean) * added;
                    through[step++] = Math.min(weight, before + (1 - mean) * added);
                    values[step] = inBin(edges, bin, mean + spread * (1 - mean));
                    weights[step] = mean * added;
                    through[step++] = weight;
                }
            }
        }
        return new TableMarginal(values, weights, through, madeUp);
    }

    private static double inBin(double[] edges, int bin, double position) {
        double value = edges[bin] + position * (edges[bin + 1] - edges[bin]);
        return Math.max(Math.nextUp(edges[bin]), Math.min(Math.nextDown(edges[bin + 1]), value));
    }
}
