package io.qstress.internal.metric;

import io.qstress.internal.marginal.Locator;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.scoring.ScoredRow;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Where one column's rows change their decision, in bins of the column's original value that hold about equal shares. */
public final class Flips implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final int BINS = 60;

    /** Bin i holds the values above edge i − 1, up to and including edge i. */
    public final double[] edges;

    public final double[] weights;
    /** By slot and bin. */
    private final double[][] up;

    private final double[][] down;
    private final int[] slots;

    private final transient Locator locator;

    Flips(double[] edges, int[] slots, int width) {
        this.slots = slots;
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

    /** Adds a row that the baseline scores, by its value before the move. */
    void add(double value, double weight, byte[] packed, List<String> classes) {
        int bin = bin(value);
        weights[bin] += weight;
        boolean was = classes.isEmpty() && ScoredRow.positive(packed, 0);
        for (int v = 1; v < up.length; v++) {
            boolean flipped = classes.isEmpty()
                    ? ScoredRow.positive(packed, v) != was
                    : !classes.get(v).equals(classes.get(0));
            if (flipped && !Double.isNaN(ScoredRow.score(packed, v))) {
                (was ? down : up)[v][bin] += weight;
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

    private int bin(double value) {
        return Math.min(edges.length - 1, locator.floor(Math.nextDown(value) + 0.0) + 1);
    }

    void merge(Flips other) {
        Arrays.setAll(weights, bin -> weights[bin] + other.weights[bin]);
        for (int v = 0; v < up.length; v++) {
            for (int bin = 0; bin < edges.length; bin++) {
                up[v][bin] += other.up[v][bin];
                down[v][bin] += other.down[v][bin];
            }
        }
    }
}
