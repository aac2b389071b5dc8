package io.qstress.internal.search.values;

import java.util.Arrays;
import org.apache.commons.math3.util.MathArrays;

/**
 * Maximizes pull·d − dᵀMd / 2 over the displacements d that keep the knots in order and within their first and last, by an active-set method.
 *
 * <p>There is a gap before each knot, and one after the last. The first and the last gap lie between a knot and an end of the range. A gap that is <i>closed</i> joins its two
 * sides, so the knots fall into blocks that move as one, and a block that is joined to an end stays there.
 */
final class OrderedMove {
    private final Tridiagonal masses;
    private final double[] knots;
    private final double[] pull;
    private final int size;
    private final boolean[] closed;

    private OrderedMove(Tridiagonal masses, double[] knots, double[] pull) {
        this.masses = masses;
        this.knots = knots;
        this.pull = pull;
        size = knots.length;
        closed = new boolean[size + 1];
    }

    /** The knots rise, and have the unit of the displacements. */
    static double[] best(Tridiagonal masses, double[] knots, double[] pull) {
        return new OrderedMove(masses, knots, pull).solve();
    }

    private double[] solve() {
        double[] d = new double[size];
        // Every step stays allowed, so the limit, which only a cycle among ties would reach, still leaves an allowed
        // move.
        for (int step = 0; step < 20 * closed.length; step++) {
            double[] aim = withinBlocks();
            double reach = 1;
            int blocking = -1;
            for (int gap = 0; gap <= size; gap++) {
                double now = Math.max(0, width(d, gap));
                double then = width(aim, gap);
                if (!closed[gap] && then < 0 && now / (now - then) < reach) {
                    reach = now / (now - then);
                    blocking = gap;
                }
            }
            for (int k = 0; k < size; k++) {
                d[k] = blocking < 0 ? aim[k] : d[k] + reach * (aim[k] - d[k]);
            }
            int changed = blocking >= 0 ? blocking : mostStrained(d);
            if (changed < 0) {
                break;
            }
            closed[changed] = blocking >= 0;
        }
        return d;
    }

    private double width(double[] d, int gap) {
        return gap == 0 ? d[0] : gap == size ? -d[size - 1] : knots[gap] - knots[gap - 1] + d[gap] - d[gap - 1];
    }

    /** The first knot of the block that stays at the upper end; {@code size} where there is none. */
    private int firstAtTop() {
        int first = size;
        while (first > 0 && closed[first]) {
            first--;
        }
        return first;
    }

    /** How many knots stay at the lower end. */
    private int countAtBottom() {
        int count = 0;
        while (count < size && closed[count]) {
            count++;
        }
        return count;
    }

    /** The best displacements while the closed gaps stay closed. */
    private double[] withinBlocks() {
        int from = countAtBottom();
        int to = firstAtTop();
        double[] d = new double[size];
        int[] block = new int[size];
        int blocks = 0;
        for (int k = 0, first = 0; k < size; k++) {
            if (k >= from && k < to && !closed[k]) {
                first = k;
                blocks++;
            }
            block[k] = blocks - 1;
            d[k] = knots[k < from ? 0 : k >= to ? size - 1 : first] - knots[k];
        }
        double[] held = masses.times(d);
        Tridiagonal reduced = new Tridiagonal(new double[blocks], new double[blocks]);
        double[] left = new double[blocks];
        for (int k = from; k < to; k++) {
            left[block[k]] += pull[k] - held[k];
            reduced.diagonal()[block[k]] +=
                    masses.diagonal()[k] + (k > from && closed[k] ? 2 * masses.beside()[k - 1] : 0);
            if (k > from && !closed[k]) {
                reduced.beside()[block[k] - 1] = masses.beside()[k - 1];
            }
        }
        double[] shifts = reduced.solve(left);
        for (int k = from; k < to; k++) {
            d[k] += shifts[block[k]];
        }
        return d;
    }

    /** The closed gap whose two sides pull apart most, or -1 where none do. */
    private int mostStrained(double[] d) {
        double[] slack = MathArrays.ebeSubtract(pull, masses.times(d));
        int from = countAtBottom();
        int worst = -1;
        double most = 1e-12 * Arrays.stream(pull).map(Math::abs).sum();
        double strain = 0;
        // The knots at the lower end are held from below, so the strain on a gap is the pull on those above it.
        for (int gap = from - 1; gap >= 0; gap--) {
            strain += slack[gap];
            if (strain > most) {
                most = strain;
                worst = gap;
            }
        }
        for (int gap = from + 1; gap <= size; gap++) {
            strain = (gap - 1 > from && closed[gap - 1] ? strain : 0) - slack[gap - 1];
            if (closed[gap] && strain > most) {
                most = strain;
                worst = gap;
            }
        }
        return worst;
    }
}
