package io.qstress.internal.projection;

import static org.netlib.blas.Daxpy.daxpy;
import static org.netlib.blas.Dscal.dscal;

import io.qstress.internal.marginal.Legendre;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The nearest polynomials that never decrease, for one piece or for a chain of pieces whose slopes must join.
 *
 * <p>It is an exchange method. Solve with the slope held at 0 or above at a few points, add the points where it still
 * dips, and repeat. Each such problem is a relaxation, so its dual bounds the true cost from below. At the end just
 * enough of a strictly rising curve is mixed in to lift what is left of the dips.
 */
public final class PieceSolver {
    private static final int MOST_ROUNDS = 400;
    private static final double FLAT = 1e-12;
    private static final double NEGLIGIBLE_COST = 1e-12;
    /** Dips this much shallower than the last round's deepest can wait for a later round. */
    private static final double LATER = 0.03;
    /** Beside a flat piece the curve to mix in has slope 0, and cannot lift a dip of rounding size at that very end. */
    private static final double LEAST_LIFT = 1e-3;

    /**
     * One piece of a chain, scaled to run from (0, 0) to (1, 1).
     *
     * @param moments the observed quantile function on that scale
     * @param weight what its distance is multiplied by in the chain's cost
     * @param secant its rise over its width, before scaling
     */
    record Link(double[] moments, double weight, double secant) {}

    private final List<Link> links;
    private final boolean flatBefore;
    private final boolean flatAfter;
    private final int size;
    private final NearestPoint nearest;

    /** The unknowns are each piece's coefficients times its weight, so that the cost is a plain squared distance. */
    private PieceSolver(List<Link> links, boolean flatBefore, boolean flatAfter) {
        this.links = links;
        this.flatBefore = flatBefore;
        this.flatAfter = flatAfter;
        size = links.get(0).moments().length;
        double[] centre = new double[links.size() * size];
        Arrays.setAll(
                centre, i -> links.get(i / size).weight() * links.get(i / size).moments()[i % size]);
        nearest = new NearestPoint(centre);
    }

    /** Solves one piece that runs from (0, 0) to (1, 1). Its degree is one less than the number of moments. */
    public static Solution solve(double[] moments) {
        // The straight line always obeys, so there is always a solution.
        return solve(List.of(new Link(moments, 1, 1)), false, false).orElseThrow();
    }

    /** Solves a chain, whose slope is 0 where it meets a flat piece. Empty where the degree is too low for any curve. */
    static Optional<Solution> solve(List<Link> links, boolean flatBefore, boolean flatAfter) {
        return new PieceSolver(links, flatBefore, flatAfter).run();
    }

    private Optional<Solution> run() {
        boolean feasible = meetEnds();
        double ignored = Double.POSITIVE_INFINITY;
        double[][] shapes = new double[links.size()][];
        double[][] places = new double[links.size()][];
        for (int round = 1; feasible || alwaysFeasible(); round++) {
            double depth = 0;
            double share = 0;
            boolean found = false;
            ignored = round == 1 ? 1e-3 : Math.max(FLAT, ignored);
            for (int p = 0; p < links.size(); p++) {
                shapes[p] = shape(p);
                NegativeSlopes dips = new NegativeSlopes(shapes[p], ignored);
                places[p] = dips.places();
                found |= places[p].length > 0;
                depth = Math.max(depth, dips.depth());
                double lift = Math.max(LEAST_LIFT, Math.min(endSlope(p, -1), endSlope(p, 1)));
                share = Math.max(share, dips.depth() / (dips.depth() + lift));
            }
            double[][] lifted = alwaysFeasible() ? mix(shapes, share) : shapes;
            double cost = cost(lifted);
            boolean settled = !found && ignored <= FLAT;
            boolean cheap = alone() && cost - cost(shapes) <= NEGLIGIBLE_COST * cost;
            if (settled || cheap || !feasible || round == MOST_ROUNDS) {
                return Optional.of(new Solution(lifted, cost, Math.min(cost, nearest.lowerBound())));
            }
            for (int p = 0; p < links.size(); p++) {
                for (double t : places[p]) {
                    feasible &= nearest.atLeast(slope(p, t, 1), 0);
                }
            }
            ignored = LATER * (found ? depth : Math.min(depth, ignored));
        }
        return Optional.empty();
    }

