package io.qstress.internal.projection;

import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The W2-nearest rising map of a column's steps that meets some quantiles, a mean, an sd and tail means.
 *
 * <p>For given multipliers the best map is an isotonic regression between each two pinned steps, clamped to their targets.
 * {@link DualNewton} finds the multipliers. The work is in units of the column's sd, from its mean.
 */
public final class StatisticProjector {
    private static final double TOLERANCE = 1e-11;
    private static final int MOST_TRIALS = 200;

    /** A map that is linear between some known values, and the least W2 that any map could have. */
    public record Points(double[] from, double[] to, double w2, double w2LowerBound) {}

    private final TableMarginal steps;
    private final int size;
    private final double total;
    private final double centre;
    private final double unit;
    private final double[] z;

    public StatisticProjector(TableMarginal steps) {
        this.steps = steps;
        size = steps.size();
        total = steps.total();
        centre = steps.mean();
        double sd = Goals.measure(steps, Goal.Kind.SD, 0);
        unit = sd > 0 ? sd : Math.max(1, Math.abs(centre));
        z = Numbers.array(size, i -> standard(steps.value(i)));
    }

    private double standard(double value) {
        return (value - centre) / unit;
    }

    /** The share of the weight that the steps from one up to another have above a level. */
    private double above(double level, int from, int to) {
        return (steps.below(from) >= level * total
                        ? steps.weight(from, to)
                        : Math.max(0, steps.through(to - 1) - level * total))
                / total;
    }

    /** Empty where no rising map meets the goals. */
    public Optional<Points> project(List<Goal> goals) {
        if (goals.stream()
                .anyMatch(goal ->
                        goal.kind() == Goal.Kind.SD && goal.moves() && (goal.target() <= 0 || goal.observed() == 0))) {
            return Optional.empty();
        } else if (goals.size() == 1
                && goals.get(0).kind() == Goal.Kind.MEAN
                && Double.isFinite(goals.get(0).target())) {
            return Optional.of(translation(goals.get(0)));
        }
        Dual dual = new Dual(goals);
        DualNewton search = new DualNewton(new double[dual.count], new boolean[dual.count], MOST_TRIALS);
        while (search.open()) {
            search.accept(dual.at(search.trial()));
        }
        return search.met() ? Optional.of(dual.points()) : Optional.empty();
    }

    /**
     * A mean alone moves every value by the shortest decimal that takes it to its target. One point at 0 makes that a single
     * addition, so that 170 less 150 is 20, and not a hair to one side of a model's cut.
     */
    private static Points translation(Goal mean) {
        BigDecimal observed = BigDecimal.valueOf(mean.observed());
        BigDecimal move = BigDecimal.valueOf(mean.target()).subtract(observed);
        double by = IntStream.rangeClosed(1, move.precision())
                .mapToObj(digits -> move.round(new MathContext(digits)))
                .filter(shorter -> observed.add(shorter).doubleValue() == mean.target())
                .findFirst()
                .orElse(move)
                .doubleValue();
        return new Points(new double[] {0}, new double[] {by}, Math.abs(by), Math.abs(by));
    }

    /** The multipliers are those of the means, of which the plain one is the tail mean at level 0, and then any of the variance. */
    private final class Dual {
        final List<Goal> pins;
        final double[] levels;

        /** For each level, the integral that the map must have above it. */
        final double[] integrals;

        final double mean;
        final double variance;
        final int count;

        // The last trial's images, and whether each step went alone and unclamped.
        final double[] images = new double[size];
        final boolean[] alone = new boolean[size];
        double slope;
        double cost;
        double value;

        // The blocks of steps that the regression has pooled.
        final int[] starts = new int[size + 1];
        final double[] weights = new double[size];
        final double[] heights = new double[size];

        Dual(List<Goal> goals) {
            pins = Lists.filter(goals, goal -> goal.kind() == Goal.Kind.QUANTILE);
            List<Goal> means =
                    Lists.filter(goals, goal -> goal.kind() == Goal.Kind.MEAN || goal.kind() == Goal.Kind.TAIL_MEAN);
            levels = Numbers.array(means, goal -> goal.kind() == Goal.Kind.MEAN ? 0 : goal.level());
            // From the observed figure as this arithmetic has it, so that a goal at rest is met at once.
            integrals = Numbers.array(
                    levels.length,
                    k -> steps.integral(levels[k], 1, StatisticProjector.this::standard)
                            + (1 - levels[k])
                                    * (means.get(k).target() - means.get(k).observed())
                                    / unit);
            mean = IntStream.range(0, levels.length)
                    .filter(k -> levels[k] == 0)
                    .mapToDouble(k -> integrals[k])
                    .sum();
            variance = goals.stream()
                    .filter(goal -> goal.kind() == Goal.Kind.SD)
                    .mapToDouble(goal -> Math.pow(goal.target() / unit, 2))
                    .sum();
            count = levels.length + (variance > 0 ? 1 : 0);
        }

