package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Ties;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;

/**
 * Finds the perturbation that meets the same targets by splitting ties. A spread tie has its levels only to sampling error, and
 * the exact projection jumps at a level, so half of all samples would miss the target by the whole jump. So a second level, a
 * little before the jump, gets the same rule.
 */
public final class TieSplitting {
    private static final double STANDARD_ERRORS = 4;

    private TieSplitting() {}

    /** Empty where splitting does not help at all these θ. */
    public static Optional<Perturbation> of(Perturbation asked, TableMarginal steps, long rows, double[] thetas) {
        Perturbation spread =
                (asked.smoothing() == Smoothing.STRETCH ? asked.smoothing(Smoothing.NONE) : asked).ties(Ties.SPREAD);
        try {
            Constraints constraints = new Constraints(spread, steps);
            Map<Double, Rule> guards = new TreeMap<>();
            for (double theta : thetas) {
                double[] targets = constraints.targets(theta);
                for (int k = 0; spread.smoothing() == Smoothing.NONE && k < targets.length; k++) {
                    double observed = constraints.observed()[k];
                    Rule rule = constraints.rules().get(k).rule();
                    if (rule != null && targets[k] != observed && steps.isShared(observed, rows)) {
                        guard(constraints.levels(), k, targets[k] > observed, steps, rows)
                                .ifPresent(level -> guards.put(level, rule));
                    }
                }
            }
            for (Map.Entry<Double, Rule> guard : guards.entrySet()) {
                spread = with(spread, guard.getValue(), guard.getKey());
            }
            Arrays.stream(thetas).forEach(new Constraints(spread, steps)::targets);
            return Optional.of(spread);
        } catch (InvalidJobException e) {
            return Optional.empty();
        }
    }

    /** A level within the same tie, on the side from which rows come, and at most half way to the next level. */
    private static OptionalDouble guard(double[] levels, int k, boolean rises, TableMarginal steps, long rows) {
        double level = levels[k];
        double value = steps.quantile(level);
        double room = rises
                ? level - Math.max(steps.rank(Math.nextDown(value)), k == 0 ? 0 : levels[k - 1])
                : Math.min(steps.rank(value), k + 1 == levels.length ? 1 : levels[k + 1]) - level;
        double margin = Math.min(room / 2, STANDARD_ERRORS * Math.sqrt(level * (1 - level) / (double) rows));
        if (!(margin > TableMarginal.WEIGHT_SLACK)) {
            return OptionalDouble.empty();
        }
        BigDecimal step = new BigDecimal(Numbers.rounded(rises ? -margin : margin, 2));
        return OptionalDouble.of(BigDecimal.valueOf(level).add(step).doubleValue());
    }

    private static Perturbation with(Perturbation perturbation, Rule rule, double level) {
        if (rule instanceof Rule.Toward toward) {
            return perturbation.toward(level, toward.value());
        } else if (rule instanceof Rule.Shift shift) {
            return perturbation.shift(level, shift.atMinusOne(), shift.atOne());
        }
        return rule instanceof Rule.SetTo set ? perturbation.set(level, set.target()) : perturbation;
    }
}
