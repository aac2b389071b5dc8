package io.qstress.internal.constraint;

import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One figure of a column, and where it should be at one θ.
 *
 * @param level that of a quantile or a tail mean; else NaN
 * @param name a share's category, or a correlation's other column; else null
 */
public record Goal(
        String column, Kind kind, double level, @Nullable String name, double observed, double target) {
    public enum Kind {
        QUANTILE("quantile", "quantile at level "),
        MEAN("mean", "mean"),
        SD("sd", "standard deviation"),
        TAIL_MEAN("tailMean", "mean above level "),
        MISSING_RATE("missingRate", "missing rate"),
        SHARE("share", "share of "),
        SHOCKED_RATE("shockedRate", "share of shocked rows"),
        CORRELATION("correlation", "correlation with ");

        /** As job files and results spell it. */
        public final String key;

        private final String words;

        Kind(String key, String words) {
            this.key = key;
            this.words = words;
        }

        public static Kind of(Statistic statistic) {
            return valueOf(statistic.kind().name());
        }

        String title(double level, @Nullable String name) {
            return words
                    + (name == null
                            ? (Double.isNaN(level) ? "" : Numbers.exact(level))
                            : this == SHARE ? Names.excerpt(name) : name);
        }
    }

    /** What a reader calls a statistic, without its column. */
    public static String title(Results.StatisticTarget statistic) {
        return Stream.of(Kind.values())
                .filter(kind -> kind.key.equals(statistic.statistic()))
                .findFirst()
                .orElseThrow()
                .title(statistic.level(), statistic.category() != null ? statistic.category() : statistic.with());
    }

    /** Whether a statistic is a share of the rows. */
    public static boolean isShare(Results.StatisticTarget statistic) {
        return statistic.category() != null
                || List.of(Kind.MISSING_RATE.key, Kind.SHOCKED_RATE.key).contains(statistic.statistic());
    }

    public String title() {
        return column + "'s " + kind.title(level, name);
    }

    public boolean moves() {
        return target != observed;
    }

    /** The goal that lies a fraction of the way to this one. */
    public Goal partWay(double fraction) {
        return new Goal(column, kind, level, name, observed, observed + fraction * (target - observed));
    }

    /** This goal beside the value that the rows achieve, which is known to within {@code doubt}. */
    public Results.StatisticTarget met(double achieved, double doubt) {
        String category = kind == Kind.SHARE ? name : null;
        String other = kind == Kind.CORRELATION ? name : null;
        return new ResultRecords.StatisticTarget(
                column,
                kind.key,
                level,
                category,
                other,
                observed,
                target,
                achieved,
                Math.abs(achieved - target) + doubt);
    }
}
