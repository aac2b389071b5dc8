package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.scoring.ScoredRow;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Some scored rows of one model, by column, in one variant and in the baseline. A NaN score is unscored. */
final class Block {
    /** Rows are turned into columns this many at a time, which the processor's first cache holds. */
    private static final int TILE = 64;

    final ModelTask task;
    final double[] weights;

    /** The input's weights, and any factors by which {@link #weights} differ from them, with their logarithms. */
    final double[] given;

    double @Nullable [] factors;
    double @Nullable [] logFactors;

    /** Whether the input's weights are money or the like, and so count no rows. */
    boolean amounts;

    /** The quantity, or 1 and 0; NaN where there is no label, and in a multiclass task. */
    final double[] truths;

    /** In a multiclass task, each row's label and its class in every slot. */
    final @Nullable String[] labels;

    private final List<List<String>> classes = new ArrayList<>();
    private final byte[][] tile = new byte[TILE][];
    private final double[][] allScores;
    private final byte[][] allPositive;

    final double[] baseline;
    double[] scores;

    /** The decisions as 1 and 0, which sums multiply by: a branch on them would often be guessed wrong. */
    byte[] positive;

    /** The baseline's decisions. A row that the baseline cannot score has not changed. */
    final byte[] wasPositive;

    final ScoreKeys keys;

    /** The values of each of the user's metrics. */
    final PackedColumns[] own;

    /** The other model, on the same rows and in the same variant. */
    @Nullable
    Block rival;

    int size;
    private int turned;
    private int slot;
    private boolean baselineHasGaps;

    Block(ModelTask task, int slots, int ownMetrics, int capacity) {
        own = Stream.generate(() -> new PackedColumns(slots, capacity))
                .limit(ownMetrics)
                .toArray(PackedColumns[]::new);
        this.task = task;
        weights = new double[capacity];
        given = new double[capacity];
        truths = new double[capacity];
        labels = new String[task.type() == Task.MULTICLASS ? capacity : 0];
        allScores = new double[slots][capacity];
        allPositive = new byte[slots][capacity];
        baseline = allScores[0];
        wasPositive = new byte[capacity];
        scores = baseline;
        positive = allPositive[0];
        keys = new ScoreKeys(task, capacity);
    }

    void add(byte[] packed, List<String> predicted, double weight, @Nullable Object truth) {
        if (labels.length > 0) {
            classes.add(predicted);
            labels[size] = (String) truth;
        }
        weights[size] = weight;
        given[size] = weight;
        truths[size] = truth instanceof Double number ? number : Double.NaN;
        baselineHasGaps |= Double.isNaN(ScoredRow.score(packed, 0));
        tile[size++ - turned] = packed;
        if (size - turned == TILE) {
            turnTile();
        }
    }

    private void turnTile() {
        for (int s = 0; s < allScores.length; s++) {
            double[] column = allScores[s];
            byte[] decisions = allPositive[s];
            for (int i = turned; i < size; i++) {
                column[i] = ScoredRow.score(tile[i - turned], s);
                decisions[i] = ScoredRow.decision(tile[i - turned], s);
            }
        }
        System.arraycopy(allPositive[0], turned, wasPositive, turned, size - turned);
        turned = size;
    }

    void turnTo(int other) {
        if (turned < size) {
            turnTile();
        }
        slot = other;
        scores = allScores[other];
        positive = allPositive[other];
        for (int i = 0; baselineHasGaps && i < size; i++) {
            wasPositive[i] = Double.isNaN(baseline[i]) ? positive[i] : wasPositive[i];
        }
        keys.turnTo(scores, size);
    }

    /** The weights stay so until the block is cleared. */
    void reweigh(double[] by, double[] logs) {
        factors = by;
        logFactors = logs;
        for (int i = 0; i < size; i++) {
            weights[i] = given[i] * by[i];
        }
    }

    void clear() {
        factors = null;
        logFactors = null;
        size = 0;
        turned = 0;
        baselineHasGaps = false;
        classes.clear();
        Stream.of(own).forEach(PackedColumns::clear);
    }

    /** Whether it holds the untouched rows under their own weights. */
    boolean atBaseline() {
        return slot == 0 && factors == null;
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

    double[] own(int metric) {
        return own[metric].column(slot);
    }

    /** Whether a row's decision differs from the baseline's. */
    boolean flipped(int row) {
        return task.twoSided()
                ? positive[row] != wasPositive[row]
                : !predicted(row).equals(predictedBefore(row));
    }

    String predicted(int row) {
        return classes.get(row).get(slot);
    }

    /** As {@link #wasPositive}. */
    String predictedBefore(int row) {
        return classes.get(row).get(Double.isNaN(baseline[row]) ? slot : 0);
    }
}