        DualNewton.Point at(double[] multipliers) {
            double squeeze = variance > 0 ? multipliers[levels.length] : 0;
            if (!(squeeze > -1)) {
                return DualNewton.Point.of(Double.POSITIVE_INFINITY);
            }
            double[] gradient = new double[count];
            double[][] hessian = new double[count][count];
            double[] features = new double[count];
            cost = 0;
            slope = 1 / (1 + squeeze);
            for (int p = 0, from = 0; p <= pins.size(); p++) {
                int pin = p < pins.size() ? steps.index(pins.get(p).level()) : size;
                double floor = p == 0
                        ? Double.NEGATIVE_INFINITY
                        : standard(pins.get(p - 1).target());
                double ceiling = p < pins.size() ? standard(pins.get(p).target()) : Double.POSITIVE_INFINITY;
                int blocks = pool(from, pin, multipliers, squeeze);
                for (int b = 0; b < blocks; b++) {
                    double free = heights[b] / (1 + squeeze);
                    boolean inside = free >= floor && free <= ceiling;
                    double image = Math.max(floor, Math.min(ceiling, free));
                    place(starts[b], starts[b + 1], image, inside, gradient, features);
                    for (int k = 0; inside && k < count; k++) {
                        for (int l = 0; l < count; l++) {
                            hessian[k][l] += weights[b] * features[k] * features[l] / (1 + squeeze);
                        }
                    }
                }
                if (pin >= from && pin < size) {
                    place(pin, pin + 1, ceiling, false, gradient, features);
                }
                from = pin + 1;
            }
            double[] tolerances = new double[count];
            value = -cost;
            for (int k = 0; k < count; k++) {
                gradient[k] -= k < levels.length ? integrals[k] : -variance / 2;
                tolerances[k] = TOLERANCE
                        * (k < levels.length
                                ? Math.max(1 - levels[k], Math.abs(integrals[k]))
                                : variance * Math.max(1, 1e-4 * Math.abs(mean)));
                value += multipliers[k] * gradient[k];
            }
            return new DualNewton.Point(value, gradient, hessian, tolerances);
        }

        /** Pools adjacent violators among some steps, and returns the number of blocks. */
        private int pool(int from, int to, double[] multipliers, double squeeze) {
            int blocks = 0;
            for (int i = from; i < to; i++) {
                double weight = Math.max(Double.MIN_NORMAL, above(0, i, i + 1));
                double height = z[i] + squeeze * mean;
                for (int k = 0; k < levels.length; k++) {
                    height += multipliers[k] * partAbove(levels[k], i, i + 1);
                }
                starts[blocks] = i;
                while (blocks > 0 && heights[blocks - 1] > height) {
                    blocks--;
                    weight += weights[blocks];
                    height += weights[blocks] / weight * (heights[blocks] - height);
                }
                weights[blocks] = weight;
                heights[blocks++] = height;
            }
            starts[blocks] = to;
            return blocks;
        }

        private double partAbove(double level, int from, int to) {
            return steps.below(from) >= level * total
                    ? 1
                    : steps.through(to - 1) <= level * total ? 0 : above(level, from, to) / above(0, from, to);
        }

        /** Sends some steps to one image, and notes how the constraints depend on it. */
        private void place(int from, int to, double image, boolean free, double[] gradient, double[] features) {
            for (int i = from; i < to; i++) {
                images[i] = image;
                alone[i] = free && to - from == 1;
                cost += above(0, i, i + 1) * (image - z[i]) * (image - z[i]) / 2;
            }
            double weight = above(0, from, to);
            for (int k = 0; k < levels.length; k++) {
                features[k] = partAbove(levels[k], from, to);
                gradient[k] += weight * features[k] * image;
            }
            if (variance > 0) {
                features[levels.length] = mean - image;
                gradient[levels.length] -= weight * (image - mean) * (image - mean) / 2;
            }
        }

        /** The map of the last trial, by the known values at and around its corners. */
        Points points() {
            BitSet kept = new BitSet();
            kept.set(0);
            kept.set(size - 1);
            for (int i = 1; i < size - 1; i++) {
                if (!(sloped(i - 1) && sloped(i)) && !(images[i - 1] == images[i] && images[i] == images[i + 1])) {
                    steps.knownAround(i).forEach(kept::set);
                }
            }
            TreeMap<Double, Double> points = new TreeMap<>();
            kept.stream().forEach(i -> {
                points.put(steps.value(i), image(i));
                fence(i, i - 1, Math.nextDown(steps.value(i)), points);
                fence(i, i + 1, Math.nextUp(steps.value(i)), points);
            });
            double w2 = unit * Math.sqrt(2 * cost);
            double bound = Math.min(w2, unit * Math.sqrt(Math.max(0, -2 * value)));
            return new Points(Numbers.array(points.keySet()), Numbers.array(points.values()), w2, bound);
        }

        /** The map may jump at a known step. A point just beside it keeps that jump from being spread over a neighbouring bin. */
        private void fence(int known, int neighbour, double value, Map<Double, Double> points) {
            if (neighbour >= 0
                    && neighbour < size
                    && !steps.isKnown(neighbour)
                    && !sloped(Math.min(known, neighbour))) {
                double near = image(neighbour);
                double image = alone[neighbour] ? near + slope * (value - steps.value(neighbour)) : near;
                points.put(
                        value, Math.max(Math.min(near, image(known)), Math.min(Math.max(near, image(known)), image)));
            }
        }

        /** Whether the map has the common slope from a step to the next. */
        private boolean sloped(int i) {
            for (double level : levels) {
                if (partAbove(level, i, i + 1) != partAbove(level, i + 1, i + 2)) {
                    return false;
                }
            }
            return alone[i] && alone[i + 1];
        }

        /** In the column's own units, where a target is met to the last digit. */
        private double image(int i) {
            double image = alone[i] ? steps.value(i) + unit * (images[i] - z[i]) : centre + unit * images[i];
            for (Goal pin : pins) {
                int at = steps.index(pin.level());
                image = at == i || images[i] == standard(pin.target())
                        ? pin.target()
                        : at < i ? Math.max(image, pin.target()) : Math.min(image, pin.target());
            }
            return image;
        }
    }
}