    private boolean alone() {
        return links.size() == 1 && !flatBefore && !flatAfter;
    }

    /** Cubics can join any rising targets smoothly, and one piece alone can be a straight line. */
    private boolean alwaysFeasible() {
        return size > 3 || alone();
    }

    private boolean meetEnds() {
        boolean feasible = true;
        for (int p = 0; p < links.size(); p++) {
            for (int end = 0; end <= 1; end++) {
                double[] basis = new double[size];
                Legendre.values(end, basis);
                feasible &= nearest.equal(place(p, basis, 1), end);
            }
        }
        for (int p = 1; p < links.size(); p++) {
            double[] jump = slope(p - 1, 1, links.get(p - 1).secant());
            daxpy(jump.length, -1, slope(p, 0, links.get(p).secant()), 0, 1, jump, 0, 1);
            feasible &= nearest.equal(jump, 0);
        }
        return feasible
                && (!flatBefore || nearest.equal(slope(0, 0, 1), 0))
                && (!flatAfter || nearest.equal(slope(links.size() - 1, 1, 1), 0));
    }

    private double[] slope(int piece, double t, double factor) {
        double[] basis = new double[size];
        Legendre.slopes(t, basis);
        return place(piece, basis, factor);
    }

    /** A linear form in one piece's coefficients, as a form in all the unknowns. It may take the array over. */
    private double[] place(int piece, double[] form, double factor) {
        double[] normal = links.size() == 1 ? form : new double[links.size() * size];
        double scale = factor / links.get(piece).weight();
        for (int k = 0; k < size; k++) {
            normal[piece * size + k] = scale * form[k];
        }
        return normal;
    }

    /** A piece's present coefficients, with what rounding has cost at its two ends put right. */
    private double[] shape(int piece) {
        double[] shape = Arrays.copyOfRange(nearest.point(), piece * size, (piece + 1) * size);
        dscal(shape.length, 1 / links.get(piece).weight(), shape, 0, 1);
        shape[0] = 0;
        shape[1] = 0;
        double start = -Legendre.sum(shape, 0);
        double end = 1 - Legendre.sum(shape, 1);
        shape[0] = (start + end) / 2;
        shape[1] = (end - start) / (2 * Math.sqrt(3));
        return shape;
    }

    /** The slope of the curve to mix in, at one end of a piece and on its scale: the gentler of the two secants there. */
    private double endSlope(int piece, int side) {
        int neighbour = piece + side;
        if (neighbour < 0 || neighbour == links.size()) {
            return (side < 0 ? flatBefore : flatAfter) ? 0 : 1;
        }
        return Math.min(1, links.get(neighbour).secant() / links.get(piece).secant());
    }

    /** Mixes in, on each piece, the cubic with those end slopes. Its slope is nowhere less than at the gentler end. */
    private double[][] mix(double[][] shapes, double share) {
        double[][] mixed = new double[shapes.length][];
        for (int p = 0; p < shapes.length; p++) {
            double[] cubic = Legendre.line(Math.max(3, size - 1));
            double start = endSlope(p, -1) - 1;
            double end = endSlope(p, 1) - 1;
            cubic[0] += (start - end) / 12;
            cubic[1] -= (start + end) / (20 * Math.sqrt(3));
            cubic[2] += (end - start) / (12 * Math.sqrt(5));
            cubic[3] += (start + end) / (20 * Math.sqrt(7));
            mixed[p] = shapes[p].clone();
            for (int k = 0; k < size; k++) {
                mixed[p][k] = (1 - share) * mixed[p][k] + share * cubic[k];
            }
        }
        return mixed;
    }

    private double cost(double[][] shapes) {
        double cost = 0;
        for (int p = 0; p < shapes.length; p++) {
            Link link = links.get(p);
            for (int k = 0; k < size; k++) {
                double difference = link.weight() * (shapes[p][k] - link.moments()[k]);
                cost += difference * difference;
            }
        }
        return cost;
    }
}
