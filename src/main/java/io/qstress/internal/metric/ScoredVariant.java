package io.qstress.internal.metric;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Task;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One model's scores of a block, in one variant and in the baseline, as a metric's sums read them. A NaN score is unscored. */
final class ScoredVariant {
    final ModelTask task;

    /** Whether the input's weights are money or the like, and so count no rows. */
    final boolean amounts;

    final ScoreKeys keys;

    int size;
    double[] weights = {};

    /** Whether every one of the {@link #weights} is exactly 1. */
    boolean unweighted;

    /** The input's weights, and any factors by which {@link #weights} differ from them, with their logarithms. */
    double[] given = {};

    double @Nullable [] factors;
    double @Nullable [] logFactors;

    /** The quantity, or 1 and 0; NaN where there is no label, and in a multiclass task. */
    double[] truths;

    /** In a multiclass task, each row's label. */
    final @Nullable String[] labels;

    double[] baseline = {};
    double[] scores = {};

    /** The decisions as 1 and 0, which sums multiply by: a branch on them would often be guessed wrong. */
    byte[] positive = {};

    /** The baseline's decisions. A row that the baseline cannot score has not changed. */
    final byte[] wasPositive;

    /** The other model, on the same rows and in the same variant. */
    @Nullable
    ScoredVariant rival;

    private final double[] ones;
    private @Nullable BlockScores all;
    private @Nullable ScoredBlock source;
    private List<Images> own = List.of();
    private int variant;

    ScoredVariant(ModelTask task, boolean amounts, int capacity) {
        this.task = task;
        this.amounts = amounts;
        keys = new ScoreKeys(task, capacity);
        labels = new String[task.type() == Task.MULTICLASS ? capacity : 0];
        wasPositive = new byte[capacity];
        ones = new double[capacity];
        Arrays.fill(ones, 1);
        truths = new double[capacity];
        Arrays.fill(truths, Double.NaN);
    }

    /** Takes one model's scores of the next rows, with the rows' weights and labels if they have any. */
    void take(ScoredBlock block, int model, @Nullable Vector weight, @Nullable Vector truth) {
        int rows = block.size();
        BlockScores scored = block.models().get(model);
        source = block;
        size = rows;
        all = scored;
        own = block.own().get(model);
        given = weight == null ? ones : weight.numbers;
        weights = given;
        unweighted = weight == null;
        factors = null;
        logFactors = null;
        baseline = scored.scores(0);
        System.arraycopy(scored.positive(0), 0, wasPositive, 0, rows);
        if (truth != null && labels.length > 0) {
            Arrays.setAll(labels, i -> i < rows ? truth.text(i) : null);
        } else if (truth != null) {
            truths = truth.numbers;
        }
    }

    void turnTo(int other) {
        variant = other;
        scores = all().scores(other);
        positive = all().positive(other);
        for (int i = 0; all().scores().baseline().anyMissing && i < size; i++) {
            wasPositive[i] = Double.isNaN(baseline[i]) ? positive[i] : wasPositive[i];
        }
        keys.turnTo(scores, size);
    }

    /** One of the pass's inputs, by its place among those. */
    Vector input(int place) {
        return requireNonNull(source).input(place);
    }

    private BlockScores all() {
        return requireNonNull(all);
    }

    /** Multiplies the input's weights by some factors, until the next rows are taken. */
    void reweigh(double[] by, double[] logs) {
        weights = factors == null ? new double[size] : weights;
        factors = by;
        logFactors = logs;
        unweighted = false;
        for (int i = 0; i < size; i++) {
            weights[i] = given[i] * by[i];
        }
    }

    /** Whether it holds the untouched rows under their own weights. */
    boolean atBaseline() {
        return variant == 0 && factors == null;
    }

    /** Whether a unit of weight counts as anything but one row. */
    boolean uneven() {
        return amounts || factors != null;
    }

    /** The weight of each of the rows that a row stands for. */
    double weightOfEach(int row) {
        return amounts ? weights[row] : factors == null ? 1 : factors[row];
    }

    /** Whether a row takes part in the metrics. */
    boolean counts(int row) {
        return !Double.isNaN(scores[row]) && weights[row] != 0;
    }

    /** The values of one of the user's metrics, with NaN for none. */
    double[] own(int metric) {
        return own.get(metric).in(variant).numbers;
    }

    /** Whether a row's decision differs from the baseline's. */
    boolean flipped(int row) {
        return task.twoSided()
                ? positive[row] != wasPositive[row]
                : !predicted(row).equals(predictedBefore(row));
    }

    String predicted(int row) {
        return all().predicted(variant, row);
    }

    /** The baseline's class. A row that the baseline cannot score has not changed. */
    String predictedBefore(int row) {
        return all().predicted(Double.isNaN(baseline[row]) ? variant : 0, row);
    }
}
