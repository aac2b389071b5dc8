package io.qstress.internal.search.values;

import io.qstress.api.Perturbation;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.Rounding;
import io.qstress.internal.transport.ValueMap;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

/** A numeric column as a search moves it: by displacing its knots, which are its distinct quantiles at 0, 5%, ..., 100%. Displacements are in standard deviations. */
final class KnotColumn {
    private static final double[] LEVELS = Numbers.array(21, k -> k / 20.0);

    /** A target keeps the digits down to this share of the stress's size, so that the lines of job are short and the sums' rounding does not show in them. */
    private static final double PRECISION = 1e-5;

    /** While a search runs, a column with more steps is taken to have its size before the snap, which then changes it little. */
    private static final int MOST_STEPS_TO_SNAP = 32_000;

    final Field field;
    final Plan plan;
    final List<Summary> summaries;
    final TableMarginal steps;
    final double sd;
    final double[] levels;
    final Knots knots;
    final Tridiagonal masses;
    private final double[] inSds;
    private final Rounding rounding;

    /** The summaries answer the requests of {@link #resting}. The column must not be constant. */
    KnotColumn(QuantileMove resting, List<Summary> summaries) {
        plan = resting.plan();
        field = resting.table().field(plan.column());
        this.summaries = summaries;
        steps = summaries.get(0).steps();
        sd = Goals.measure(steps, Goal.Kind.SD, 0);
        double greatest = steps.quantile(1);
        levels = IntStream.range(0, LEVELS.length)
                .filter(k -> k == 0
                        || k == LEVELS.length - 1
                        || (steps.quantile(LEVELS[k]) > steps.quantile(LEVELS[k - 1])
                                && steps.quantile(LEVELS[k]) < greatest))
                .mapToDouble(k -> LEVELS[k])
                .toArray();
        knots = Knots.unranked(
                Arrays.stream(levels).map(level -> steps.quantile(level) + 0.0).toArray());
        inSds = Arrays.stream(knots.values)
                .map(knot -> (knot - knots.values[0]) / sd)
                .toArray();
        rounding = new Rounding(plan.decimals(), QuantileMove.snap(plan, summaries));
        masses = new Tridiagonal(new double[size()], new double[size()]);
        for (int step = 0; step < steps.size(); step++) {
            int k = segment(knots, steps.value(step));
            double along = along(knots, k, steps.value(step));
            double share = steps.weight(step) / steps.total();
            masses.diagonal()[k] += share * (1 - along) * (1 - along);
            masses.diagonal()[k + 1] += share * along * along;
            masses.beside()[k] += share * along * (1 - along);
        }
    }

    /** The stretch that keeps every knot. It asks for the very summary that the lines of job will ask for. */
    static QuantileMove resting(Table table, Field field, boolean snap) {
        return QuantileMove.bind(table, blank(table, field, snap).keep(LEVELS), unused -> {});
    }

    /** The knots are quantiles of the rows. Where a column's law is known, only a subgroup's rules are taken so. */
    private static Perturbation blank(Table table, Field field, boolean snap) {
        Perturbation stretch =
                Perturbation.of(field.name()).smoothing(Smoothing.STRETCH).snap(snap);
        return table.law(field.name()).isPresent() ? stretch.where("true") : stretch;
    }

    /** The knot that starts the segment in which a value lies. */
    static int segment(Knots knots, double value) {
        return Math.max(0, Math.min(knots.size() - 2, knots.floor(value)));
    }

    /** How far through its segment a value lies. */
    static double along(Knots knots, int segment, double value) {
        return Math.max(
                0, Math.min(1, (value - knots.values[segment]) / (knots.values[segment + 1] - knots.values[segment])));
    }

    int size() {
        return levels.length;
    }

    /** The allowed displacements that follow a pull furthest for their size. */
    double[] follow(double[] pull, double strength) {
        return OrderedMove.best(masses, inSds, MathArrays.scale(strength, pull));
    }

    /** Every knot shifted alike, as far as the range allows. */
    double[] shifted(double by) {
        return Arrays.stream(inSds)
                .map(knot -> Math.max(-knot, Math.min(inSds[size() - 1] - knot, by)))
                .toArray();
    }

    /** Where some displacements take the knots, in the column's unit, as part of a stress of about some size. */
    double[] targets(double[] d, double stressSize) {
        int decimals = (int) -Math.floor(Math.log10(PRECISION * stressSize * sd));
        double[] values = knots.values;
        double[] targets = new double[size()];
        for (int k = 0; k < size(); k++) {
            double target = Math.abs(d[k]) < PRECISION * stressSize
                    ? values[k]
                    : BigDecimal.valueOf(values[k] + d[k] * sd)
                            .setScale(decimals, RoundingMode.HALF_EVEN)
                            .doubleValue();
            targets[k] = Math.min(values[size() - 1], Math.max(k == 0 ? values[0] : targets[k - 1], target)) + 0.0;
        }
        return targets;
    }

    ColumnMap map(double[] targets) {
        return ColumnMap.through(knots, targets, rounding);
    }

    /** A map that takes each value further than another does, by some standard deviations up or down. */
    ValueMap probe(ValueMap from, double reach) {
        return new ProbeMap(from, reach * sd, knots.values[0], knots.values[size() - 1], rounding.snap);
    }

    /** The rows' mean squared move in standard deviations. Unless {@code exactly}, the snap of a column with many values is passed over. */
    double squaredSize(double[] targets, boolean exactly) {
        if (Arrays.equals(targets, knots.values)) {
            return 0;
        }
        if (rounding.snap == null || (!exactly && steps.size() > MOST_STEPS_TO_SNAP)) {
            return masses.square(Numbers.array(size(), k -> (targets[k] - knots.values[k]) / sd));
        }
        double[] images = map(targets).images(steps.values(), steps.size());
        double sum = 0;
        for (int step = 0; step < steps.size(); step++) {
            double move = (images[step] - steps.value(step)) / sd;
            sum += steps.weight(step) * move * move;
        }
        return sum / steps.total();
    }

    /** The entry of {@code perturb} that takes the knots to some targets at θ = 1, and leaves them below θ = 0. */
    Perturbation line(Table table, double[] targets) {
        Perturbation line = blank(table, field, plan.perturbation().snap());
        for (int k = 0; k < size(); k++) {
            line = targets[k] == knots.values[k]
                    ? line.keep(levels[k])
                    : line.shift(levels[k], Target.to(knots.values[k]), Target.to(targets[k]));
        }
        return line;
    }

    /** The squared size of the move that gives each value another column's left quantile at the value's mid-rank. */
    double squaredSizeToward(TableMarginal other) {
        double sum = 0;
        for (int step = 0, at = 0; step < steps.size(); step++) {
            double needed = (steps.below(step) + steps.through(step))
                    / 2
                    / steps.total()
                    * other.total()
                    * (1 - TableMarginal.WEIGHT_SLACK);
            while (at < other.size() - 1 && other.through(at) < needed) {
                at++;
            }
            double move = (other.value(at) - steps.value(step)) / sd;
            sum += steps.weight(step) * move * move;
        }
        return sum / steps.total();
    }
}
