package io.qstress.internal.projection;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Piece;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.marginal.Legendre;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Projects one column at any θ, with the smoothing that its perturbation chose. It is safe for several threads. */
public final class Projector {
    /** An automatic degree is the lowest whose W2 is at most this many times that of the highest degree. */
    private static final double NEAR_BEST = 1.05;

    /** A W2 below this share of the column's range is as good as none. */
    private static final double NEGLIGIBLE = 1e-6;

    private final Perturbation perturbation;
    private final Marginal marginal;
    private final Constraints constraints;
    private final double unit;
    private final @Nullable Polynomials polynomials;
    private final Map<Integer, Double> w2ByDegree = new TreeMap<>();
    private final int degree;

    /** The θ, rising, are those for which an automatic degree is chosen. */
    public Projector(Perturbation perturbation, Marginal marginal, Constraints constraints, double[] thetas) {
        this.perturbation = perturbation;
        this.marginal = marginal;
        this.constraints = constraints;
        List<double[]> extremes = DoubleStream.of(thetas[0], thetas[thetas.length - 1])
                .distinct()
                .mapToObj(constraints::targets)
                .toList();
        double[] ends = {marginal.quantile(1e-12), marginal.quantile(1 - 1e-12)};
        DoubleStream values = Lists.concat(extremes, List.of(ends)).stream().flatMapToDouble(Arrays::stream);
        double size = values.map(Math::abs).max().orElseThrow();
        unit = Math.scalb(1.0, Math.max(Double.MIN_EXPONENT, Math.getExponent(size)));
        boolean polynomial =
                perturbation.smoothing() == Smoothing.POLYNOMIAL || perturbation.smoothing() == Smoothing.C1;
        int mostDegree = perturbation.degree().orElse(Legendre.MOST_DEGREE);
        polynomials =
                polynomial ? new Polynomials(perturbation.column(), marginal, constraints, mostDegree, unit) : null;
        degree = polynomials != null && perturbation.degree().isEmpty()
                ? chooseDegree(polynomials, extremes, perturbation.smoothing(), w2ByDegree)
                : mostDegree;
    }

    private static int chooseDegree(
            Polynomials polynomials, List<double[]> extremes, Smoothing smoothing, Map<Integer, Double> tried) {
        IntFunction<double[]> w2 = degree -> {
            double[] each = Numbers.array(
                    extremes,
                    targets -> polynomials
                            .project(targets, degree, smoothing)
                            .map(Projected::w2)
                            .orElse(Double.NaN));
            tried.put(degree, Arrays.stream(each).max().orElseThrow());
            return each;
        };
        double[] best = w2.apply(Legendre.MOST_DEGREE);
        double[] ends = extremes.get(0);
        double slack = NEGLIGIBLE * (ends[ends.length - 1] - ends[0]);
        // Below degree 3 a C1 curve may fit the extreme θ and not those between.
        for (int degree = smoothing == Smoothing.C1 ? 3 : 1; ; degree++) {
            double[] own = w2.apply(degree);
            if (IntStream.range(0, own.length).allMatch(i -> own[i] <= NEAR_BEST * best[i] + slack)) {
                return degree;
            }
        }
    }

    public Projected project(double theta) {
        return project(constraints.targets(theta), perturbation.smoothing())
                .orElseThrow(() -> new InvalidJobException("Cannot smooth " + perturbation.column()
                        + " with c1 at theta = " + Numbers.exact(theta) + ": degree " + degree
                        + " is too low for a rising curve with no jump in slope to meet the targets."
                        + " Degree 3 or more always can."));
    }

    /** The W2 with every target at its observed quantile. */
    public double smoothingW2() {
        if (polynomials == null) {
            return 0;
        }
        double[] resting = constraints.resting();
        Arrays.sort(resting);
        return project(resting, perturbation.smoothing())
                .or(() -> project(resting, Smoothing.POLYNOMIAL))
                .orElseThrow()
                .w2();
    }

    /** The larger W2 of the two extreme θ, at each degree that an automatic choice tried. */
    public Map<Integer, Double> w2ByDegree() {
        return Collections.unmodifiableMap(w2ByDegree);
    }

    public List<Piece> pieces(Curve curve) {
        return polynomials == null ? List.of() : polynomials.pieces(curve);
    }

    private Optional<Projected> project(double[] targets, Smoothing smoothing) {
        if (polynomials != null) {
            return polynomials.project(targets, degree, smoothing);
        }
        double[] levels = constraints.levels();
        Curve curve = new Curve(smoothing, levels, constraints.observed(), targets, new double[0][]);
        double squared = 0;
        for (int k = 0; k <= levels.length; k++) {
            double from = k == 0 ? 0 : levels[k - 1];
            double to = k == levels.length ? 1 : levels[k];
            if (smoothing == Smoothing.STRETCH) {
                squared += squaredMove(from, to, x -> curve.at(0, x));
            } else {
                double floor = curve.floor(k);
                double ceiling = curve.ceiling(k);
                squared += squaredMove(from, Math.min(to, marginal.rank(floor)), x -> Math.max(x, floor));
                squared += squaredMove(Math.max(from, marginal.rank(ceiling)), to, x -> Math.min(x, ceiling));
            }
        }
        double w2 = unit * Math.sqrt(squared);
        return Optional.of(new Projected(curve, w2, w2, true));
    }

    private double squaredMove(double from, double to, DoubleUnaryOperator image) {
        return from >= to
                ? 0
                : marginal.integral(from, to, x -> {
                    double move = (image.applyAsDouble(x) - x) / unit;
                    return move * move;
                });
    }
}
