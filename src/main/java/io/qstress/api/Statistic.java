package io.qstress.api;

import org.jspecify.annotations.Nullable;

/**
 * A figure of one column at which a {@link Perturbation} can aim, besides its quantiles.
 *
 * @param kind which figure it is
 * @param level a tail mean's level; else NaN
 * @param category a share's category; else null
 */
public record Statistic(Kind kind, double level, @Nullable String category) {
    /** The kinds of figure. Later versions may add to them. */
    public enum Kind {
        /** See {@link Statistic#mean()}. */
        MEAN,
        /** See {@link Statistic#sd()}. */
        SD,
        /** See {@link Statistic#tailMean}. */
        TAIL_MEAN,
        /** See {@link Statistic#missingRate()}. */
        MISSING_RATE,
        /** See {@link Statistic#share}. */
        SHARE
    }

    /** Refuses a level or a category that does not go with the kind. */
    public Statistic {
        Require.that(
                kind == Kind.TAIL_MEAN ? level > 0 && level < 1 : Double.isNaN(level),
                "Cannot use level %s with this statistic: a tail mean needs one strictly between 0 and 1, and the others take none.",
                level);
        Require.that(
                (kind == Kind.SHARE) == (category != null),
                "Cannot use this statistic: a share needs a category, and the others take none.");
    }

    /** The mean of the ranked values. */
    public static Statistic mean() {
        return new Statistic(Kind.MEAN, Double.NaN, null);
    }

    /** Their standard deviation, with divisor n. A rule on it keeps the mean, unless that is named too. */
    public static Statistic sd() {
        return new Statistic(Kind.SD, Double.NaN, null);
    }

    /** The mean of the quantile function above a level, which actuaries call expected shortfall. */
    public static Statistic tailMean(double level) {
        return new Statistic(Kind.TAIL_MEAN, level, null);
    }

    /** The share of the rows that have no value. A move can only raise it. */
    public static Statistic missingRate() {
        return new Statistic(Kind.MISSING_RATE, Double.NaN, null);
    }

    /** A category's share of the rows that have a value. A number or a flag is named by its text, such as {@code "0"}. */
    public static Statistic share(String category) {
        return new Statistic(Kind.SHARE, Double.NaN, category);
    }
}
