package io.qstress.internal.metric;

import io.qstress.internal.scoring.ScoredRow;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;

/**
 * Tallies one task's rows, a block at a time and variant by variant, so that one variant's sums stay in the cache.
 *
 * <p>After its scores a row holds its weight; each model's truth and stored score; its group in each slicing; the checksum of its
 * summarized values; and the values of the columns that get {@link Flips}; the gauges of any reweighting; and each model's values of the user's metrics.
 */
final class RowTallier {
    /** So few rows stay in the cache, with all their scores. */
    private static final int SMALL_BLOCK = 1 << 9;

    /** A histogram must be fetched into the cache too, which more rows repay. */
    private static final int BINNED_BLOCK = 1 << 14;

    /** The many sums of slices do not fit the cache together, so each should get many rows while it is there. */
    private static final int SLICED_BLOCK = 1 << 17;

    private static final int BLOCK_SCORES = 1 << 21;

    /**
     * @param ofGroups none, or one more kind of sums for each group
     * @param edges the bins of some moved columns, for {@link Flips}
     * @param byDeciles whether {@code psi} is asked for, and is taken over the deciles
     */
    record ModelShape(
            ModelTask task,
            List<Sums.Kind<?>> kinds,
            List<Sums.Kind<?>> ofGroups,
            double[][] edges,
            double within,
            boolean byDeciles)
            implements Serializable {
        List<Sums.Kind<?>> kinds(int group) {
            return ofGroups.isEmpty()
                    ? kinds
                    : Stream.concat(kinds.stream(), Stream.of(ofGroups.get(group)))
                            .toList();
        }
    }

    /**
     * @param own how many metrics are the user's
     * @param groups how many each slicing has
     * @param rows how many the table has
     * @param amounts whether its weights are money or the like
     */
    record Shape(
            List<ModelShape> models,
            Lanes lanes,
            int own,
            int[] groups,
            int capacity,
            int groupCapacity,
            long rows,
            boolean amounts)
            implements Serializable {}

    static final class Result implements Serializable {
        private static final long serialVersionUID = 1L;
        final Measurement[] models;
        long checksum;

        private Result(Measurement[] models) {
            this.models = models;
        }

        Result merge(Result other) {
            IntStream.range(0, models.length).forEach(m -> models[m].merge(other.models[m]));
            checksum += other.checksum;
            return this;
        }
    }

    private final Shape shape;
    private final int width;
    private final Result result;
    private final Block[] blocks;

    /** By slicing and row of the block. The first slicing is the whole table. */
    private final int[][] groups;

    private final int weightAt;
    private final int groupsAt;
    private final int checksumAt;
    private final int gaugesAt;

    /** By gauge and row of the block. */
    private final double[][] gauges;

    RowTallier(Shape shape) {
        this.shape = shape;
        int models = shape.models().size();
        width = shape.lanes().scored;
        boolean binned = shape.models().stream()
                .flatMap(model -> model.kinds().stream())
                .anyMatch(kind -> kind.type() == Histogram.class);
        int size = (int) Math.min(
                shape.rows(),
                Math.min(
                        shape.groups().length > 0 ? SLICED_BLOCK : binned ? BINNED_BLOCK : SMALL_BLOCK,
                        BLOCK_SCORES / (width + shape.lanes().gauges) / models / (1 + shape.own())));
        result = new Result(shape.models().stream().map(this::start).toArray(Measurement[]::new));
        blocks = shape.models().stream()
                .map(model -> new Block(model.task(), width, shape.own(), size))
                .toArray(Block[]::new);
        for (int m = 0; m < models; m++) {
            blocks[m].rival = blocks[models - 1 - m];
            blocks[m].amounts = shape.amounts();
        }
        groups = new int[1 + shape.groups().length][size];
        weightAt = ScoredRow.PER_MODEL * models;
        groupsAt = weightAt + 1 + 2 * models;
        checksumAt = groupsAt + shape.groups().length;
        gaugesAt = checksumAt + 1 + shape.models().get(0).edges().length;
        gauges = new double[shape.lanes().gauges][size];
    }

