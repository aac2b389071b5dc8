package io.qstress.internal.constraint;

import io.qstress.api.Rule;
import io.qstress.api.Statistic;
import java.util.Optional;

/**
 * What is asked of one statistic.
 *
 * @param arithmetic a rule on a level that θ drives in the same way
 */
public record StatisticRule(Statistic statistic, Rule arithmetic) {
    /** Empty for a rule on quantiles. */
    public static Optional<StatisticRule> of(Rule rule) {
        if (rule instanceof Rule.SetStatistic set) {
            return Optional.of(new StatisticRule(set.statistic(), new Rule.SetTo(0, set.target())));
        } else if (rule instanceof Rule.ShiftStatistic shift) {
            return Optional.of(
                    new StatisticRule(shift.statistic(), new Rule.Shift(0, shift.atMinusOne(), shift.atOne())));
        } else if (rule instanceof Rule.TowardShare toward) {
            return Optional.of(
                    new StatisticRule(Statistic.share(toward.category()), new Rule.Toward(0, toward.share())));
        }
        return Optional.empty();
    }

    public Goal.Kind kind() {
        return Goal.Kind.of(statistic);
    }
}
