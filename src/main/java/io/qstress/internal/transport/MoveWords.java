package io.qstress.internal.transport;

import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;

/** What a move does, as a phrase in the user's terms: "bill up 15%". A phrase is empty where nothing moves. */
public final class MoveWords {
    /** More goals than this are told by what they do to the column's parts, or are counted. */
    private static final int MOST_GOALS = 3;

    /** Targets that are worked out in decimal give ratios that differ by less. */
    private static final double ROUNDING = 1e-9;

    /** A larger rise is told by its two ends, since it mostly starts near 0, where a percentage says nothing. */
    private static final double LARGEST_FACTOR = 5;

    private MoveWords() {}

    /** A level as a reader would say it: "median", "80th percentile". */
    public static String level(double level) {
        if (level == 0 || level == 0.5 || level == 1) {
            return level == 0 ? "minimum" : level == 1 ? "maximum" : "median";
        }
        String percent =
                BigDecimal.valueOf(level).movePointRight(2).stripTrailingZeros().toPlainString();
        if (percent.matches("(.*[^1])?[123]")) {
            return percent + (percent.endsWith("1") ? "st" : percent.endsWith("2") ? "nd" : "rd") + " percentile";
        }
        return percent + "th percentile";
    }

    public static String times(double factor) {
        return (factor > 1 ? "up " : "down ") + Numbers.percent(Math.abs(factor - 1));
    }

    public static String by(double amount) {
        return (amount > 0 ? "up by " : "down by ") + Numbers.readable(Math.abs(amount), 4);
    }

    /** A phrase, with the subgroup that a perturbation takes, if any. */
    public static String among(String phrase, Perturbation perturbation) {
        return phrase
                + perturbation
                        .where()
                        .filter(where -> !phrase.isEmpty() && !where.equals("true"))
                        .map(where -> " where " + Names.excerpt(Secrets.redact(where)))
                        .orElse("");
    }

    /** Some phrases as one, with a count of those that are left out. */
    public static String join(List<String> phrases, int more, String what) {
        List<String> all =
                more == 0 ? phrases : Lists.concat(phrases, List.of(more + " more " + what + (more == 1 ? "" : "s")));
        return all.size() < 2
                ? String.join("", all)
                : String.join(", ", all.subList(0, all.size() - 1)) + ", and " + all.get(all.size() - 1);
    }

    public static String ofGoals(List<Goal> goals) {
        List<Goal> moving = Lists.filter(goals, Goal::moves);
        List<String> told =
                moving.stream().limit(MOST_GOALS).map(MoveWords::ofGoal).toList();
        return join(told, moving.size() - told.size(), "target");
    }

    /** Where the rows went in place of a target. */
    public static String ofMiss(Results.StatisticTarget missed) {
        DoubleFunction<String> shown = Goal.isShare(missed) ? Numbers::percent : Numbers::brief;
        return "the rows reach " + shown.apply(missed.achieved()) + ", not " + shown.apply(missed.target());
    }

    private static String ofGoal(Goal goal) {
        String way = goal.target() > goal.observed() ? " up" : " down";
        if (goal.kind() == Goal.Kind.SHARE || goal.kind() == Goal.Kind.MISSING_RATE) {
            return goal.title() + way + " from " + Numbers.percent(goal.observed()) + " to "
                    + Numbers.percent(goal.target());
        }
        String what = goal.kind() == Goal.Kind.QUANTILE
                ? "the " + level(goal.level()) + " of " + goal.column()
                : goal.title();
        boolean relative = goal.kind() != Goal.Kind.CORRELATION
                && goal.observed() > 0
                && goal.target() >= 0
                && goal.target() <= LARGEST_FACTOR * goal.observed();
        return relative
                ? what + " " + times(goal.target() / goal.observed()) + " to " + Numbers.brief(goal.target())
                : what + way + (Double.isFinite(goal.observed()) ? " from " + Numbers.brief(goal.observed()) : "")
                        + " to " + Numbers.brief(goal.target());
    }

    /** The move of one numeric column at one of its θ. A stretch that treats all rows alike is told as the shock that it amounts to. */
    public static String ofMap(List<Goal> goals, ColumnMaps column, int position) {
        List<Goal> moving = Lists.filter(goals, Goal::moves);
        String phrase = asShock(goals, column)
                .orElseGet(() -> moving.size() > MOST_GOALS
                        ? PartWords.of(column.plan().column(), column.steps(), column.map(position))
                        : ofGoals(goals));
        return among(phrase, column.plan().perturbation());
    }

    /** Where a stretch scales or shifts every row alike, the plain shock that it amounts to. */
    public static Optional<String> asShock(List<Goal> goals, ColumnMaps column) {
        List<Goal> moving = Lists.filter(goals, Goal::moves);
        if (moving.isEmpty() || column.plan().perturbation().smoothing() != Smoothing.STRETCH) {
            return Optional.empty();
        }
        Goal any = Collections.max(moving, Comparator.comparingDouble(goal -> Math.abs(goal.observed())));
        double factor = any.target() / any.observed();
        double amount = any.target() - any.observed();
        String name = column.plan().column();
        // Beyond its outermost points a stretch adds, so it scales all rows only where those points are the column's
        // ends.
        boolean spans = goals.get(0).level() == 0 && goals.get(goals.size() - 1).level() == 1;
        if (spans && factor >= 0 && allGo(goals, x -> x * factor)) {
            return Optional.of(name + " " + times(factor));
        }
        return allGo(goals, x -> x + amount) ? Optional.of(name + " " + by(amount)) : Optional.empty();
    }

    private static boolean allGo(List<Goal> goals, DoubleUnaryOperator image) {
        return goals.stream()
                .allMatch(goal -> Math.abs(image.applyAsDouble(goal.observed()) - goal.target())
                        <= ROUNDING * Math.max(Math.abs(goal.observed()), Math.abs(goal.target())));
    }
}
