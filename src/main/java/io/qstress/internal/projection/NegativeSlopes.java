package io.qstress.internal.projection;

import io.qstress.internal.marginal.Legendre;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.DoubleStream;

/**
 * Where a polynomial's slope falls below 0 on [0, 1], with a bound that holds on the whole piece and not on a grid.
 *
 * <p>With t = (1 − cos a) / 2 the slope is a cosine series in the angle a. On a cell of width h, the cubic that matches
 * its values and derivatives at both ends is off by at most h⁴/384 of its fourth derivative there. A cell is halved until
 * the cubic's minimum settles whether the slope dips there.
 *
 * <p>The fourth derivative is bounded cell by cell in the same way, by its own cubic and Σ k⁸·|c_k|. Where the polynomial
 * is flat, and the dips are, that is far less than Σ k⁴·|c_k|.
 */
final class NegativeSlopes {
    /** A dip is located once its depth is known to this share. */
    private static final double SHARP = 0.02;

    private static final int CELLS_PER_TERM = 4;
    private static final Map<Integer, Tables> TABLES = new ConcurrentHashMap<>();

    private final double[] series;
    /** Each term of the series times its k. */
    private final double[] rates;

    private final double tolerance;
    private final DoubleStream.Builder places = DoubleStream.builder();
    /** A bound that holds on the cell at hand. */
    private double fourthDerivative;

    private double depth;
    private double lastLow = Double.POSITIVE_INFINITY;
    private double lastAngle = Double.NaN;
    private double lowAt;
    private double valueAt;
    private double rateAt;

    /** Finds the dips of the polynomial with these Legendre coefficients that are deeper than about {@code ignored}. */
    NegativeSlopes(double[] coefficients, double ignored) {
        int terms = coefficients.length - 1;
        Tables tables = TABLES.computeIfAbsent(terms, Tables::of);
        // An even number of terms, for evaluate.
        series = new double[terms + terms % 2];
        for (int j = 1; j <= terms; j++) {
            double[] column = tables.toSeries[j];
            double coefficient = coefficients[j];
            for (int k = 0; k < column.length; k++) {
                series[k] += coefficient * column[k];
            }
        }
        rates = new double[series.length];
        int cells = CELLS_PER_TERM * terms;
        double[] grid = new double[2 * cells + 2];
        double[] fourth = new double[grid.length];
        double size = 0;
        double eighth = 0;
        for (int k = 0; k < terms; k++) {
            double power = (double) k * k * k * k;
            rates[k] = k * series[k];
            size += Math.abs(series[k]);
            eighth += Math.abs(series[k]) * power * power;
            addTerm(tables.toGrid[k], series[k], power, grid, fourth);
        }
        double rounding = 1e-14 * size;
        tolerance = Math.max(ignored, rounding);
        double width = Math.PI / cells;
        for (int cell = 0; cell < cells; cell++) {
            int at = 2 * cell;
            fourthDerivative = Math.max(
                            Math.abs(fourth[at]) + Math.abs(fourth[at + 1]) * width / 3,
                            Math.abs(fourth[at + 2]) + Math.abs(fourth[at + 3]) * width / 3)
                    + cubicError(eighth, width);
            search(cell * width, width, grid[at], grid[at + 1], grid[at + 2], grid[at + 3]);
        }
        visit(Double.POSITIVE_INFINITY, Math.PI);
        depth += depth > 0 ? rounding : 0;
    }

    /** The slope is nowhere below minus this. */
    double depth() {
        return depth;
    }

    /** The t of each local minimum that is below 0. It can be asked once. */
    double[] places() {
        return places.build().toArray();
    }

    /** Adds one term to the slope and to its fourth derivative, in one pass over the term's table. */
    private static void addTerm(double[] table, double coefficient, double power, double[] grid, double[] fourth) {
        double raised = coefficient * power;
        for (int i = 0; i < table.length; i++) {
            grid[i] += coefficient * table[i];
            fourth[i] += raised * table[i];
        }
    }

    private static double cubicError(double fourthDerivative, double width) {
        return fourthDerivative / 384 * (width * width) * (width * width);
    }

