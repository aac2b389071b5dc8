package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Words the refusal of goals that cannot be met: the one that is to blame, how far toward them the table can go, and the line
 * of job that goes so far.
 *
 * @param why what stands in the way
 * @param goalsAt the goals at any θ
 */
public record Reach(String why, double theta, DoubleFunction<List<Goal>> goalsAt) {
    private static final int STEPS = 100;

    /** So many goals are tried as the one to blame, and named besides it. */
    private static final int MOST_SUSPECTS = 8;

    public static List<Goal> partWay(List<Goal> goals, double fraction) {
        return Lists.map(goals, goal -> goal.partWay(fraction));
    }

    /** The goals in falling order of how much change they ask for. */
    public static List<Goal> byStrain(List<Goal> goals) {
        return goals.stream()
                .sorted(Comparator.comparingDouble(goal -> -strain(goal)))
                .toList();
    }

    /** A share's relative entropy, or another figure's relative change. */
    private static double strain(Goal goal) {
        double p = goal.observed();
        double q = goal.target();
        if (!goal.moves()) {
            return 0;
        } else if (!isShare(goal)) {
            return Math.abs(q - p) / Math.max(Math.abs(p), Math.abs(q));
        }
        return q < 0 || q > 1
                ? Double.POSITIVE_INFINITY
                : (q == 0 ? 0 : q * Math.log(q / p)) + (q == 1 ? 0 : (1 - q) * Math.log((1 - q) / (1 - p)));
    }

    private static boolean isShare(Goal goal) {
        return goal.kind() == Goal.Kind.SHARE || goal.kind() == Goal.Kind.MISSING_RATE;
    }

    /** Finds the reach by halving, to a hundredth of the way. It blames a goal without whose move the others are met, if there is one. */
    public InvalidJobException refusal(Predicate<List<Goal>> met) {
        List<Goal> goals = goalsAt.apply(theta);
        int low = 0;
        for (int high = STEPS; high - low > 1; ) {
            int middle = (low + high) / 2;
            if (met.test(partWay(goals, (double) middle / STEPS))) {
                low = middle;
            } else {
                high = middle;
            }
        }
        List<Goal> suspects = byStrain(goals);
        Goal blamed = suspects.stream()
                .filter(Goal::moves)
                .limit(MOST_SUSPECTS)
                .filter(suspect -> met.test(Lists.map(goals, goal -> goal.equals(suspect) ? goal.partWay(0) : goal)))
                .findFirst()
                .orElse(suspects.get(0));
        return refusal(blamed, (double) low / STEPS, "");
    }

    /**
     * @param reach the share of the way that all goals can go together
     * @param remedy a sentence with another way out and a space, or nothing
     */
    public InvalidJobException refusal(Goal blamed, double reach, String remedy) {
        List<Goal> goals = goalsAt.apply(theta);
        List<String> others = byStrain(goals).stream()
                .filter(goal -> !goal.equals(blamed))
                .map(goal -> goal.title() + (goal.moves() ? " to " : " kept at ") + value(goal, goal.target()))
                .toList();
        return new InvalidJobException("Cannot take " + blamed.title() + " to " + value(blamed, blamed.target())
                + " at theta = " + Numbers.exact(theta) + ", from " + value(blamed, blamed.observed()) + " here: " + why
                + ". "
                + remedy
                + (reach == 0
                        ? "Hardly any of the way can be gone. Change or remove that rule."
                        : Numbers.percent(reach) + " of the way can be gone, which takes " + blamed.title() + " from "
                                + value(blamed, blamed.observed()) + " to "
                                + value(blamed, blamed.partWay(reach).target()) + ". " + line(goals, reach))
                + (others.isEmpty()
                        ? ""
                        : " The other rules are "
                                + String.join(", ", others.subList(0, Math.min(MOST_SUSPECTS, others.size())))
                                + (others.size() > MOST_SUSPECTS
                                        ? " and " + (others.size() - MOST_SUSPECTS) + " more."
                                        : ".")));
    }

    private static String value(Goal goal, double value) {
        return isShare(goal) ? Numbers.percent(value) : Numbers.brief(value);
    }

    private String line(List<Goal> goals, double reach) {
        if (growsWithTheta()) {
            BigDecimal less = BigDecimal.valueOf(theta).multiply(BigDecimal.valueOf(reach));
            return "To go so far, write theta = " + Numbers.exact(less.doubleValue()) + " for this side.";
        }
        Map<String, List<Object>> rules = new LinkedHashMap<>();
        partWay(goals, reach).stream()
                .filter(goal -> goal.moves() && goal.kind() != Goal.Kind.CORRELATION)
                .forEach(goal -> rules.computeIfAbsent(goal.column(), unused -> new ArrayList<>())
                        .add(rule(goal)));
        return "To go so far, replace the rules that move with "
                + Names.list(Lists.map(
                        rules.entrySet(),
                        column -> "set = " + JobLine.of(column.getValue()) + " for " + column.getKey()))
                + ".";
    }

    /** Whether no goal moves at θ = 0, so that a fraction of θ takes each goal that fraction of its way. */
    private boolean growsWithTheta() {
        try {
            return goalsAt.apply(0).stream().noneMatch(Goal::moves);
        } catch (InvalidJobException e) {
            // Only a fixed target can cross another at θ = 0.
            return false;
        }
    }

    private static Map<String, @Nullable Object> rule(Goal goal) {
        Map<String, @Nullable Object> rule = goal.kind() == Goal.Kind.QUANTILE
                ? Json.object()
                : goal.kind() == Goal.Kind.SHARE
                        ? Json.object("category", goal.name())
                        : Json.object("statistic", goal.kind().key);
        if (!Double.isNaN(goal.level())) {
            rule.put("level", goal.level());
        }
        // Enough digits for shares to add up.
        rule.put("to", Double.parseDouble(Numbers.rounded(goal.target(), 12)));
        return rule;
    }
}
