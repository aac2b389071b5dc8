package io.qstress.internal.transport;

import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** What a reader should be told about one column's move. Each kind of warning is given once, at its worst θ. */
public final class Cautions {
    /** A spread target may miss its level by this many standard errors before identical rows are blamed. */
    private static final double SAMPLING_ERRORS = 4;

    /** A miss of this share of a level's largest move is told, even if chance explains it. */
    private static final double NOTABLE = 0.5;

    private final FittedColumn column;
    private final List<MovedStatistics> deliveries;
    private final long rows;
    private final String name;
    private final List<String> warnings = new ArrayList<>();

    private Cautions(FittedColumn column, List<MovedStatistics> deliveries, long rows) {
        this.column = column;
        this.deliveries = deliveries;
        this.rows = rows;
        name = column.plan().column();
    }

    public static List<String> about(FittedColumn column, List<MovedStatistics> deliveries, long rows) {
        Cautions cautions = new Cautions(column, deliveries, rows);
        cautions.mostlySmoothing();
        cautions.widened();
        cautions.unconverged();
        cautions.movedFurther();
        cautions.turnedNegative();
        cautions.missed();
        return cautions.warnings;
    }

    private void mostlySmoothing() {
        double smoothing = column.projector().smoothingW2();
        double largest = IntStream.range(0, deliveries.size())
                .mapToDouble(t -> column.projected(t).w2())
                .max()
                .orElseThrow();
        if (smoothing > largest / 2) {
            warnings.add("The move of " + name
                    + " is mostly smoothing: with no target moved the polynomial is already at W2 "
                    + Numbers.rounded(smoothing, 4) + ", against " + Numbers.rounded(largest, 4)
                    + " at most. Use smoothing = stretch or none, or keep some levels in the tail.");
        }
    }

    private void widened() {
        worst(t -> {
                    Curve curve = column.projected(t).curve();
                    int last = curve.levels.length - 1;
                    double down = curve.levels[0] == 0 ? curve.observed[0] - curve.targets[0] : 0;
                    double up = curve.levels[last] == 1 ? curve.targets[last] - curve.observed[last] : 0;
                    return curve.smoothing == Smoothing.NONE ? Math.max(down, up) : 0;
                })
                .ifPresent(t -> warnings.add("Widening the domain of " + name + at(t)
                        + " moves only its extreme value, since the exact projection makes the least move."
                        + " Use smoothing = stretch to move the rest with it."));
    }

    private void unconverged() {
        worst(t -> column.projected(t).converged() ? 0 : 1)
                .ifPresent(t -> warnings.add("The solver missed its tolerance for " + name + at(t)
                        + ": the curve obeys, with W2 "
                        + Numbers.exact(column.projected(t).w2()) + ", but the best may be as low as "
                        + Numbers.exact(column.projected(t).w2LowerBound()) + ". Try a lower degree."));
    }

    private void movedFurther() {
        worst(t -> deliveries.get(t).rmsMove() - 2 * column.projected(t).w2())
                .ifPresent(t -> warnings.add("The rows of " + name + " move much further than W2" + at(t)
                        + ": by "
                        + Numbers.rounded(deliveries.get(t).rmsMove(), 4)
                        + " (root mean square) against "
                        + Numbers.rounded(column.projected(t).w2(), 4)
                        + ". " + cause(t)));
    }

    private String cause(int t) {
        ColumnMap map = column.map(t);
        Curve curve = map.curve;
        boolean tied = !map.spreads()
                && column.marginal() instanceof TableMarginal steps
                && IntStream.range(0, curve.levels.length)
                        .anyMatch(k -> (curve.targets[k] != curve.observed[k] || curve.smoothing != Smoothing.NONE)
                                && steps.isShared(curve.observed[k], rows));
        return tied
                ? "The usual cause is a tied value that holds a moved level and goes along whole. Set ties = spread to split it."
                : map.rounds()
                        ? "Rounding moves them too. Set " + roundingKey(column.plan())
                                + " = false to see the move alone."
                        : "With so few rows, each one that holds a moved level goes to its target whole, while W2 counts only a part of it.";
    }

