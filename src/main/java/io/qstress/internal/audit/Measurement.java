package io.qstress.internal.audit;

import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.ScoredRow;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;

/** What one pass over the scored rows finds, for all variants and groups at once. Group 0 is the whole table. */
final class Measurement implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final int MOST_TALLIES = 60_000;
    /** Histograms keep every score while the table times its variants is below this. They then still fit Kryo's buffer. */
    private static final int EXACT_BINS = 750_000;
    /** Beyond that they share this many. */
    private static final int SHARED_BINS = 1 << 18;

    private static final int MOST_BLOCK = 1 << 15;
    private static final int BLOCK_SCORES = 1 << 20;

    // The places in a scored row. The groups come next, and then the perturbed columns' values.
    private static final int WEIGHT = 2;
    private static final int TRUTH = 3;
    private static final int STORED = 4;
    private static final int GROUPS = 5;

    /** @param edges the bins of the first few perturbed columns, for {@link Flips} */
    private record Shape(
            Question question,
            int variants,
            int slices,
            int groups,
            int capacity,
            int groupCapacity,
            double[][] edges,
            double within)
            implements Serializable {}

    /** By group and variant. */
    final Tally[][] tallies;

    final Flips[] flips;
    final Reconciliation reconciliation;
    private long checksum;

    private Measurement(Shape shape) {
        tallies = new Tally[shape.groups()][shape.variants()];
        for (int g = 0; g < tallies.length; g++) {
            int capacity = g == 0 ? shape.capacity() : shape.groupCapacity();
            Arrays.setAll(tallies[g], v -> new Tally(capacity, shape.question()));
        }
        reconciliation = new Reconciliation(shape.within());
        flips = Stream.of(shape.edges())
                .map(edges -> new Flips(edges, shape.variants()))
                .toArray(Flips[]::new);
    }

    static void checkSize(int variants, List<Groups> slices) {
        int groups = 1 + slices.stream().mapToInt(Groups::size).sum();
        if ((long) variants * groups > MOST_TALLIES) {
            throw new InvalidJobException("Cannot measure " + Numbers.count(variants) + " versions of the table in "
                    + groups + " groups: the product may be at most " + Numbers.count(MOST_TALLIES)
                    + ". Use fewer slices, scanned columns or values of theta.");
        }
    }

    /** Scores and measures the table. The first {@code binned} perturbed columns get their {@link Flips}. */
    static Measurement of(Fit fit, BoundModel model, Scores scores, int variants, List<Groups> slices, int binned) {
        List<Column> values = new ArrayList<>(List.of(
                fit.table().weights().orElse(lit(1.0)),
                Objects.requireNonNullElse(model.truth(), lit(null).cast(DataTypes.DoubleType)),
                Reconciliation.stored(model, fit.table())));
        int groups = 1;
        for (Groups slice : slices) {
            values.add(slice.index(groups));
            groups += slice.size();
        }
        values.addAll(fit.ranked());
        double[][] edges = fit.summaries().stream()
                .limit(binned)
                .map(summary -> Flips.edges(summary.steps()))
                .toArray(double[][]::new);
        long cells = fit.rows() * variants;
        int capacity = cells <= EXACT_BINS ? (int) fit.rows() : Math.max(256, Math.min(4000, SHARED_BINS / variants));
        int groupCapacity = cells * (1 + slices.size()) <= EXACT_BINS
                ? (int) fit.rows()
                : Math.max(16, Math.min(capacity, SHARED_BINS / variants / groups));
        Shape shape = new Shape(
                Question.of(model),
                variants,
                slices.size(),
                groups,
                capacity,
                groupCapacity,
                edges,
                model.reconcile() == null ? 0 : model.reconcile().within());
        JavaRDD<Measurement> parts = Tree.fewTasks(scores.beside(values))
                .mapPartitions(rows -> List.of(read(rows, shape)).iterator());
        long bytes = variants
                * (48L * capacity
                        + groups * 500L
                        + 48L * Math.min(fit.rows() * slices.size(), (long) groups * groupCapacity));
        Measurement all =
                Tree.merge(parts, bytes, Measurement::merge).orElseThrow(() -> Summary.changed("the results"));
        if (all.tallies[0][0].rows < fit.rows() && model.adapter().mayDropRows()) {
            throw Scores.dropped();
        }
        fit.checkUnchanged(all.tallies[0][0].rows, all.checksum);
        return all;
    }

    /** Rows are tallied a block at a time and variant by variant, so that one variant's histogram stays in the cache. */
    private static Measurement read(Iterator<Row> rows, Shape shape) {
        Measurement state = new Measurement(shape);
        int block = Math.min(MOST_BLOCK, BLOCK_SCORES / shape.variants());
        boolean[][] positive = new boolean[shape.variants()][block];
        double[][] scores = new double[shape.variants()][block];
        double[] weights = new double[block];
        double[] truths = new double[block];
        int[][] groups = new int[1 + shape.slices()][block];
        while (rows.hasNext()) {
            int size = 0;
            for (; size < block && rows.hasNext(); size++) {
                Row row = rows.next();
                byte[] packed = ScoredRow.packed(row);
                for (int v = 0; v < scores.length; v++) {
                    scores[v][size] = ScoredRow.score(packed, v);
                    positive[v][size] = ScoredRow.positive(packed, v);
                }
                weights[size] = row.getDouble(WEIGHT);
                truths[size] = row.get(TRUTH) instanceof Double number ? number : Double.NaN;
                for (int s = 0; s < shape.slices(); s++) {
                    groups[s + 1][size] = row.getInt(GROUPS + s);
                }
                state.take(row, shape, packed);
            }
            for (int v = 0; v < scores.length; v++) {
                for (int[] group : groups) {
                    for (int i = 0; i < size; i++) {
                        state.tallies[group[i]][v].add(
                                shape.question(),
                                scores[v][i],
                                positive[v][i],
                                scores[0][i],
                                positive[0][i],
                                weights[i],
                                truths[i]);
                    }
                }
            }
        }
        Stream.of(state.tallies).flatMap(Stream::of).forEach(tally -> tally.histogram.pack());
        return state;
    }

    /** All that is not a tally of scores: the classes, the flips and the checksum. */
    private void take(Row row, Shape shape, byte[] packed) {
        List<String> classes = ScoredRow.classes(row);
        boolean unscored = Double.isNaN(ScoredRow.score(packed, 0));
        reconciliation.add(row, row.get(STORED), shape.question());
        double weight = row.getDouble(WEIGHT);
        for (int v = 0; v < classes.size(); v++) {
            for (int s = -1; s < shape.slices() && weight > 0 && !Double.isNaN(ScoredRow.score(packed, v)); s++) {
                tallies[s < 0 ? 0 : row.getInt(GROUPS + s)][v].addClass(
                        shape.question(), classes.get(v), classes.get(unscored ? v : 0), weight, row.getString(TRUTH));
            }
        }
        for (int c = 0; c < flips.length; c++) {
            if (row.get(GROUPS + shape.slices() + c) instanceof Double value && Double.isFinite(value) && !unscored) {
                bin(flips[c], value, weight, packed, classes);
            }
        }
        checksum += Fit.checksum(row, GROUPS + shape.slices());
    }

    private static void bin(Flips flips, double value, double weight, byte[] packed, List<String> classes) {
        int bin = flips.bin(value);
        flips.weights[bin] += weight;
        boolean was = classes.isEmpty() && ScoredRow.positive(packed, 0);
        for (int v = 1; v < flips.up.length; v++) {
            boolean flipped = classes.isEmpty()
                    ? ScoredRow.positive(packed, v) != was
                    : !classes.get(v).equals(classes.get(0));
            if (flipped && !Double.isNaN(ScoredRow.score(packed, v))) {
                (was ? flips.down : flips.up)[v][bin] += weight;
            }
        }
    }

    private Measurement merge(Measurement other) {
        for (int g = 0; g < tallies.length; g++) {
            for (int v = 0; v < tallies[g].length; v++) {
                tallies[g][v].merge(other.tallies[g][v]);
            }
        }
        IntStream.range(0, flips.length).forEach(c -> flips[c].merge(other.flips[c]));
        reconciliation.merge(other.reconciliation);
        checksum += other.checksum;
        return this;
    }
}
