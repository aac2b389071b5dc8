package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.function.DoublePredicate;
import java.util.function.IntFunction;

/** Lists of intensities: rising, without repeats, and within [-1, 1]. */
public final class Thetas {
    public static final int MOST = 1001;

    /** A grid whose step has no end, such as a third, is cut to this many decimals. */
    private static final int DECIMALS = 10;

    private Thetas() {}

    public static double[] of(double... thetas) {
        checkCount(thetas.length);
        double[] sorted = Arrays.stream(thetas).map(Thetas::check).sorted().toArray();
        for (int i = 1; i < sorted.length; i++) {
            if (sorted[i] == sorted[i - 1]) {
                throw new InvalidJobException(
                        "Cannot use theta = " + Numbers.exact(sorted[i]) + " twice: list each value once.");
            }
        }
        return sorted;
    }

    /** Evenly spaced in decimal, so that a point is 0.3 and never 0.30000000000000004. */
    public static double[] grid(double from, double to, int count) {
        checkCount(count);
        if (count == 1 && from != to) {
            throw new InvalidJobException(
                    "Cannot span a range of theta with one value: give a count of 2 or more, or a single number.");
        }
        BigDecimal start = BigDecimal.valueOf(check(from));
        BigDecimal width = BigDecimal.valueOf(check(to)).subtract(start);
        BigDecimal steps = BigDecimal.valueOf(Math.max(1, count - 1));
        IntFunction<BigDecimal> offset =
                i -> width.multiply(BigDecimal.valueOf(i)).divide(steps, DECIMALS, RoundingMode.HALF_EVEN);
        return of(Numbers.array(
                count, i -> i == count - 1 ? to : start.add(offset.apply(i)).doubleValue()));
    }

    /** Every θ that {@link #byDefault} can choose. */
    public static double[] fullGrid() {
        return grid(-1, 1, 21);
    }

    /** The full grid, less a side on which nothing moves; just 1 where nothing depends on θ. */
    public static double[] byDefault(DoublePredicate movesAt) {
        boolean down = movesAt.test(-1);
        boolean up = movesAt.test(1);
        double[] grid = Arrays.stream(fullGrid())
                .filter(theta -> theta == 0 || (theta < 0 ? down : up))
                .toArray();
        return down || up ? grid : new double[] {1};
    }

    public static double check(double theta) {
        if (!(Math.abs(theta) <= 1)) {
            throw new InvalidJobException("Cannot use theta = " + Numbers.exact(theta)
                    + ": it lies in [-1, 1]. For a larger move, widen the targets.");
        }
        return theta + 0.0;
    }

    private static void checkCount(int count) {
        if (count < 1 || count > MOST) {
            throw new InvalidJobException("Cannot run " + count + " values of theta: give from 1 to " + MOST + ".");
        }
    }
}
