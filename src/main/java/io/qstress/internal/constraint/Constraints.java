package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Ties;
import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One column's levels, their observed quantiles, and their targets as functions of θ. */
public final class Constraints {
    private final Perturbation perturbation;
    private final Marginal marginal;
    private final List<LevelRule> rules = new ArrayList<>();
    private final double[] levels;
    private final double[] observed;

    public Constraints(Perturbation perturbation, Marginal marginal) {
        this.perturbation = perturbation;
        this.marginal = marginal;
        for (LevelRule asked : LevelRule.of(perturbation)) {
            boolean bounded = Double.isFinite(marginal.quantile(asked.level()))
                    && (!(asked.rule() instanceof Rule.Dilate)
                            || Double.isFinite(marginal.quantile(1 - asked.level())));
            if (bounded || (asked.absolute() && perturbation.smoothing() != Smoothing.STRETCH)) {
                rules.add(asked);
            } else if (asked.rule() != null || perturbation.smoothing() != Smoothing.STRETCH) {
                throw unbounded(asked);
            }
        }
        levels = Numbers.array(rules, LevelRule::level);
        observed = Arrays.stream(levels).map(marginal::quantile).toArray();
        rules.forEach(this::checkShift);
    }

    /** What a column's summary must make exact for this perturbation. It refuses one whose rules clash. */
    public static Summary.Needs needs(Perturbation perturbation, double[] thetas) {
        List<LevelRule> rules = LevelRule.of(perturbation);
        double[] levels = Numbers.array(rules, LevelRule::level);
        if (perturbation.smoothing() != Smoothing.NONE) {
            return new Summary.Needs(levels);
        }
        // The exact projection has a corner at each target, and the mass there is the rank of the target itself.
        return new Summary.Needs(
                levels,
                outline -> rules.stream()
                        .flatMap(asked -> Arrays.stream(thetas)
                                .mapToObj(theta -> DoubleStream.of(
                                                asked.target(theta, level -> outline.bracket(level)[0]),
                                                asked.target(theta, level -> outline.bracket(level)[1]))
                                        .sorted()
                                        .toArray()))
                        .toList());
    }

    public double[] levels() {
        return levels;
    }

    List<LevelRule> rules() {
        return rules;
    }

    public double[] observed() {
        return observed;
    }

    /** The targets at which nothing is asked to move. An unbounded law's end has only the target that it was given. */
    public double[] resting() {
        return Numbers.array(
                levels.length,
                k -> Double.isFinite(observed[k]) ? observed[k] : rules.get(k).target(0, marginal::quantile));
    }

    /** Whether any target at θ differs from its value at 0. */
    public boolean movesAt(double theta) {
        return !Arrays.equals(unchecked(theta), unchecked(0));
    }

    /** The targets at θ. It refuses those that no map can deliver. */
    public double[] targets(double theta) {
        double[] targets = unchecked(theta);
        for (int k = 0; k < targets.length; k++) {
            if (!(Math.abs(targets[k]) <= Summary.LARGEST)) {
                throw refuse(
                        theta, "the target of level " + Numbers.exact(levels[k]) + " overflows. Use a smaller move.");
            }
            if (k > 0 && targets[k] < targets[k - 1]) {
                boolean implied =
                        rules.get(k).rule() == null || rules.get(k - 1).rule() == null;
                throw refuse(
                        theta,
                        "the targets cross, with " + describe(k - 1, targets) + " above " + describe(k, targets)
                                + ". Use a smaller move" + inOrder(theta) + ", or move the other level too."
                                + (implied ? " This smoothing keeps levels 0 and 1 unless a rule names them." : ""));
            }
            if (k > 0 && targets[k] != targets[k - 1] && observed[k] == observed[k - 1]) {
                checkTie(theta, k, targets);
            }
        }
        return targets;
    }

    /** Names the furthest hundredth before a θ at which the targets do not cross, if there is one. */
    private String inOrder(double theta) {
        return IntStream.iterate((int) (100 * Math.abs(theta)), step -> step > 0, step -> step - 1)
                .mapToDouble(step -> Math.copySign(step / 100.0, theta))
                .filter(less -> {
                    double[] targets = unchecked(less);
                    return IntStream.range(1, targets.length).allMatch(k -> targets[k] >= targets[k - 1]);
                })
                .mapToObj(less -> ", such as theta = " + Numbers.exact(less) + " for this side")
                .findFirst()
                .orElse("");
    }

    private double[] unchecked(double theta) {
        return Numbers.array(rules, asked -> asked.target(theta, marginal::quantile) + 0.0);
    }

    private void checkTie(double theta, int k, double[] targets) {
        boolean stretch = perturbation.smoothing() == Smoothing.STRETCH;
        if (stretch || perturbation.ties() == Ties.TOGETHER) {
            throw refuse(
                    theta,
                    "the one value " + Numbers.exact(observed[k]) + " holds both " + describe(k - 1, targets) + " and "
                            + describe(k, targets) + ". Move a level outside the tie, or set "
                            + (Rules.of(perturbation).moments().isEmpty()
                                    ? "ties = spread" + (stretch ? " with a smoothing other than stretch" : "")
                                    : "mode = reweight")
                            + " to split it.");
        }
    }

    private void checkShift(LevelRule asked) {
        if (asked.rule() instanceof Rule.Shift) {
            double quantile = marginal.quantile(asked.level());
            double first = asked.target(-1, marginal::quantile);
            double second = asked.target(1, marginal::quantile);
            if (quantile < Math.min(first, second) || quantile > Math.max(first, second)) {
                throw new InvalidJobException("Cannot shift level " + Numbers.exact(asked.level()) + " of "
                        + perturbation.column() + " from " + Numbers.exact(first)
                        + " to " + Numbers.exact(second) + ": that range leaves out the observed quantile, "
                        + Numbers.exact(quantile)
                        + ", where theta = 0 stays. Widen the range, or use set for a fixed target.");
            }
        }
    }

    private InvalidJobException unbounded(LevelRule asked) {
        String end = Numbers.exact(asked.level());
        String remedy = perturbation.smoothing() == Smoothing.STRETCH
                ? "Truncate the law, or name only levels strictly between 0 and 1."
                : "Give the end outright, as in set = [{ level = " + end + ", to = ... }], or truncate the law"
                        + (asked.rule() == null ? ", or use smoothing none or stretch." : ".");
        return new InvalidJobException(
                "Cannot " + (asked.rule() == null ? "fit a polynomial up to" : "work out a target for") + " level "
                        + end + " of " + perturbation.column() + ": its law is unbounded. " + remedy);
    }

    private String describe(int k, double[] targets) {
        return "level " + Numbers.exact(levels[k]) + " (target " + Numbers.exact(targets[k]) + ")";
    }

    private InvalidJobException refuse(double theta, String why) {
        return new InvalidJobException(
                "Cannot move " + perturbation.column() + " at theta = " + Numbers.exact(theta) + ": " + why);
    }
}
