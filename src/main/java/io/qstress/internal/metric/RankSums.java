package io.qstress.internal.metric;

import io.qstress.internal.marginal.EffectiveRows;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * One binary model's scores and labels at the baseline, for calibration and DeLong's intervals. They have more bins than a
 * {@link Tally} can afford, since only the whole table's baseline has them.
 */
final class RankSums implements BlockSums<RankSums> {
    // The parts of a bin or a grade, over its labelled rows. The last is the sum of the squared weights over the
    // table's weight.
    static final int POSITIVE = 0;
    static final int NEGATIVE = 1;
    static final int SCORES = 2;
    static final int SQUARES = 3;

    /**
     * @param paired whether only the rows count that the other model scores too
     * @param weight the place of the rows' weights among the pass's inputs, or -1; {@code truth} is that of their labels
     * @param amounts the table's whole weight where the weights are amounts; else 0
     */
    record Shape(int model, ModelTask task, boolean paired, int weight, int truth, double amounts, int capacity)
            implements Serializable {}

    final Histogram scores;
    final double[][] grades;

    /** The effective sizes of the positive and of the negative rows. */
    final EffectiveRows[] sizes = {new EffectiveRows(), new EffectiveRows()};

    private final transient Shape shape;

    RankSums(Shape shape) {
        this.shape = shape;
        scores = new Histogram(shape.capacity(), shape.paired() ? SCORES : SQUARES + 1, true);
        grades = new double[shape.task().grades().size() + 1][SQUARES + 1];
    }

    @Override
    public void add(ScoredBlock block) {
        double[] own = block.models().get(shape.model()).scores(0);
        double[] other = shape.paired() ? block.models().get(1 - shape.model()).scores(0) : own;
        double[] truths = block.input(shape.truth()).numbers;
        double[] weights = shape.weight() < 0 ? null : block.input(shape.weight()).numbers;
        double[] edges = Numbers.array(shape.task().grades());
        ScoreKeys order = new ScoreKeys(shape.task(), block.size());
        order.turnTo(own, block.size());
        double[] keys = order.all();
        double[] parts = new double[shape.paired() ? SCORES : SQUARES + 1];
        for (int i = 0; i < block.size(); i++) {
            double weight = weights == null ? 1 : weights[i];
            if (Double.isNaN(own[i]) || Double.isNaN(other[i]) || weight == 0) {
                continue;
            }
            Arrays.fill(parts, 0);
            if (!Double.isNaN(truths[i])) {
                int label = truths[i] == 1 ? POSITIVE : NEGATIVE;
                parts[label] = weight;
                sizes[label].add(weight, shape.amounts() > 0 ? weight : 1);
                if (!shape.paired()) {
                    parts[SCORES] = weight * own[i];
                    parts[SQUARES] = shape.amounts() > 0 ? weight * (weight / shape.amounts()) : 0;
                    add(grades[GradeSums.grade(edges, own[i])], parts);
                }
            }
            scores.add(Hash.ordered(keys[i] + 0.0), own[i], weight, parts);
        }
    }

    static void add(double[] into, double[] more) {
        for (int k = 0; k < more.length; k++) {
            into[k] += more[k];
        }
    }

    @Override
    public void merge(RankSums other) {
        scores.merge(other.scores);
        IntStream.range(0, grades.length).forEach(g -> add(grades[g], other.grades[g]));
        IntStream.range(0, sizes.length).forEach(label -> sizes[label].merge(other.sizes[label]));
    }

    @Override
    public void pack() {
        scores.pack();
    }
}
