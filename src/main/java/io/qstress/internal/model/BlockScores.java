package io.qstress.internal.model;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.block.Cases;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a model makes of a block under every variant.
 *
 * @param scores doubles. A row that is missing or not finite there has no score
 * @param positive flags for the positive decisions, where there are any
 * @param classes the predicted classes as text, in a multiclass task
 */
public record BlockScores(
        Images scores, @Nullable Images positive, @Nullable Images classes) {
    /**
     * The same as sums read them. A row with no score is both missing and NaN, and has flags that say no.
     *
     * @param threshold the decision is {@code score > threshold}; NaN keeps any that the model made itself
     */
    public BlockScores decided(RowBlock block, double threshold) {
        int rows = block.size();
        Stream.of(scores.distinct()).forEach(image -> markUnscored(image, rows));
        boolean own = Double.isNaN(threshold);
        if (own && positive == null) {
            Vector none = block.fresh(Vector.Kind.FLAG);
            Arrays.fill(none.flags, (byte) 0);
            return new BlockScores(scores, Images.still(none), classes);
        }
        Cases cases = Cases.of(own ? List.of(scores, requireNonNull(positive)) : List.of(scores), block.variants());
        Images decisions = cases.fresh(block, Vector.Kind.FLAG);
        for (int c = 0; c < cases.inputs().length; c++) {
            Vector[] inputs = cases.inputs()[c];
            byte[] flags = decisions.distinct()[c].flags;
            if (own) {
                System.arraycopy(inputs[1].flags, 0, flags, 0, rows);
            } else {
                cut(inputs[0].numbers, threshold + 0.0, flags, rows);
            }
            for (Vector input : inputs) {
                for (int i = 0; input.anyMissing && i < rows; i++) {
                    flags[i] = input.missing[i] ? 0 : flags[i];
                }
            }
        }
        return new BlockScores(scores, decisions, classes);
    }

    private static void markUnscored(Vector image, int rows) {
        double[] numbers = image.numbers;
        boolean masked = image.anyMissing;
        if (!masked && image.surelyFinite(rows)) {
            return;
        }
        for (int i = 0; i < rows; i++) {
            if (!Double.isFinite(numbers[i]) || (masked && image.missing[i])) {
                image.set(i, null);
            }
        }
    }

    /** The sign of a difference takes no branch, which the processor would often guess wrong. */
    private static void cut(double[] scores, double threshold, byte[] flags, int rows) {
        for (int i = 0; i < rows; i++) {
            flags[i] = (byte) (Double.doubleToRawLongBits(threshold - scores[i]) >>> 63);
        }
    }

    /** A variant's scores, with NaN for none. This and the next two need scores that are {@link #decided}. */
    public double[] scores(int variant) {
        return scores.in(variant).numbers;
    }

    /** A variant's decisions as 1 and 0. */
    public byte[] positive(int variant) {
        return requireNonNull(positive).in(variant).flags;
    }

    /** A row's class in a multiclass task; empty where it has none. */
    public String predicted(int variant, int row) {
        return Objects.requireNonNullElse(
                (String) requireNonNull(classes).in(variant).get(row), "");
    }

    /** The first row from one on whose decision in a variant differs from the baseline's; {@code rows} where there is none. */
    public int nextFlip(int variant, int from, int rows) {
        if (classes == null) {
            int ahead = Arrays.mismatch(positive(variant), from, rows, positive(0), from, rows);
            return ahead < 0 ? rows : from + ahead;
        }
        int row = from;
        while (row < rows && predicted(variant, row).equals(predicted(0, row))) {
            row++;
        }
        return row;
    }
}
