package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.function.Predicate;

/** Words the refusal of goals that cannot be met, with how far toward them the table can go. */
public final class Reach {
    private static final int STEPS = 100;

    private Reach() {}

    public static List<Goal> partWay(List<Goal> goals, double fraction) {
        return goals.stream().map(goal -> goal.partWay(fraction)).toList();
    }

    /** Finds the reach by halving, to a hundredth of the way. */
    public static InvalidJobException refusal(String why, double theta, List<Goal> goals, Predicate<List<Goal>> met) {
        int low = 0;
        for (int high = STEPS; high - low > 1; ) {
            int middle = (low + high) / 2;
            if (met.test(partWay(goals, (double) middle / STEPS))) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return refusal(why, theta, goals, (double) low / STEPS);
    }

    public static InvalidJobException refusal(String why, double theta, List<Goal> goals, double reach) {
        List<String> asked = goals.stream()
                .map(goal -> goal.title() + (goal.moves() ? " to " : " kept at ") + Numbers.brief(goal.target()))
                .toList();
        List<String> ranges = goals.stream()
                .filter(Goal::moves)
                .map(goal -> goal.title() + " from " + Numbers.brief(goal.observed()) + " to "
                        + Numbers.brief(goal.partWay(reach).target()))
                .toList();
        return new InvalidJobException("Cannot meet the rules at theta = " + Numbers.exact(theta) + " ("
                + Names.list(asked) + "): " + why + ". "
                + (reach == 0
                        ? "Hardly any of the way can be gone. Change the rules."
                        : Numbers.percent(reach) + " of the way can be gone, which takes " + Names.list(ranges)
                                + ". Use a smaller move, or fewer rules."));
    }
}
