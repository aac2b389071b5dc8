package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Ties;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A perturbation's rules, by what they bear on.
 *
 * @param quantiles whether any is about quantiles
 * @param shock the plain shock, if any
 * @param moments those on the mean, the sd and tail means
 * @param shares those on categories
 * @param missing that on the missing rate, if any
 */
public record Rules(
        boolean quantiles,
        Rule.@Nullable Shock shock,
        List<StatisticRule> moments,
        List<StatisticRule> shares,
        List<StatisticRule> missing) {
    private static final int MOST_MOMENTS = 12;

    /** Sorts a perturbation's rules by kind, and refuses rules that do not go together. */
    public static Rules of(Perturbation perturbation) {
        List<StatisticRule> all = perturbation.rules().stream()
                .flatMap(rule -> StatisticRule.of(rule).stream())
                .toList();
        Set<Statistic> seen = new HashSet<>();
        for (StatisticRule rule : all) {
            if (!seen.add(rule.statistic())) {
                String title = rule.kind()
                        .title(rule.statistic().level(), rule.statistic().category());
                throw new InvalidJobException(
                        "Cannot constrain " + perturbation.column() + "'s " + title + " twice: give it one rule.");
            }
        }
        Rule.Shock shock = (Rule.Shock)
                Lists.first(perturbation.rules(), Rule.Shock.class::isInstance).orElse(null);
        Rules rules = new Rules(
                all.size() + (shock == null ? 0 : 1) < perturbation.rules().size()
                        || perturbation.rules().isEmpty(),
                shock,
                some(all, Goal.Kind.MEAN, Goal.Kind.SD, Goal.Kind.TAIL_MEAN),
                some(all, Goal.Kind.SHARE),
                some(all, Goal.Kind.MISSING_RATE));
        if (shock == null
                && (!perturbation.within().isEmpty() || perturbation.share().isPresent())) {
            throw new InvalidJobException("Cannot use " + (perturbation.share().isPresent() ? "share" : "within")
                    + " for " + perturbation.column() + " without a plain shock: add times, by or noise to the entry.");
        } else if (shock != null && (rules.quantiles || !rules.moments.isEmpty() || !rules.shares.isEmpty())) {
            throw new InvalidJobException(
                    "Cannot give " + perturbation.column() + " both " + Names.of(shock.kind())
                            + " and rules on its distribution: a plain shock says by itself where each value goes. Keep one of the two.");
        } else if (shock != null) {
            requirePlain(perturbation, Names.of(shock.kind()), true);
        } else if (rules.numeric() && !rules.shares.isEmpty()) {
            throw new InvalidJobException("Cannot move " + perturbation.column()
                    + " both as categories and as a quantity: keep the rules of one kind.");
        } else if (rules.moments.size() > MOST_MOMENTS) {
            throw new InvalidJobException("Cannot aim at " + rules.moments.size() + " statistics of "
                    + perturbation.column() + ": give at most " + MOST_MOMENTS + ".");
        } else if (!rules.moments.isEmpty()) {
            requirePlain(perturbation, "a mean, an sd or a tail mean", true);
        } else if (!rules.quantiles) {
            requirePlain(perturbation, "shares or a missing rate", false);
        }
        return rules;
    }

    private static List<StatisticRule> some(List<StatisticRule> all, Goal.Kind... kinds) {
        return Lists.filter(all, rule -> List.of(kinds).contains(rule.kind()));
    }

    /** Refuses the settings that only a move of quantiles can use. */
    public static void requirePlain(Perturbation perturbation, String with, boolean mayRound) {
        String key = perturbation.smoothing() != Smoothing.NONE
                ? "smoothing = " + Names.of(perturbation.smoothing())
                : perturbation.ties() != Ties.TOGETHER
                        ? "ties = " + Names.of(perturbation.ties())
                        : mayRound
                                ? null
                                : perturbation.round() ? "round = true" : perturbation.snap() ? "snap = true" : null;
        if (key != null) {
            throw new InvalidJobException("Cannot use " + key + " for " + perturbation.column()
                    + ": it does not go with " + with + ". Remove it.");
        }
    }

    /** Whether the column is taken for a quantity. */
    public boolean numeric() {
        return quantiles || shock != null || !moments.isEmpty();
    }

    /** Whether a shock takes each row by its hash, and so does not keep the rows' order. */
    public static boolean scatters(Perturbation perturbation) {
        Rule.Shock shock = of(perturbation).shock;
        return shock != null
                && (shock.kind() == Rule.Shock.Kind.NOISE
                        || perturbation.share().isPresent());
    }

    /** Whether a whole-number or decimal column keeps its type. */
    public static boolean keepsType(Perturbation perturbation) {
        return perturbation.round() || perturbation.snap();
    }

    /** Whether rows are picked by their hash, in a move. */
    public boolean draws() {
        return !shares.isEmpty() || !missing.isEmpty();
    }

    /** The same perturbation, in which the level of each tail mean is kept unless a rule names it. */
    public static Perturbation keepingTails(Perturbation perturbation) {
        List<Double> named = Lists.map(LevelRule.of(perturbation), LevelRule::level);
        return perturbation.keep(of(perturbation).moments.stream()
                .mapToDouble(rule -> rule.statistic().level())
                .filter(level -> !Double.isNaN(level) && !named.contains(level))
                .toArray());
    }
}
