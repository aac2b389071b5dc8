package io.qstress.internal.constraint;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Statistic;
import io.qstress.api.Ties;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleFunction;
import org.jspecify.annotations.Nullable;

/** Some figures of one column, and their targets as functions of θ. */
public final class Goals {
    private final String column;
    private final List<DoubleFunction<Goal>> statistics = new ArrayList<>();
    private @Nullable Constraints levels;

    private Goals(String column) {
        this.column = column;
    }

    /** A numeric column's quantiles and moments. */
    public static Goals ofNumbers(String column, Perturbation perturbation, TableMarginal steps, Mode mode) {
        Goals goals = new Goals(column);
        // Weights can part two levels that one value holds, as spread ties can.
        goals.levels = new Constraints(mode == Mode.REWEIGHT ? perturbation.ties(Ties.SPREAD) : perturbation, steps);
        List<StatisticRule> rules = new ArrayList<>(Rules.of(perturbation).moments());
        List<Goal.Kind> named = Lists.map(rules, StatisticRule::kind);
        if (named.contains(Goal.Kind.SD) && !named.contains(Goal.Kind.MEAN)) {
            rules.add(new StatisticRule(Statistic.mean(), new Rule.Keep(0)));
        }
        rules.forEach(rule -> goals.add(
                rule, null, measure(steps, rule.kind(), rule.statistic().level())));
        return goals;
    }

    /** A mean, an sd or a tail mean. */
    public static double measure(TableMarginal steps, Goal.Kind kind, double level) {
        double mean = steps.mean();
        return kind == Goal.Kind.MEAN
                ? mean
                : kind == Goal.Kind.SD
                        ? steps.rootMeanSquare(x -> x - mean)
                        : mean + steps.integral(level, 1, x -> x - mean) / (1 - level);
    }

    /** The shares of some categories, in a column that holds each row's place among the names. */
    public static Goals ofShares(String column, List<StatisticRule> rules, List<String> names, TableMarginal places) {
        Goals goals = new Goals(column);
        for (StatisticRule rule : rules) {
            String name = requireNonNull(rule.statistic().category());
            goals.add(rule, name, places.mass(names.indexOf(name)));
        }
        return goals;
    }

    /** The missing rate, from a column that is 1 where the value is missing. */
    public static Goals ofMissing(String column, StatisticRule rule, TableMarginal missing) {
        Goals goals = new Goals(column);
        goals.add(rule, null, missing.mass(1));
        return goals;
    }

    public static Goals ofCorrelation(Correlation asked, double observed) {
        Goals goals = new Goals(asked.first());
        Rule.Shift shift = new Rule.Shift(0, asked.atMinusOne(), asked.atOne());
        goals.add(Goal.Kind.CORRELATION, Double.NaN, asked.second(), shift, observed);
        return goals;
    }

    private void add(StatisticRule rule, @Nullable String name, double observed) {
        add(rule.kind(), rule.statistic().level(), name, rule.arithmetic(), observed);
    }

    private void add(Goal.Kind kind, double level, @Nullable String name, Rule rule, double observed) {
        LevelRule asked = new LevelRule(0, rule);
        DoubleFunction<Goal> goal = theta ->
                new Goal(column, kind, level, name, observed + 0.0, asked.target(theta, unused -> observed) + 0.0);
        double first = goal.apply(-1).target();
        double second = goal.apply(1).target();
        if (rule instanceof Rule.Shift && (observed < Math.min(first, second) || observed > Math.max(first, second))) {
            throw new InvalidJobException("Cannot shift " + goal.apply(0).title() + " from " + Numbers.exact(first)
                    + " to " + Numbers.exact(second)
                    + ": that range leaves out the observed " + Numbers.exact(observed)
                    + ", where theta = 0 stays. Widen the range"
                    + (kind == Goal.Kind.CORRELATION ? "." : ", or use set for a fixed target."));
        }
        statistics.add(goal);
    }

    /** The quantiles by rising level, and then the statistics. It refuses quantiles that cross. */
    public List<Goal> at(double theta) {
        List<Goal> goals = new ArrayList<>();
        if (levels != null) {
            double[] targets = levels.targets(theta);
            for (int k = 0; k < targets.length; k++) {
                goals.add(new Goal(
                        column, Goal.Kind.QUANTILE, levels.levels()[k], null, levels.observed()[k], targets[k]));
            }
        }
        statistics.forEach(goal -> goals.add(goal.apply(theta)));
        return goals;
    }

    /** Whether any target at θ differs from its value at 0. */
    public boolean movesAt(double theta) {
        return (levels != null && levels.movesAt(theta))
                || statistics.stream().anyMatch(goal -> !goal.apply(theta).equals(goal.apply(0)));
    }
}
