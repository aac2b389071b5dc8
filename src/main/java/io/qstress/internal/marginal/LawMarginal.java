package io.qstress.internal.marginal;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;
import org.jspecify.annotations.Nullable;

/**
 * The distribution of a known law.
 *
 * <p>Integrals run over the normal score z of the level, not the level itself. Unbounded tails and square-root ends are
 * smooth in z, so Gauss's rule on short panels converges quickly for every law.
 */
public final class LawMarginal implements Marginal, Serializable {
    private static final GaussIntegrator RULE = new GaussIntegratorFactory().legendre(24);
    private static final double FARTHEST_SCORE = 14;
    private static final double PANEL = 0.125;
    private static final int LEAST_PANELS = 8;
    private static final int KNOTS = 8192;
    private static final double FARTHEST_KNOT = 7.5;

    private final String name;
    private final HashMap<String, Double> parameters;
    private final double low;
    private final double high;
    private final double cutBelow;
    private final double cutAbove;
    private final double share;
    private transient @Nullable Family family;

    public LawMarginal(Law law) {
        name = law.family();
        parameters = new HashMap<>(law.parameters());
        Family whole = Family.of(name, parameters);
        low = Math.max(law.low(), whole.low());
        high = Math.min(law.high(), whole.high());
        cutBelow = whole.below(low);
        cutAbove = whole.above(high);
        share = cutBelow <= cutAbove ? whole.below(high) - cutBelow : whole.above(low) - cutAbove;
        if (!(share > 1e-200)) {
            throw new InvalidJobException("Cannot truncate the " + name + " law to [" + Numbers.exact(law.low()) + ", "
                    + Numbers.exact(law.high()) + "]: it has no mass there. Widen the range or check the parameters.");
        }
    }

    private Family family() {
        Family found = family;
        if (found == null) {
            found = Family.of(name, parameters);
            family = found;
        }
        return found;
    }

    @Override
    public double quantile(double level) {
        return at(level, 1 - level);
    }

    /** The quantile at the level whose normal score is z. */
    public double atScore(double z) {
        double tail = Gaussian.cdf(-Math.abs(z));
        return z < 0 ? at(tail, 1 - tail) : at(1 - tail, tail);
    }

    private double at(double below, double above) {
        if (below <= 0 || above <= 0) {
            return below <= 0 ? low : high;
        }
        double value = family().inverse().applyAsDouble(cutBelow + below * share, cutAbove + above * share);
        return Math.max(low, Math.min(high, value)) + 0.0;
    }

    @Override
    public double rank(double value) {
        double inside = cutBelow <= cutAbove
                ? (family().below(value) - cutBelow) / share
                : 1 - (family().above(value) - cutAbove) / share;
        return Math.max(0, Math.min(1, inside));
    }

    @Override
    public double mean() {
        double centre = quantile(0.5);
        return centre + integral(0, 1, x -> x - centre);
    }

    @Override
    public double rankError() {
        return 0;
    }

    @Override
    public double integral(double from, double to, DoubleUnaryOperator f) {
        double[] sum = {0};
        nodes(from, to, (z, weight) -> sum[0] += weight * f.applyAsDouble(atScore(z)));
        return sum[0];
    }

    @Override
    public double[] moments(double from, double to, int degree, double centre, double unit) {
        double[] moments = new double[degree + 1];
        double[] basis = new double[degree + 1];
        nodes(from, to, (z, weight) -> {
            Legendre.values((Gaussian.cdf(z) - from) / (to - from), basis);
            double height = weight / (to - from) * (atScore(z) - centre) / unit;
            for (int k = 0; k <= degree; k++) {
                moments[k] += height * basis[k];
            }
        });
        return moments;
    }

    private interface Visitor {
        void visit(double score, double weight);
    }

    private void nodes(double from, double to, Visitor visitor) {
        double kink = Double.isNaN(family().kink()) ? from : rank(family().kink());
        if (from < kink && kink < to) {
            nodes(from, kink, visitor);
            nodes(kink, to, visitor);
            return;
        }
        double start = score(from);
        double length = score(to) - start;
        int panels = length > 0 ? Math.max(LEAST_PANELS, (int) Math.ceil(length / PANEL)) : 0;
        for (int panel = 0; panel < panels; panel++) {
            for (int i = 0; i < RULE.getNumberOfPoints(); i++) {
                double z = start + length / panels * (panel + (1 + RULE.getPoint(i)) / 2);
                visitor.visit(z, length / panels / 2 * RULE.getWeight(i) * Gaussian.density(z));
            }
        }
    }

    private static double score(double level) {
        return Math.max(-FARTHEST_SCORE, Math.min(FARTHEST_SCORE, Gaussian.quantile(level, 1 - level)));
    }

    /** Evenly spaced in the normal score, for the tails, and in each piece's Chebyshev angle, for its polynomial. */
    @Override
    public Knots knots(double[] levels) {
        int each = KNOTS / (levels.length - 1);
        DoubleStream tails = IntStream.rangeClosed(-KNOTS / 2, KNOTS / 2)
                .mapToDouble(i -> Gaussian.cdf(2 * FARTHEST_KNOT * i / KNOTS));
        DoubleStream pieces = IntStream.range(1, levels.length)
                .boxed()
                .flatMapToDouble(p -> IntStream.range(1, each)
                        .mapToDouble(i ->
                                levels[p - 1] + (levels[p] - levels[p - 1]) * (1 - Math.cos(Math.PI * i / each)) / 2));
        Set<Double> constrained = Arrays.stream(levels).mapToObj(this::quantile).collect(Collectors.toSet());
        Knots.Builder knots = new Knots.Builder();
        DoubleStream.concat(Arrays.stream(levels), DoubleStream.concat(tails, pieces))
                .sorted()
                .forEach(level -> {
                    double value = quantile(level);
                    if (Double.isFinite(value)
                            && (!constrained.contains(value) || Arrays.binarySearch(levels, level) >= 0)) {
                        knots.add(value, level, level);
                    }
                });
        return knots.build(1);
    }

    @Override
    public Knots corners(double[] levels, double[] values) {
        Knots.Builder knots = new Knots.Builder();
        DoubleStream.concat(DoubleStream.of(0, 1), Arrays.stream(levels))
                .sorted()
                .forEach(level -> knots.add(
                        Math.max(-Summary.LARGEST, Math.min(Summary.LARGEST, quantile(level))), level, level));
        return knots.build(1);
    }
}
