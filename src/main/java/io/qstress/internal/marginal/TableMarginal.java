package io.qstress.internal.marginal;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * The distribution of a table's column, as a step function.
 *
 * <p>A <i>known</i> step is a value that rows hold, with its exact weight and rank. The rows of a bin between two known
 * values stand as two made-up steps with the bin's weight, mean and variance, so the integral of anything that is at
 * most quadratic within each bin is exact.
 *
 * <p>Weights are doubles, which count whole rows exactly up to 2^53.
 */
public final class TableMarginal implements Marginal {
    /** A map's knots are at most this far apart in rank, unless a single bin is wider. */
    private static final double KNOT_SPACING = 1e-4;
    /** Near a constrained level, where a polynomial can be steep, they are this share of their distance to it apart. */
    private static final double KNOT_GRADING = 1.0 / 16;
    /** A narrow piece is steep throughout, so they are at most this share of its width apart. */
    private static final double PIECE_SPACING = 1e-3;

    /** This many known values at each end are all kept. In a long tail, each of them is far from the next. */
    private static final int TAIL_KNOTS = 1024;

    /** A value that holds more than this share is fenced off, so that no rank beside it is interpolated across it. */
    private static final double TIE = 1e-5;
    /** What rounding in a sum of fractional weights may cost, so that ten weights of 0.1 reach a level as ten rows do. */
    public static final double WEIGHT_SLACK = 1e-12;

    private final double[] values;
    private final double[] through;

    /** Each step's own weight, which a difference of cumulative weights would lose after a far heavier step. */
    private final double[] weights;

    private final BitSet madeUp;
    private final double total;
    private final boolean wholeWeights;

    TableMarginal(double[] values, double[] weights, double[] through, BitSet madeUp) {
        this(
                values,
                weights,
                through,
                madeUp,
                IntStream.range(0, values.length).allMatch(i -> madeUp.get(i) || through[i] == Math.rint(through[i])));
    }

    private TableMarginal(double[] values, double[] weights, double[] through, BitSet madeUp, boolean wholeWeights) {
        this.weights = weights;
        this.wholeWeights = wholeWeights;
        this.values = values;
        this.through = through;
        this.madeUp = madeUp;
        total = through[through.length - 1];
    }

    public int size() {
        return values.length;
    }

    /** The values of all steps, rising. They must not be changed. */
    public double[] values() {
        return values;
    }

    public double value(int step) {
        return values[step];
    }

    /** The weight up to and including a step. */
    public double through(int step) {
        return through[step];
    }

    public double weight(int step) {
        return weights[step];
    }

    /** The weight of the steps from one up to another. */
    public double weight(int from, int to) {
        double sum = 0;
        for (int i = from; i < to; i++) {
            sum += weights[i];
        }
        return sum;
    }

    public double total() {
        return total;
    }

    public boolean isKnown(int step) {
        return !madeUp.get(step);
    }

    /** The nearest known steps at or before a step, and at or after it. */
    public IntStream knownAround(int step) {
        return IntStream.of(madeUp.previousClearBit(step), madeUp.nextClearBit(step));
    }

    /** The greatest known value below a value, or the least of all. */
    public double knownBelow(double value) {
        boolean beyond = value > values[values.length - 1];
        int place = beyond ? values.length - 1 : Math.max(0, firstReaching(values, value) - 1);
        return values[madeUp.previousClearBit(place)];
    }

    /** The least known value that is not below a value, or the greatest of all. */
    public double knownFrom(double value) {
        return values[madeUp.nextClearBit(firstReaching(values, value))];
    }

    /** Whether every value of the column is known. */
    public boolean exact() {
        return madeUp.isEmpty();
    }

    /** Exact at the levels that the {@link Summary} was asked for, and within the rank error elsewhere. */
    @Override
    public double quantile(double level) {
        return values[index(level)];
    }

    /** The step that holds a level. */
    public int index(double level) {
        BigDecimal needed = BigDecimal.valueOf(level).multiply(new BigDecimal(total));
        double weight = wholeWeights
                ? needed.setScale(0, RoundingMode.CEILING).doubleValue()
                : needed.doubleValue() * (1 - WEIGHT_SLACK);
        return level == 1 ? values.length - 1 : firstReaching(through, weight);
    }

    /** The known values between which the quantile lies; the quantile twice where it is itself known. */
    public double[] bracket(double level) {
        int i = index(level);
        return new double[] {values[madeUp.previousClearBit(i)], values[madeUp.nextClearBit(i)]};
    }

    @Override
    public double rank(double value) {
        return weightThrough(value) / total;
    }

    private double weightThrough(double value) {
        return value >= values[values.length - 1] ? total : below(firstReaching(values, Math.nextUp(value)));
    }

    /** The share of the rows that hold exactly this value, where it is a known one. */
    public double mass(double value) {
        int from = firstReaching(values, value);
        int to = from;
        while (to < values.length && values[to] == value) {
            to++;
        }
        return weight(from, to) / total;
    }

    /** Whether more than one row holds a known value, among this many rows. A weight counts as rows. */
    public boolean isShared(double value, long rows) {
        return mass(value) * Math.max((double) rows, total) > 1.5;
    }

    /** Whether few of this many rows share a value, judging by the known values, which are a sample of all. */
    public boolean isMostlyDistinct(long rows) {
        return IntStream.range(0, values.length)
                        .filter(this::isKnown)
                        .mapToDouble(this::weight)
                        .average()
                        .orElseThrow()
                < 1.5 * total / (double) rows;
    }

