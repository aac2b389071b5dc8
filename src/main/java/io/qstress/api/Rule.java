package io.qstress.api;

import java.util.List;

/**
 * One demand on a column, as {@link Perturbation#rules()} lists it.
 *
 * <p>The quantile at a level α is the value of rank {@code max(1, ceil(α·n))}, with α read as the decimal that prints
 * it. Later versions may add kinds of rule.
 */
public interface Rule {
    /** The quantile at {@code level} stays where it is. */
    record Keep(double level) implements Rule {}

    /** The quantile at {@code level} goes to {@code target}, whatever θ is. */
    record SetTo(double level, Target target) implements Rule {}

    /** The quantile at {@code level} stays at θ = 0 and goes linearly to one target at θ = -1 and another at θ = 1. */
    record Shift(double level, Target atMinusOne, Target atOne) implements Rule {}

    /** The quantile at {@code level} reaches {@code value} at θ = 1, and moves as far the other way at θ = -1. */
    record Toward(double level, double value) implements Rule {}

    /**
     * The range keeps its midpoint, and its width is multiplied by {@code factor} at θ = 1 and divided by it at θ = -1.
     *
     * @param factor above 1
     * @param domain the range's two ends, or empty for the observed minimum and maximum
     */
    record Dilate(double factor, List<Double> domain) implements Rule {}

    /** A statistic goes to {@code target}, whatever θ is. */
    record SetStatistic(Statistic statistic, Target target) implements Rule {}

    /** A statistic stays at θ = 0 and goes linearly to one target at θ = -1 and another at θ = 1. */
    record ShiftStatistic(Statistic statistic, Target atMinusOne, Target atOne) implements Rule {}

    /** A category's share reaches {@code share} at θ = 1, and moves as far the other way at θ = -1. */
    record TowardShare(String category, double share) implements Rule {}

    /** Each value is multiplied by a number, has it added, or gets noise of that many standard deviations: one number for θ = -1, and one for θ = 1. */
    record Shock(Kind kind, double atMinusOne, double atOne) implements Rule {
        /** What a shock does with its number. */
        public enum Kind {
            /** See {@link Perturbation#times(double)}. */
            TIMES,
            /** See {@link Perturbation#by(double)}. */
            BY,
            /** See {@link Perturbation#noise}. */
            NOISE
        }
    }
}
