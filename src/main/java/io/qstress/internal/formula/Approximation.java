package io.qstress.internal.formula;

import io.qstress.internal.block.Vector;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A fast exp, the steps that may use it, and the rows whose results must then be computed again with Spark's exp. */
final class Approximation {
    /** A result this many ulps from an edge is in doubt. */
    private static final int MARGIN = 512;

    private static final int BUCKETS = 1 << 12;
    private static final int BITS = 9;
    private static final int PARTS = 1 << BITS;
    private static final double PER_LN_2 = PARTS / StrictMath.log(2);

    /** Adding this rounds to a whole number, which then stands in the low bits of the sum. */
    static final double ROUNDER = 0x1.8p52;

    /** The bits of 2^(j / PARTS), less those that j adds when {@link #exp} shifts it towards the exponent. */
    private static final long[] POWERS = IntStream.range(0, PARTS)
            .mapToLong(j -> Double.doubleToLongBits(StrictMath.pow(2, (double) j / PARTS)) - ((long) j << (52 - BITS)))
            .toArray();

    private final boolean[] fast;
    private final double[] edges;

    /** True at the {@link #bucket} of every double near an edge, so that few rows are compared with the edges. */
    private final boolean[] crowded = new boolean[BUCKETS];

    private Approximation(boolean[] fast, double[] edges) {
        this.fast = fast;
        this.edges = edges;
        for (double edge : edges) {
            crowded[bucket(Double.doubleToLongBits(edge) - MARGIN)] = true;
            crowded[bucket(Double.doubleToLongBits(edge) + MARGIN)] = true;
        }
    }

    /** Null unless some exp reaches the result only through steps that cannot magnify a relative error. */
    static @Nullable Approximation of(List<Step> steps, double[] edges) {
        int count = steps.size();
        boolean[] positive = new boolean[count];
        for (int s = 0; s < count; s++) {
            Step step = steps.get(s);
            positive[s] = switch (step.op()) {
                case EXP -> true;
                case LITERAL -> step.value() instanceof Double value && value >= 0;
                case ADD, MULTIPLY, DIVIDE -> step.arguments().stream().allMatch(read -> positive[read]);
                default -> false;
            };
        }
        boolean[] strict = new boolean[count];
        for (int s = count - 1; s >= 0; s--) {
            Op op = steps.get(s).op();
            boolean gentle =
                    op == Op.MULTIPLY || op == Op.DIVIDE || op == Op.UNARY_MINUS || (op == Op.ADD && positive[s]);
            for (int read : steps.get(s).arguments()) {
                strict[read] |= strict[s] || !gentle;
            }
        }
        // A step's relative error, in units of 2^-52, is at most its arguments' and one more for rounding.
        boolean[] fast = new boolean[count];
        double[] error = new double[count];
        for (int s = 0; s < count; s++) {
            fast[s] = steps.get(s).op() == Op.EXP && !strict[s];
            double inherited = steps.get(s).arguments().stream()
                    .mapToDouble(read -> error[read])
                    .sum();
            error[s] = fast[s] ? 3 : inherited > 0 ? inherited + 1 : 0;
        }
        return error[count - 1] > 0 && error[count - 1] < MARGIN / 4.0 ? new Approximation(fast, edges) : null;
    }

    boolean isFast(int step) {
        return fast[step];
    }

    /** The next row whose result is near an edge; or {@code rows}. */
    int nextDoubt(Vector results, int from, int rows) {
        double[] values = results.numbers;
        if (edges.length <= 1) {
            return edges.length == 0 ? rows : nextNear(edges[0], values, from, rows);
        }
        for (int i = from; i < rows; i++) {
            if (crowded[bucket(Double.doubleToRawLongBits(values[i]))]
                    && !results.missing[i]
                    && isNearAnEdge(values[i])) {
                return i;
            }
        }
        return rows;
    }

    private static int nextNear(double edge, double[] values, int from, int rows) {
        double margin = margin(edge);
        for (int i = from; i < rows; i++) {
            if (Math.abs(values[i] - edge) <= margin) {
                return i;
            }
        }
        return rows;
    }

    private boolean isNearAnEdge(double value) {
        boolean near = false;
        for (double edge : edges) {
            near |= Math.abs(value - edge) <= margin(edge);
        }
        return near;
    }

    private static double margin(double edge) {
        return MARGIN / 2.0 * Math.ulp(edge);
    }

    private static int bucket(long bits) {
        return (int) (bits >>> 12) & (BUCKETS - 1);
    }

    /** e^x = 2^(k / PARTS) e^r for a whole k and a tiny r, with ln 2 in two parts so that r is accurate. */
    static void exp(double[] x, double[] out, int rows) {
        for (int i = 0; i < rows; i++) {
            double k = x[i] * PER_LN_2 + ROUNDER - ROUNDER;
            out[i] = x[i] - k * (0x1.62e42feep-1 / PARTS) - k * (0x1.a39ef35793c76p-33 / PARTS);
        }
        for (int i = 0; i < rows; i++) {
            double r = out[i];
            out[i] = r + r * r * (0.5 + r * (1.0 / 6 + r * (1.0 / 24)));
        }
        for (int i = 0; i < rows; i++) {
            long k = Double.doubleToRawLongBits(x[i] * PER_LN_2 + ROUNDER);
            double power = Double.longBitsToDouble(POWERS[(int) k & (PARTS - 1)] + (k << (52 - BITS)));
            out[i] = Math.abs(x[i]) < 600 ? power + power * out[i] : StrictMath.exp(x[i]);
        }
    }
}
