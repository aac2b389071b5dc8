package io.qstress.internal.metric;

import io.qstress.internal.marginal.Locator;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Where one column's rows change their decision, in bins of the column's original value that hold about equal shares. */
public final class Flips implements BlockSums<Flips> {
    private static final int BINS = 60;

    /** Bin i holds the values above edge i − 1, up to and including edge i. */
    public final double[] edges;

    public final double[] weights;
    /** By scored variant and bin. */
    private final double[][] up;

    private final double[][] down;
    /** For each variant, the place of its scores. */
    private final int[] slots;

    /** The places, among a pass's inputs, of the column's value before the move, and of the weight or -1. */
    private final int value;

    private final int weight;
    private final transient Locator locator;

    Flips(double[] edges, int value, int weight, TallyPlaces places) {
        int width = places.scoredCount();
        slots = places.scored();
        this.value = value;
        this.weight = weight;
        this.edges = edges;
        locator = new Locator(edges);
        weights = new double[edges.length];
        up = new double[width][edges.length];
        down = new double[width][edges.length];
    }

    static double[] edges(TableMarginal column) {
        return IntStream.rangeClosed(1, BINS)
                .mapToDouble(i -> column.bracket((double) i / BINS)[1])
                .distinct()
                .toArray();
    }

    /** Adds the rows that have a value and that the first model scores at the baseline. */
    @Override
    public void add(ScoredBlock block) {
        BlockScores model = block.models().get(0);
        double[] values = block.input(value).numbers;
        double[] given = weight < 0 ? null : block.input(weight).numbers;
        int[] bins = new int[block.size()];
        for (int i = 0; i < bins.length; i++) {
            bins[i] = Double.isFinite(values[i]) && !Double.isNaN(model.scores(0)[i]) ? bin(values[i]) : -1;
            if (bins[i] >= 0) {
                weights[bins[i]] += given == null ? 1 : given[i];
            }
        }
        for (int v = 1; v < up.length; v++) {
            for (int i = model.nextFlip(v, 0, bins.length);
                    i < bins.length;
                    i = model.nextFlip(v, i + 1, bins.length)) {
                if (bins[i] >= 0 && !Double.isNaN(model.scores(v)[i])) {
                    boolean was = model.classes() == null && model.positive(0)[i] != 0;
                    (was ? down : up)[v][bins[i]] += given == null ? 1 : given[i];
                }
            }
        }
    }

    /** The weight that flips to positive, by bin. In a multiclass task every flip counts as that. */
    public double[] up(int variant) {
        return up[slots[variant]];
    }

    public double[] down(int variant) {
        return down[slots[variant]];
    }

    private int bin(double of) {
        return Math.min(edges.length - 1, locator.floor(Math.nextDown(of) + 0.0) + 1);
    }

    @Override
    public void merge(Flips other) {
        Arrays.setAll(weights, bin -> weights[bin] + other.weights[bin]);
        for (int v = 0; v < up.length; v++) {
            for (int bin = 0; bin < edges.length; bin++) {
                up[v][bin] += other.up[v][bin];
                down[v][bin] += other.down[v][bin];
            }
        }
    }
}
