package io.qstress.internal.monotone;

import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How one model's scores go against one direction, as one column takes each of its knots in turn. */
final class ReversalSums implements BlockSums<ReversalSums> {
    /** The stretch on which most rows reverse takes in each neighbouring step on which this share of as many do. */
    private static final double NEARLY_AS_MANY = 0.9;

    private final int model;
    private final int input;
    private final int firstVariant;
    private final double[] knots;
    private final boolean rises;
    private final double tolerance;

    private long rows;
    private double weight;
    private double violating;
    private double reversals;
    private double largest;

    /** For each knot, the weight of the violating rows whose score goes the wrong way on the step that ends there. */
    private final double[] steps;

    /**
     * @param input the place of the column's values among the pass's inputs. The rows' weights have the place 0
     * @param firstVariant the variant in which the column has its first knot. The other knots' variants follow it
     */
    ReversalSums(int model, int input, int firstVariant, double[] knots, boolean rises, double tolerance) {
        this.model = model;
        this.input = input;
        this.firstVariant = firstVariant;
        this.knots = knots;
        this.rises = rises;
        this.tolerance = tolerance;
        steps = new double[knots.length];
    }

    @Override
    public void add(ScoredBlock block) {
        double[][] scores = new double[knots.length][];
        Arrays.setAll(scores, k -> block.models().get(model).scores(firstVariant + k));
        double[] weights = block.input(0).numbers;
        double[] values = block.input(input).numbers;
        for (int i = 0; i < block.size(); i++) {
            if (Double.isFinite(values[i]) && weights[i] > 0) {
                add(scores, i, weights[i]);
            }
        }
    }

    private void add(double[][] scores, int row, double more) {
        double sign = rises ? 1 : -1;
        double high = Double.NEGATIVE_INFINITY;
        double reversal = 0;
        int scored = 0;
        for (double[] atKnot : scores) {
            double score = sign * atKnot[row];
            if (!Double.isNaN(score)) {
                scored++;
                high = score > high ? score : high;
                reversal = high - score > reversal ? high - score : reversal;
            }
        }
        if (scored < 2) {
            return;
        }
        rows++;
        weight += more;
        largest = Math.max(largest, reversal);
        if (reversal > tolerance) {
            violating += more;
            reversals += more * reversal;
            double last = Double.NaN;
            for (int k = 0; k < knots.length; k++) {
                double score = sign * scores[k][row];
                // Some step of a violating row falls by more than this share of the tolerance.
                steps[k] += last - score > tolerance / knots.length ? more : 0;
                last = Double.isNaN(score) ? last : score;
            }
        }
    }

    @Override
    public void merge(ReversalSums other) {
        rows += other.rows;
        weight += other.weight;
        violating += other.violating;
        reversals += other.reversals;
        largest = Math.max(largest, other.largest);
        Arrays.setAll(steps, k -> steps[k] + other.steps[k]);
    }

    /** The weighted sum of the reversals beyond the tolerance. */
    double total() {
        return reversals;
    }

    ValidationRecords.Reversals figures(
            String column, boolean stated, boolean sampled, ValidationRecords.@Nullable Reversals challenger) {
        return new ValidationRecords.Reversals(
                column,
                rises ? "up" : "down",
                stated,
                tolerance,
                violating / weight,
                rows == 0 ? Double.NaN : largest,
                violating == 0 ? 0 : reversals / violating,
                violating == 0 ? List.of() : between(),
                rows,
                sampled,
                challenger);
    }

    private List<Double> between() {
        int most = IntStream.range(1, steps.length)
                .reduce((a, b) -> (float) steps[b] > (float) steps[a] ? b : a)
                .orElseThrow();
        int first = most;
        int last = most;
        while (first > 1 && steps[first - 1] >= NEARLY_AS_MANY * steps[most]) {
            first--;
        }
        while (last + 1 < steps.length && steps[last + 1] >= NEARLY_AS_MANY * steps[most]) {
            last++;
        }
        return List.of(knots[first - 1], knots[last]);
    }
}