    private void turnedNegative() {
        if (column.marginal().quantile(0) >= 0) {
            worst(t -> -deliveries.get(t).min())
                    .ifPresent(t -> warnings.add(negative(
                            column.plan(), column.thetas()[t], deliveries.get(t).min())));
        }
    }

    /** The key that makes a column's moved values whole, or its own. */
    public static String roundingKey(Plan plan) {
        return plan.perturbation().snap() ? "snap" : "round";
    }

    public static String negative(Plan plan, double theta, double least) {
        String remedy = Rules.of(plan.perturbation()).shock() == null
                ? "use a smaller move or set level 0."
                : "add within = [0, null].";
        return plan.column() + " has no negative value, but at theta = " + Numbers.exact(theta) + " it reaches "
                + Numbers.brief(least) + ". If that cannot happen, " + remedy;
    }

    public static String missed(Results.StatisticTarget statistic) {
        return "The rows of " + statistic.column() + " miss the target of its " + Goal.title(statistic)
                + ": they reach " + Numbers.brief(statistic.achieved()) + " where " + Numbers.brief(statistic.target())
                + " was asked.";
    }

    private void missed() {
        if (!(column.marginal() instanceof TableMarginal)) {
            return;
        }
        for (int k = 0; k < column.constraints().levels().length; k++) {
            int which = k;
            OptionalInt worst = worst(t -> miss(t, which));
            if (worst.isPresent()) {
                int t = worst.getAsInt();
                Curve curve = column.projected(t).curve();
                warnings.add("The rows of " + name + " miss the target of level " + Numbers.exact(curve.levels[k])
                        + at(t) + ": they reach "
                        + Numbers.brief(deliveries.get(t).achieved()[k]) + " where " + Numbers.brief(curve.targets[k])
                        + " was asked. "
                        + (column.map(t).spreads()
                                ? "Spread ties meet a target only to sampling error, and identical rows move together, as do those that a weight stands for. Name columns that tell them apart in input.id, or aim a nearby level at the same target."
                                : column.map(t).rounding.isBeyond(curve.targets[k])
                                        ? "A snap cannot go beyond the values that the column has. Set snap = false to reach it."
                                        : "Use ties = together to meet it exactly."));
                return;
            }
        }
    }

    /** Above 0 where a target is missed by more than rounding or sampling explains, or by much of its move. */
    private double miss(int t, int k) {
        ColumnMap map = column.map(t);
        double level = map.curve.levels[k];
        double rounding = map.rounding.slackAt(map.curve.targets[k]);
        double distance = Math.abs(deliveries.get(t).achieved()[k] - map.curve.targets[k]) - rounding;
        // A weight may stand for many rows, which then move together.
        double counted = Math.max((double) rows, ((TableMarginal) column.marginal()).total());
        double noise = SAMPLING_ERRORS * Math.sqrt(level * (1 - level) / counted) + 1 / counted;
        double largest = IntStream.range(0, deliveries.size())
                .mapToDouble(any -> Math.abs(column.map(any).curve.targets[k] - map.curve.observed[k]))
                .max()
                .orElseThrow();
        // A level that only guards another, which has the same target and meets it, is expected to miss.
        boolean guards = IntStream.range(0, map.curve.levels.length)
                .anyMatch(other -> deliveries.get(t).achieved()[other] == map.curve.targets[k]
                        && map.curve.targets[other] == map.curve.targets[k]);
        return map.spreads()
                        && deliveries.get(t).rankMiss()[k] <= noise
                        && (guards || !(largest > 0 && distance > NOTABLE * largest))
                ? 0
                : distance;
    }

    /** The θ at which a measure of trouble is greatest, if it is above 0 anywhere. */
    private OptionalInt worst(IntToDoubleFunction trouble) {
        return IntStream.range(0, deliveries.size())
                .filter(t -> trouble.applyAsDouble(t) > 0)
                .reduce((a, b) -> trouble.applyAsDouble(b) >= trouble.applyAsDouble(a) ? b : a);
    }

    private String at(int t) {
        return " at theta = " + Numbers.exact(column.thetas()[t]);
    }
}
