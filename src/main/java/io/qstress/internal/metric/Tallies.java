package io.qstress.internal.metric;

import io.qstress.internal.block.Vector;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The metrics' sums for every model, group and variant. A block is tallied variant by variant, so that one's sums stay in the cache. */
final class Tallies implements BlockSums<Tallies> {

    /**
     * @param truth the place of its label among a pass's inputs, or -1
     * @param kinds the sums of every group
     * @param ofWhole further sums of the whole table
     * @param ofGroups none, or one more kind of sums for each group
     */
    record OfModel(
            ModelTask task,
            int truth,
            List<Sums.Kind<?>> kinds,
            List<Sums.Kind<?>> ofWhole,
            List<Sums.Kind<?>> ofGroups)
            implements Serializable {}

    /**
     * @param weight the place of the rows' weights among a pass's inputs, or -1
     * @param amounts whether they are money or the like
     * @param groupOf for each slicing, the place of a row's group, or -1 for its grade
     * @param groups how many groups each slicing has
     * @param capacity the bins of a histogram of the whole table, and {@code groupCapacity} those of a group's
     */
    record Shape(
            List<OfModel> models,
            TallyPlaces places,
            int weight,
            boolean amounts,
            int[] groupOf,
            int[] groups,
            int capacity,
            int groupCapacity)
            implements Serializable {}

    /** By model, group and {@link TallyPlaces place}. Group 0 is the whole table. */
    final Tally[][][] all;

    private final transient Shape shape;
    private transient ScoredVariant[] blocks = {};

    Tallies(Shape shape) {
        this.shape = shape;
        all = shape.models().stream().map(this::start).toArray(Tally[][][]::new);
    }

    private Tally[][] start(OfModel model) {
        Tally[][] tallies =
                new Tally[1 + IntStream.of(shape.groups()).sum()][shape.places().count()];
        for (int g = 0; g < tallies.length; g++) {
            int capacity = g == 0 ? shape.capacity() : shape.groupCapacity();
            List<Sums.Kind<?>> kinds = Stream.concat(
                            Lists.concat(model.kinds(), g == 0 ? model.ofWhole() : List.of()).stream(),
                            model.ofGroups().stream().skip(g).limit(1))
                    .toList();
            Arrays.setAll(tallies[g], v -> new Tally(kinds, model.task(), capacity));
        }
        return tallies;
    }

    @Override
    public void add(ScoredBlock scored) {
        take(scored);
        List<GroupedRows> slicings = new ArrayList<>(List.of(GroupedRows.whole(scored.size())));
        for (int s = 0; s < shape.groups().length; s++) {
            long[] groups = shape.groupOf()[s] < 0 ? grades(scored.size()) : scored.input(shape.groupOf()[s]).wholes;
            slicings.add(GroupedRows.of(groups, scored.size(), shape.groups()[s]));
        }
        // The baseline comes last, since the reweighted variants go on with its scores.
        for (int variant = scored.variants() - 1; variant >= 0; variant--) {
            for (ScoredVariant block : blocks) {
                block.turnTo(variant);
            }
            tally(variant, slicings);
        }
        List<? extends RowFactors> reweighted = shape.places().reweighted();
        double[] logs = new double[reweighted.isEmpty() ? 0 : scored.size()];
        double[] factors = new double[logs.length];
        for (int t = 0; t < reweighted.size(); t++) {
            reweighted.get(t).fill(scored, logs, factors);
            for (ScoredVariant block : blocks) {
                block.reweigh(factors, logs);
            }
            tally(scored.variants() + t, slicings);
        }
    }

    /** Each row's grade under the first model at the baseline. The rows with no score come after the last grade. */
    private long[] grades(int size) {
        double[] edges = Numbers.array(blocks[0].task.grades());
        double[] scores = blocks[0].baseline;
        return IntStream.range(0, size)
                .mapToLong(i -> Double.isNaN(scores[i]) ? edges.length + 1 : GradeSums.grade(edges, scores[i]))
                .toArray();
    }

    private void take(ScoredBlock scored) {
        if (blocks.length == 0) {
            // A task's first block is its largest.
            blocks = shape.models().stream()
                    .map(model -> new ScoredVariant(model.task(), shape.amounts(), scored.size()))
                    .toArray(ScoredVariant[]::new);
        }
        for (int m = 0; m < blocks.length; m++) {
            int truth = shape.models().get(m).truth();
            blocks[m].rival = blocks[blocks.length - 1 - m];
            Vector weights = shape.weight() < 0 ? null : scored.input(shape.weight());
            Vector labels = truth < 0 ? null : scored.input(truth);
            blocks[m].take(scored, m, weights, labels);
        }
    }

    private void tally(int place, List<GroupedRows> slicings) {
        for (int m = 0; m < blocks.length; m++) {
            int group = 0;
            for (GroupedRows sorted : slicings) {
                for (int g = 1; g < sorted.starts().length; g++, group++) {
                    if (sorted.starts()[g - 1] < sorted.starts()[g]) {
                        all[m][group][place].add(blocks[m], sorted.rows(), sorted.starts()[g - 1], sorted.starts()[g]);
                    }
                }
            }
        }
    }

    @Override
    public void pack() {
        Stream.of(all).flatMap(Stream::of).flatMap(Stream::of).forEach(Tally::pack);
    }

    @Override
    public void merge(Tallies other) {
        for (int m = 0; m < all.length; m++) {
            for (int g = 0; g < all[m].length; g++) {
                for (int v = 0; v < all[m][g].length; v++) {
                    all[m][g][v].merge(other.all[m][g][v]);
                }
            }
        }
    }

    /** Each group's rows side by side, in their order, as a counting sort lists them. */
    private record GroupedRows(int[] rows, int[] starts) {
        static GroupedRows whole(int size) {
            return new GroupedRows(IntStream.range(0, size).toArray(), new int[] {0, size});
        }

        static GroupedRows of(long[] groupOf, int size, int count) {
            int[] starts = new int[count + 1];
            for (int i = 0; i < size; i++) {
                starts[(int) groupOf[i] + 1]++;
            }
            for (int g = 0; g < count; g++) {
                starts[g + 1] += starts[g];
            }
            int[] next = starts.clone();
            int[] rows = new int[size];
            for (int i = 0; i < size; i++) {
                rows[next[(int) groupOf[i]]++] = i;
            }
            return new GroupedRows(rows, starts);
        }
    }
}