    private Measurement start(ModelShape model) {
        Tally[][] tallies =
                new Tally[1 + IntStream.of(shape.groups()).sum()][shape.lanes().count()];
        for (int g = 0; g < tallies.length; g++) {
            int capacity = g == 0 ? shape.capacity() : shape.groupCapacity();
            List<Sums.Kind<?>> kinds = model.kinds(g);
            Arrays.setAll(tallies[g], v -> new Tally(kinds, model.task(), capacity));
        }
        return new Measurement(
                shape.lanes().ofVariant,
                width,
                tallies,
                Stream.of(model.edges())
                        .map(edges -> new Flips(edges, shape.lanes().slots, width))
                        .toArray(Flips[]::new),
                new Reconciliation(model.within()),
                new Ties(model.task()),
                model.byDeciles(),
                null);
    }

    Result read(Iterator<Row> rows) {
        while (rows.hasNext()) {
            while (blocks[0].size < groups[0].length && rows.hasNext()) {
                take(rows.next());
            }
            tally();
            Stream.of(blocks).forEach(Block::clear);
        }
        Stream.of(result.models).forEach(Measurement::pack);
        return result;
    }

    private void take(Row row) {
        for (int s = 1; s < groups.length; s++) {
            groups[s][blocks[0].size] = row.getInt(groupsAt + s - 1);
        }
        for (int g = 0; g < gauges.length; g++) {
            double value = row.getDouble(gaugesAt + g);
            gauges[g][blocks[0].size] = Double.isFinite(value) ? value : Double.NaN;
        }
        double weight = row.getDouble(weightAt);
        for (int m = 0; m < blocks.length; m++) {
            Measurement sums = result.models[m];
            byte[] packed = ScoredRow.packed(row, m);
            List<String> classes = ScoredRow.classes(row, m);
            blocks[m].add(packed, classes, weight, row.get(weightAt + 1 + 2 * m));
            for (int k = 0; k < shape.own(); k++) {
                blocks[m].own[k].add((byte[]) row.get(row.length() - (blocks.length - m) * shape.own() + k));
            }
            sums.reconciliation.add(row, m, row.get(weightAt + 2 + 2 * m), blocks[m].task);
            for (int c = 0; c < sums.flips.length && !Double.isNaN(ScoredRow.score(packed, 0)); c++) {
                if (row.get(checksumAt + 1 + c) instanceof Double value && Double.isFinite(value)) {
                    sums.flips[c].add(value, weight, packed, classes);
                }
            }
        }
        result.checksum += row.getLong(checksumAt);
    }

    private void tally() {
        List<Sorted> slicings = IntStream.range(0, groups.length)
                .mapToObj(s -> Sorted.of(groups[s], blocks[0].size, s == 0 ? 1 : shape.groups()[s - 1]))
                .toList();
        // Slot 0 comes last, since the reweighted lanes go on with its scores.
        for (int slot = width - 1; slot >= 0; slot--) {
            for (Block block : blocks) {
                block.turnTo(slot);
            }
            tally(slot, slicings);
        }
        IntStream.range(0, blocks.length).forEach(m -> result.models[m].ties.add(blocks[m]));
        Lanes lanes = shape.lanes();
        double[] logs = new double[lanes.tilts.isEmpty() ? 0 : blocks[0].size];
        double[] factors = new double[logs.length];
        for (int t = 0; t < lanes.tilts.size(); t++) {
            lanes.tilts
                    .get(t)
                    .factors(
                            Arrays.copyOfRange(gauges, lanes.firstGauges.get(t), gauges.length),
                            logs.length,
                            logs,
                            factors);
            for (Block block : blocks) {
                block.reweigh(factors, logs);
            }
            tally(width + t, slicings);
        }
    }

    private void tally(int lane, List<Sorted> slicings) {
        for (int m = 0; m < blocks.length; m++) {
            int group = 0;
            for (Sorted sorted : slicings) {
                for (int g = 1; g < sorted.starts().length; g++) {
                    result.models[m]
                            .tally(group++, lane)
                            .add(blocks[m], sorted.rows(), sorted.starts()[g - 1], sorted.starts()[g]);
                }
            }
        }
    }

    /** Each group's rows side by side, in their order, as a counting sort lists them. */
    private record Sorted(int[] rows, int[] starts) {
        static Sorted of(int[] groupOf, int size, int count) {
            int[] starts = new int[count + 1];
            for (int i = 0; i < size; i++) {
                starts[groupOf[i] + 1]++;
            }
            for (int g = 0; g < count; g++) {
                starts[g + 1] += starts[g];
            }
            int[] next = starts.clone();
            int[] rows = new int[size];
            for (int i = 0; i < size; i++) {
                rows[next[groupOf[i]]++] = i;
            }
            return new Sorted(rows, starts);
        }
    }
}