    private void search(double start, double width, double left, double leftRate, double right, double rightRate) {
        double error = cubicError(fourthDerivative, width);
        double a = left + leftRate * width / 3;
        double b = right - rightRate * width / 3;
        // A cubic lies above the least of its Bézier points, which spares most cells the square root.
        if (left > error && a > error && b > error && right > error) {
            visit(Double.POSITIVE_INFINITY, start);
            return;
        }
        double low = cubicMinimum(left, a, b, right);
        if (low - error >= -tolerance || error <= -SHARP * low || error <= tolerance / 4) {
            depth = Math.max(depth, error - low);
            visit(low + error < -tolerance / 4 ? low : Double.POSITIVE_INFINITY, start + lowAt * width);
            return;
        }
        double middle = start + width / 2;
        evaluate(middle);
        double value = valueAt;
        double rate = rateAt;
        search(start, width / 2, left, leftRate, value, rate);
        search(middle, width / 2, value, rate, right, rightRate);
    }

    /**
     * Leaves Σ c_k·cos(ka) in {@link #valueAt} and its derivative in {@link #rateAt}. Clenshaw's recurrence runs over the
     * even and the odd terms apart, since the processor can take four short chains at once.
     */
    private void evaluate(double angle) {
        double cos = Math.cos(angle);
        double sin = Math.sin(angle);
        double step = 2 * (cos - sin) * (cos + sin);
        double even = 0;
        double evenBefore = 0;
        double odd = 0;
        double oddBefore = 0;
        double evenRate = 0;
        double evenRateBefore = 0;
        double oddRate = 0;
        double oddRateBefore = 0;
        for (int k = series.length - 2; k >= 0; k -= 2) {
            double next = Math.fma(step, even, series[k] - evenBefore);
            evenBefore = even;
            even = next;
            next = Math.fma(step, odd, series[k + 1] - oddBefore);
            oddBefore = odd;
            odd = next;
            next = Math.fma(step, evenRate, rates[k] - evenRateBefore);
            evenRateBefore = evenRate;
            evenRate = next;
            next = Math.fma(step, oddRate, rates[k + 1] - oddRateBefore);
            oddRateBefore = oddRate;
            oddRate = next;
        }
        valueAt = even - evenBefore * step / 2 + (odd - oddBefore) * cos;
        rateAt = -sin * (2 * cos * evenRateBefore + oddRate + oddRateBefore);
    }

    /** Takes the cells' minima from left to right, and keeps each that is lower than its neighbours. */
    private void visit(double low, double angle) {
        if (low >= lastLow && !Double.isNaN(lastAngle)) {
            places.add((1 - Math.cos(lastAngle)) / 2);
        }
        lastAngle = low < lastLow ? angle : Double.NaN;
        lastLow = low;
    }

    /** The minimum on [0, 1] of the cubic with these Bézier points. Its place is left in {@link #lowAt}. */
    private double cubicMinimum(double p0, double p1, double p2, double p3) {
        double first = p1 - p0;
        double second = p2 - 2 * p1 + p0;
        double third = p3 - 3 * p2 + 3 * p1 - p0;
        double root = Math.sqrt(second * second - first * third);
        double s = second > 0 ? -first / (second + root) : (root - second) / third;
        lowAt = p0 <= p3 ? 0 : 1;
        double low = Math.min(p0, p3);
        double inside = p0 + s * (3 * first + s * (3 * second + s * third));
        if (s > 0 && s < 1 && inside < low) {
            lowAt = s;
            return inside;
        }
        return low;
    }

    /**
     * Matrices, by column, that depend on the degree alone.
     *
     * @param toSeries from Legendre coefficients to the slope's cosine series
     * @param toGrid from that series to its value and derivative at each end of a cell
     */
    private record Tables(double[][] toSeries, double[][] toGrid) {
        static Tables of(int terms) {
            double[][] toSeries = new double[terms + 1][terms + terms % 2];
            double[] slopes = new double[terms + 1];
            for (int node = 0; node < terms; node++) {
                double angle = (node + 0.5) * Math.PI / terms;
                Legendre.slopes((1 - Math.cos(angle)) / 2, slopes);
                for (int k = 0; k < terms; k++) {
                    double weight = (k == 0 ? 1.0 : 2.0) / terms * Math.cos(k * angle);
                    for (int j = k + 1; j <= terms; j++) {
                        toSeries[j][k] += weight * slopes[j];
                    }
                }
            }
            int ends = CELLS_PER_TERM * terms + 1;
            double[][] toGrid = new double[terms][2 * ends];
            for (int k = 0; k < terms; k++) {
                for (int end = 0; end < ends; end++) {
                    double angle = Math.PI * k * end / (ends - 1);
                    toGrid[k][2 * end] = Math.cos(angle);
                    toGrid[k][2 * end + 1] = -k * Math.sin(angle);
                }
            }
            return new Tables(toSeries, toGrid);
        }
    }
}
