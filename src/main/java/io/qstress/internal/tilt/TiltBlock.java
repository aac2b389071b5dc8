package io.qstress.internal.tilt;

import java.util.Arrays;
import java.util.stream.Stream;

/** Gathers rows, and adds them a block at a time to the sums of several trials. */
public final class TiltBlock {
    private static final int ROWS = 512;

    private final Tilt[] trials;
    private final double[][] edges;
    private final TiltSums[] sums;

    final double[] weights = new double[ROWS];

    // By encoded column and row.
    final double[][] values;
    final double[][] offsets;
    final int[][] bins;

    final double[][] phi;
    final double[] work = new double[ROWS];
    final double[] factors = new double[ROWS];
    final double[] ones = new double[ROWS];
    int size;

    /** Each encoded column has at least one edge. A bin includes its upper edge. */
    public TiltBlock(Tilt[] trials, double[][] edges) {
        this.trials = trials;
        this.edges = edges;
        sums = Stream.of(trials)
                .map(trial -> new TiltSums(trial.terms.length, edges))
                .toArray(TiltSums[]::new);
        values = new double[edges.length][ROWS];
        offsets = new double[edges.length][ROWS];
        bins = new int[edges.length][ROWS];
        phi = new double
                [Stream.of(trials).mapToInt(trial -> trial.terms.length).max().orElse(0)][ROWS];
        Arrays.fill(ones, 1);
    }

    /** Starts a row, each of whose values must then be {@link #set}. */
    public void startRow(double weight) {
        if (size == ROWS) {
            flush();
        }
        weights[size++] = weight;
    }

    public void set(int encoding, double value) {
        boolean known = Double.isFinite(value);

        values[encoding][size - 1] = known ? value : Double.NaN;
        offsets[encoding][size - 1] = known ? value - edges[encoding][0] : 0;
        bins[encoding][size - 1] = known ? Cells.edgesBelow(edges[encoding], value) : edges[encoding].length + 1;
    }

    private void flush() {
        for (int t = 0; t < trials.length; t++) {
            sums[t].add(this, trials[t]);
        }
        size = 0;
    }

    public TiltSums[] finish() {
        flush();
        return sums;
    }
}
