package io.qstress.internal.marginal;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.analysis.UnivariateFunction;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.special.Gamma;

/**
 * A law before truncation. Each works from both tails, since a share near 1 cannot hold the digits that a truncation
 * or a quadrature needs out there.
 *
 * @param low the least value, perhaps infinite
 * @param high the greatest value
 * @param cdf the share below a value between the two
 * @param survival the share above it
 * @param inverse the value with these shares below and above it, neither of which is 0
 * @param kink where the density has a corner, or NaN
 */
record Family(
        double low,
        double high,
        DoubleUnaryOperator cdf,
        DoubleUnaryOperator survival,
        DoubleBinaryOperator inverse,
        double kink) {
    private static final double INFINITY = Double.POSITIVE_INFINITY;
    private static final double SMOOTH = Double.NaN;

    static Family of(String name, Map<String, Double> parameters) {
        ToDoubleFunction<String> get = key -> requireNonNull(parameters.get(key));
        return switch (name) {
            case "uniform" -> uniform(get.applyAsDouble("min"), get.applyAsDouble("max"));
            case "normal" -> normal(get.applyAsDouble("mean"), get.applyAsDouble("sd"));
            case "lognormal" -> exponentOf(normal(get.applyAsDouble("meanLog"), get.applyAsDouble("sdLog")));
            case "triangular" ->
                triangular(get.applyAsDouble("min"), get.applyAsDouble("mode"), get.applyAsDouble("max"));
            case "gumbel" -> gumbel(get.applyAsDouble("location"), get.applyAsDouble("scale"));
            case "exponential" -> weibull(1, 1 / get.applyAsDouble("rate"));
            case "gamma" -> gamma(get.applyAsDouble("shape"), get.applyAsDouble("scale"));
            case "weibull" -> weibull(get.applyAsDouble("shape"), get.applyAsDouble("scale"));
            case "beta" -> beta(get.applyAsDouble("alpha"), get.applyAsDouble("beta"));
            default -> throw new IllegalArgumentException("Unknown law " + name);
        };
    }

    double below(double x) {
        return x <= low ? 0 : x >= high ? 1 : cdf.applyAsDouble(x);
    }

    double above(double x) {
        return x <= low ? 1 : x >= high ? 0 : survival.applyAsDouble(x);
    }

    private static Family uniform(double min, double max) {
        double width = max - min;
        DoubleBinaryOperator inverse = (p, q) -> p <= q ? min + p * width : max - q * width;
        return new Family(min, max, x -> (x - min) / width, x -> (max - x) / width, inverse, SMOOTH);
    }

    private static Family normal(double mean, double sd) {
        DoubleUnaryOperator cdf = x -> Gaussian.cdf((x - mean) / sd);
        DoubleBinaryOperator inverse = (p, q) -> mean + sd * Gaussian.quantile(p, q);
        return new Family(-INFINITY, INFINITY, cdf, x -> Gaussian.cdf((mean - x) / sd), inverse, SMOOTH);
    }

    private static Family exponentOf(Family log) {
        DoubleBinaryOperator inverse = (p, q) -> Math.exp(log.inverse.applyAsDouble(p, q));
        return new Family(0, INFINITY, x -> log.below(Math.log(x)), x -> log.above(Math.log(x)), inverse, SMOOTH);
    }

    private static Family triangular(double min, double mode, double max) {
        double rising = (max - min) * (mode - min);
        double falling = (max - min) * (max - mode);
        return new Family(
                min,
                max,
                x -> x <= mode ? (x - min) * (x - min) / rising : 1 - (max - x) * (max - x) / falling,
                x -> x <= mode ? 1 - (x - min) * (x - min) / rising : (max - x) * (max - x) / falling,
                (p, q) -> p * (max - min) <= mode - min ? min + Math.sqrt(p * rising) : max - Math.sqrt(q * falling),
                mode);
    }

    private static Family gumbel(double location, double scale) {
        DoubleUnaryOperator cdf = x -> Math.exp(-Math.exp((location - x) / scale));
        DoubleUnaryOperator survival = x -> -Math.expm1(-Math.exp((location - x) / scale));
        DoubleBinaryOperator inverse = (p, q) -> location - scale * Math.log(-log(p, q));
        return new Family(-INFINITY, INFINITY, cdf, survival, inverse, SMOOTH);
    }

    private static Family weibull(double shape, double scale) {
        DoubleUnaryOperator cdf = x -> -Math.expm1(-Math.pow(x / scale, shape));
        DoubleUnaryOperator survival = x -> Math.exp(-Math.pow(x / scale, shape));
        return new Family(0, INFINITY, cdf, survival, (p, q) -> scale * Math.pow(-log(q, p), 1 / shape), SMOOTH);
    }

    private static Family gamma(double shape, double scale) {
        DoubleUnaryOperator cdf = x -> Gamma.regularizedGammaP(shape, x / scale);
        DoubleUnaryOperator survival = x -> Gamma.regularizedGammaQ(shape, x / scale);
        return solved(INFINITY, cdf, survival, t -> shape * scale * Math.exp(t));
    }

    private static Family beta(double alpha, double beta) {
        DoubleUnaryOperator cdf = x -> Beta.regularizedBeta(x, alpha, beta);
        DoubleUnaryOperator survival = x -> Beta.regularizedBeta(1 - x, beta, alpha);
        return solved(1, cdf, survival, t -> 1 / (1 + beta / alpha * Math.exp(-t)));
    }

    /** A law on (0, high) with no closed inverse. The root is sought in t, which {@code value} maps onto that range. */
    private static Family solved(
            double high, DoubleUnaryOperator cdf, DoubleUnaryOperator survival, DoubleUnaryOperator value) {
        DoubleBinaryOperator inverse = (p, q) -> {
            UnivariateFunction excess = t -> {
                double x = value.applyAsDouble(t);
                return x >= high ? q : p <= q ? cdf.applyAsDouble(x) - p : q - survival.applyAsDouble(x);
            };
            double near = 0;
            double far = excess.value(0) > 0 ? -1 : 1;
            while (excess.value(far) * Math.signum(far) < 0) {
                near = far;
                far *= 2;
            }
            BrentSolver solver = new BrentSolver(1e-15, 1e-15, 0);
            return value.applyAsDouble(solver.solve(10_000, excess, Math.min(near, far), Math.max(near, far)));
        };
        return new Family(0, high, cdf, survival, inverse, SMOOTH);
    }

    /** The logarithm of p, whose complement is q. */
    private static double log(double p, double q) {
        return p <= q ? Math.log(p) : Math.log1p(-q);
    }
}
