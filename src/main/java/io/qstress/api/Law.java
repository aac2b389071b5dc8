package io.qstress.api;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A known continuous distribution of one column, optionally truncated. */
public final class Law {
    private final String family;
    private final Map<String, Double> parameters = new LinkedHashMap<>();
    private final double low;
    private final double high;

    private Law(String family, double low, double high) {
        this.family = family;
        this.low = low;
        this.high = high;
    }

    private static Law named(String family) {
        return new Law(family, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
    }

    private Law any(String name, double value) {
        parameters.put(name, Require.finite("the " + name + " of a " + family + " law", value));
        return this;
    }

    private Law positive(String name, double value) {
        return any(name, Require.positive("the " + name + " of a " + family + " law", value));
    }

    private Law range(double min, double max) {
        Require.that(min < max, "Cannot make a %s law from %s to %s: min must be below max.", family, min, max);
        return any("min", min).any("max", max);
    }

    /** Uniform from {@code min} to {@code max}. */
    public static Law uniform(double min, double max) {
        return named("uniform").range(min, max);
    }

    /** Normal, with this mean and standard deviation before any truncation. */
    public static Law normal(double mean, double sd) {
        return named("normal").any("mean", mean).positive("sd", sd);
    }

    /** Lognormal, whose logarithm has this mean and standard deviation. */
    public static Law lognormal(double meanLog, double sdLog) {
        return named("lognormal").any("meanLog", meanLog).positive("sdLog", sdLog);
    }

    /** Triangular from {@code min} to {@code max}, with its peak at {@code mode}. */
    public static Law triangular(double min, double mode, double max) {
        Require.that(
                min <= mode && mode <= max,
                "Cannot make a triangular law with mode %s: it must lie between min %s and max %s.",
                mode,
                min,
                max);
        return named("triangular").range(min, max).any("mode", mode);
    }

    /** Gumbel's law of maxima: its distribution function is {@code exp(−exp(−(x − location) / scale))}. */
    public static Law gumbel(double location, double scale) {
        return named("gumbel").any("location", location).positive("scale", scale);
    }

    /** Exponential, with mean {@code 1 / rate}. */
    public static Law exponential(double rate) {
        return named("exponential").positive("rate", rate);
    }

    /** Gamma, with mean {@code shape · scale}. */
    public static Law gamma(double shape, double scale) {
        return named("gamma").positive("shape", shape).positive("scale", scale);
    }

    /** Weibull: its distribution function is {@code 1 − exp(−(x / scale)^shape)}. */
    public static Law weibull(double shape, double scale) {
        return named("weibull").positive("shape", shape).positive("scale", scale);
    }

    /** Beta on [0, 1], with mean {@code alpha / (alpha + beta)}. */
    public static Law beta(double alpha, double beta) {
        return named("beta").positive("alpha", alpha).positive("beta", beta);
    }

    /**
     * This law, given that the value lies from {@code from} to {@code to}. Either end may be infinite, and earlier
     * bounds stay.
     */
    public Law truncate(double from, double to) {
        Require.that(from < to, "Cannot truncate a law to [%s, %s]: give the lower end first.", from, to);
        Require.that(
                from < high && to > low,
                "Cannot truncate a law to [%s, %s]: it lies within [%s, %s] already. Give a range that overlaps that.",
                from,
                to,
                low,
                high);
        Law truncated = new Law(family, Math.max(low, from), Math.min(high, to));
        truncated.parameters.putAll(parameters);
        return truncated;
    }

    /** The name of the factory method that made this law, which is also its name in a job file. */
    public String family() {
        return family;
    }

    /** The parameters, under the names that the factory method gives them. */
    public Map<String, Double> parameters() {
        return Collections.unmodifiableMap(parameters);
    }

    /** The lower end of the truncation, or negative infinity. */
    public double low() {
        return low;
    }

    /** The upper end of the truncation, or positive infinity. */
    public double high() {
        return high;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Law that && parts().equals(that.parts());
    }

    @Override
    public int hashCode() {
        return parts().hashCode();
    }

    private List<Object> parts() {
        return List.of(family, parameters, low, high);
    }
}
