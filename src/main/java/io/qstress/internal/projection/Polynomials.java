package io.qstress.internal.projection;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Piece;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.marginal.Legendre;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;

/**
 * The polynomial projection of one column. The moments are taken once, and a piece whose targets have been seen before
 * is not solved again. It is safe for several threads.
 *
 * <p>Each piece is measured from its own middle value, in a unit near the column's size, so that neither a narrow range
 * far from 0 nor values near 1e300 lose digits.
 */
final class Polynomials {
    /** The coupled problem's matrices are dense, and their side is the number of coefficients. */
    private static final int MOST_COUPLED = 1500;
    /** A piece that rises by less than this share of its distance from the data is solved as a straight line. */
    private static final double NEARLY_FLAT = 1e-12;

    private record Chain(int first, List<Double> targets, int degree, boolean flatBefore, boolean flatAfter) {}

    private final String column;
    private final double[] levels;
    private final double[] observed;
    private final double unit;
    private final double[] centres;
    private final double[][] moments;
    private final double[] meanSquares;
    private final Map<Chain, Optional<Solution>> solved = new ConcurrentHashMap<>();

    Polynomials(String column, Marginal marginal, Constraints constraints, int mostDegree, double unit) {
        this.column = column;
        this.unit = unit;
        levels = constraints.levels();
        observed = constraints.observed();
        int pieces = levels.length - 1;
        centres = new double[pieces];
        moments = new double[pieces][];
        meanSquares = new double[pieces];
        IntStream.range(0, pieces).parallel().forEach(p -> {
            double centre = marginal.quantile((levels[p] + levels[p + 1]) / 2);
            centres[p] = centre;
            moments[p] = marginal.moments(levels[p], levels[p + 1], mostDegree, centre, unit);
            meanSquares[p] =
                    marginal.integral(levels[p], levels[p + 1], x -> (x - centre) / unit * ((x - centre) / unit))
                            / width(p);
        });
    }

    /** Empty where {@link Smoothing#C1} cannot meet the targets at this degree. */
    Optional<Projected> project(double[] targets, int degree, Smoothing smoothing) {
        double[][] shapes = new double[centres.length][];
        Arrays.setAll(shapes, p -> Legendre.line(degree));
        List<Chain> chains = chains(targets, degree, smoothing == Smoothing.C1);
        List<Optional<Solution>> solutions = chains.parallelStream()
                .map(chain -> solved.computeIfAbsent(chain, this::solve))
                .toList();
        double gap = 0;
        boolean converged = true;
        for (int c = 0; c < chains.size(); c++) {
            if (solutions.get(c).isEmpty()) {
                return Optional.empty();
            }
            Solution solution = solutions.get(c).get();
            System.arraycopy(solution.shapes(), 0, shapes, chains.get(c).first(), solution.shapes().length);
            gap += (solution.cost() - solution.lowerBound()) * scale(chains.get(c)) * scale(chains.get(c));
            converged &= solution.converged();
        }
        Curve curve = new Curve(smoothing, levels, observed, targets, shapes);
        double squared = 0;
        for (int p = 0; p < shapes.length; p++) {
            double[] coefficients = coefficients(curve, p, centres[p], unit);
            double unexplained = meanSquares[p];
            for (int k = 0; k <= degree; k++) {
                unexplained -= moments[p][k] * moments[p][k];
                squared += width(p) * (coefficients[k] - moments[p][k]) * (coefficients[k] - moments[p][k]);
            }
            squared += width(p) * Math.max(0, unexplained);
        }
        return Optional.of(new Projected(
                curve, unit * Math.sqrt(squared), unit * Math.sqrt(Math.max(0, squared - gap)), converged));
    }

    /** The rising pieces, each alone or, where slopes must join, in runs between the flat ones. */
    private List<Chain> chains(double[] targets, int degree, boolean joined) {
        List<Chain> chains = new ArrayList<>();
        int first = 0;
        while (first < centres.length) {
            int end = first;
            while (end < centres.length && rises(targets, end) && (joined || end == first)) {
                end++;
            }
            if (end > first) {
                List<Double> own = Numbers.list(Arrays.copyOfRange(targets, first, end + 1));
                chains.add(new Chain(first, own, degree, joined && first > 0, joined && end < centres.length));
            }
            first = Math.max(end, first + 1);
        }
        return chains;
    }

    private boolean rises(double[] targets, int p) {
        double distance = Math.abs(targets[p] - centres[p]) + unit * Math.sqrt(meanSquares[p]);
        return targets[p + 1] - targets[p] > NEARLY_FLAT * distance;
    }

    private Optional<Solution> solve(Chain chain) {
        int count = chain.targets().size() - 1;
        if (count * (chain.degree() + 1) > MOST_COUPLED) {
            throw new InvalidJobException("Cannot smooth " + column + " with c1: " + count + " pieces of degree "
                    + chain.degree() + " are more than " + MOST_COUPLED
                    + " coupled coefficients. Lower the degree, or use fewer levels.");
        }
        List<PieceSolver.Link> links = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            int p = chain.first() + i;
            double rise = (chain.targets().get(i + 1) - chain.targets().get(i)) / unit;
            double[] scaled = Arrays.stream(moments[p], 0, chain.degree() + 1)
                    .map(moment -> moment / rise)
                    .toArray();
            scaled[0] += (centres[p] - chain.targets().get(i)) / unit / rise;
            links.add(new PieceSolver.Link(
                    scaled, Math.sqrt(width(p)) * rise / scale(chain), rise / width(p) / scale(chain)));
        }
        return PieceSolver.solve(links, chain.flatBefore(), chain.flatAfter());
    }

    /** What turns the root of a chain's cost into its part of W2, in units. */
    private double scale(Chain chain) {
        int count = chain.targets().size() - 1;
        double rise = (chain.targets().get(count) - chain.targets().get(0)) / unit;
        return rise * Math.sqrt(levels[chain.first() + count] - levels[chain.first()]);
    }

    private double width(int p) {
        return levels[p + 1] - levels[p];
    }

    private static double[] coefficients(Curve curve, int p, double centre, double unit) {
        double rise = (curve.targets[p + 1] - curve.targets[p]) / unit;
        double[] coefficients =
                Arrays.stream(curve.shapes[p]).map(c -> c * rise).toArray();
        coefficients[0] += (curve.targets[p] - centre) / unit;
        return coefficients;
    }

    /** The pieces of a curve, in the column's units. */
    List<Piece> pieces(Curve curve) {
        GaussIntegrator rule = new GaussIntegratorFactory().legendre(curve.degree() + 1, 0, 1);
        return Lists.indexed(centres.length, p -> {
            double[] own = Arrays.stream(moments[p], 0, curve.degree() + 1)
                    .map(moment -> moment * unit)
                    .toArray();
            own[0] += centres[p];
            // A power of u up to the degree meets only these coordinates of q, and Gauss's rule is exact for
            // the product.
            List<Double> monomial = IntStream.rangeClosed(0, curve.degree())
                    .mapToObj(k -> width(p)
                            * rule.integrate(t -> Math.pow(levels[p] + t * width(p), k) * Legendre.sum(own, t)))
                    .toList();
            return new Piece(
                    levels[p], levels[p + 1], Numbers.list(own), Numbers.list(coefficients(curve, p, 0, 1)), monomial);
        });
    }
}