    /** The distribution of the images under a map that keeps order. Steps that merge stay apart, with equal values. */
    public TableMarginal map(DoubleUnaryOperator rising) {
        double[] images = new double[values.length];
        Arrays.setAll(images, i -> rising.applyAsDouble(values[i]));
        return withValues(images);
    }

    /** The same steps with other values. Where those do not rise, only the {@link #integral integrals} mean anything. */
    public TableMarginal withValues(double[] others) {
        return new TableMarginal(others, weights, through, madeUp, wholeWeights);
    }

    /** Scaled first, so that the squares of very large or very small values survive. */
    public double rootMeanSquare(DoubleUnaryOperator f) {
        TableMarginal terms = map(f);
        double largest = Arrays.stream(terms.values).map(Math::abs).max().orElseThrow();
        return largest == 0 ? 0 : largest * Math.sqrt(terms.integral(0, 1, x -> x / largest * (x / largest)));
    }

    @Override
    public double mean() {
        double centre = quantile(0.5);
        return centre + integral(0, 1, x -> x - centre);
    }

    @Override
    public double integral(double from, double to, DoubleUnaryOperator f) {
        double start = from * total;
        double end = to * total;
        double sum = 0;
        for (int i = firstReaching(through, start); i < values.length && below(i) <= end; i++) {
            boolean inside = below(i) >= start && through[i] <= end;
            double weight = inside ? weights[i] : Math.min(through[i], end) - Math.max(below(i), start);
            if (weight > 0) {
                sum += weight / total * f.applyAsDouble(values[i]);
            }
        }
        return sum;
    }

    @Override
    public double[] moments(double from, double to, int degree, double centre, double unit) {
        double start = from * total;
        double end = to * total;
        double[] moments = new double[degree + 1];
        double[] left = new double[degree + 1];
        double[] right = new double[degree + 1];
        for (int i = firstReaching(through, start); i < values.length && below(i) < end; i++) {
            Legendre.integrals((Math.min(through[i], end) - start) / (end - start), right);
            double height = (values[i] - centre) / unit;
            for (int k = 0; k <= degree; k++) {
                moments[k] += height * (right[k] - left[k]);
                left[k] = right[k];
            }
        }
        return moments;
    }

    /**
     * A row between two knots has its true rank and its interpolated rank both within the span of the knots and the rows
     * between them. A knot that is not fenced off spans at most {@link #TIE}.
     */
    @Override
    public double rankError() {
        double widest = 0;
        for (int i = madeUp.nextSetBit(0); i >= 0; i = madeUp.nextSetBit(i + 2)) {
            widest = Math.max(widest, through[i + 1] - below(i));
        }
        return exact() ? 0 : Math.max(widest / total, KNOT_SPACING) + 2 * TIE;
    }

    @Override
    public Knots knots(double[] levels) {
        BitSet kept = around(levels, new double[0]);
        int last = 0;
        for (int i = 0; i < values.length - 1; i = madeUp.nextClearBit(i + 1)) {
            double rank = through[i] / total;
            int next = firstReaching(levels, rank);
            double distance = Math.min(Math.abs(levels[next] - rank), Math.abs(rank - levels[Math.max(0, next - 1)]));
            double skipped = (below(madeUp.nextClearBit(i + 1)) - through[last]) / total;
            double width = next == 0 ? 1 : levels[next] - levels[next - 1];
            boolean tail = i < TAIL_KNOTS || i >= values.length - TAIL_KNOTS;
            if (exact()
                    || tail
                    || kept.get(i)
                    || isTie(i)
                    || skipped > Math.min(Math.min(KNOT_SPACING, PIECE_SPACING * width), KNOT_GRADING * distance)) {
                kept.set(i);
                last = i;
            }
        }
        Knots.Builder knots = new Knots.Builder();
        for (int i = 0; i >= 0; i = kept.nextSetBit(i + 1)) {
            if (isTie(i) && i > 0 && !kept.get(i - 1)) {
                knots.add(Math.nextDown(values[i]), below(i), below(i));
            }
            knots.add(values[i], below(i), through[i]);
            int next = kept.nextSetBit(i + 1);
            if (isTie(i) && next > i + 1 && Math.nextUp(values[i]) < values[next]) {
                knots.add(Math.nextUp(values[i]), through[i], through[i]);
            }
        }
        return knots.build(total);
    }

    @Override
    public Knots corners(double[] levels, double[] corners) {
        Knots.Builder knots = new Knots.Builder();
        around(levels, corners).stream().forEach(i -> knots.add(values[i], below(i), through[i]));
        return knots.build(total);
    }

    /** The ends, and the known steps at and on either side of each level and value. */
    private BitSet around(double[] levels, double[] corners) {
        BitSet kept = new BitSet();
        int last = values.length - 1;
        kept.set(0);
        kept.set(last);
        IntStream.concat(
                        Arrays.stream(levels).mapToInt(this::index),
                        Arrays.stream(corners).mapToInt(x -> firstReaching(values, x)))
                .forEach(i -> {
                    kept.set(madeUp.previousClearBit(Math.max(0, i - 1)));
                    kept.set(madeUp.nextClearBit(i));
                    kept.set(madeUp.nextClearBit(Math.min(last, i + 1)));
                });
        return kept;
    }

    private boolean isTie(int i) {
        return through[i] - below(i) > TIE * total;
    }

    /** The weight before a step. */
    public double below(int i) {
        return i == 0 ? 0 : through[i - 1];
    }

    /** The first index whose entry is at least {@code key}, or the last index. */
    private static int firstReaching(double[] rising, double key) {
        int low = 0;
        int high = rising.length - 1;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (rising[middle] < key) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
