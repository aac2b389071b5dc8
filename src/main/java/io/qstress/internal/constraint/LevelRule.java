package io.qstress.internal.constraint;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.internal.text.Numbers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What is asked of the quantile at one level. Targets are worked out in decimal, so that 12 + 0.3 × 2.5 is 12.75 and
 * targets that are equal on paper stay equal.
 *
 * @param level the level
 * @param rule the rule that names it, or null for an end that the smoothing keeps of its own accord
 */
record LevelRule(double level, @Nullable Rule rule) {
    private static final BigDecimal TWO = BigDecimal.valueOf(2);

    /** The levels of a perturbation, by rising level. */
    static List<LevelRule> of(Perturbation perturbation) {
        TreeMap<Double, LevelRule> rules = new TreeMap<>();
        for (Rule rule : perturbation.rules()) {
            for (double level : levels(rule)) {
                if (rules.put(level, new LevelRule(level, rule)) != null) {
                    throw new InvalidJobException(
                            "Cannot constrain level " + Numbers.exact(level) + " of " + perturbation.column()
                                    + " twice: give each level one rule. A dilate holds levels 0 and 1.");
                }
            }
        }
        if (perturbation.rules().isEmpty()) {
            throw new InvalidJobException("Cannot perturb " + perturbation.column()
                    + " with no rule: add times, by, noise, keep, set, shift, dilate or toward.");
        }
        if (perturbation.smoothing() != Smoothing.NONE) {
            rules.putIfAbsent(0.0, new LevelRule(0, null));
            rules.putIfAbsent(1.0, new LevelRule(1, null));
        }
        return List.copyOf(rules.values());
    }

    private static List<Double> levels(Rule rule) {
        if (rule instanceof Rule.Keep keep) {
            return List.of(keep.level());
        } else if (rule instanceof Rule.SetTo set) {
            return List.of(set.level());
        } else if (rule instanceof Rule.Shift shift) {
            return List.of(shift.level());
        } else if (rule instanceof Rule.Toward toward) {
            return List.of(toward.level());
        }
        return rule instanceof Rule.Dilate ? List.of(0.0, 1.0) : List.of();
    }

    /** Whether the target is given outright, and so needs no observed quantile. */
    boolean absolute() {
        return (rule instanceof Rule.SetTo set && set.target().kind() == Target.Kind.TO)
                || (rule instanceof Rule.Dilate dilate && !dilate.domain().isEmpty());
    }

    /** The target at θ, given the observed quantile function. */
    double target(double theta, DoubleUnaryOperator quantile) {
        BigDecimal intensity = BigDecimal.valueOf(theta);
        if (rule instanceof Rule.Dilate dilate) {
            return dilated(dilate, intensity, quantile).doubleValue();
        }
        double observed = quantile.applyAsDouble(level);
        if (rule instanceof Rule.SetTo set) {
            return reach(set.target(), observed).doubleValue();
        } else if (rule instanceof Rule.Shift shift) {
            return between(observed, reach(theta < 0 ? shift.atMinusOne() : shift.atOne(), observed), intensity.abs());
        } else if (rule instanceof Rule.Toward toward) {
            return between(observed, BigDecimal.valueOf(toward.value()), intensity);
        }
        return observed;
    }

    private static BigDecimal reach(Target target, double observed) {
        BigDecimal value = BigDecimal.valueOf(target.value());
        return switch (target.kind()) {
            case TO -> value;
            case BY -> BigDecimal.valueOf(observed).add(value);
            case TIMES -> BigDecimal.valueOf(observed).multiply(value);
        };
    }

    private static double between(double observed, BigDecimal end, BigDecimal share) {
        BigDecimal start = BigDecimal.valueOf(observed);
        return start.add(end.subtract(start).multiply(share)).doubleValue();
    }

    private BigDecimal dilated(Rule.Dilate dilate, BigDecimal theta, DoubleUnaryOperator quantile) {
        boolean given = !dilate.domain().isEmpty();
        BigDecimal low = BigDecimal.valueOf(given ? dilate.domain().get(0) : quantile.applyAsDouble(0));
        BigDecimal high = BigDecimal.valueOf(given ? dilate.domain().get(1) : quantile.applyAsDouble(1));
        BigDecimal factor = BigDecimal.valueOf(dilate.factor());
        BigDecimal atEnd = theta.signum() < 0 ? BigDecimal.ONE.divide(factor, MathContext.DECIMAL128) : factor;
        BigDecimal outward = high.subtract(low)
                .multiply(theta.abs())
                .multiply(atEnd.subtract(BigDecimal.ONE))
                .divide(TWO);
        return level == 0 ? low.subtract(outward) : high.add(outward);
    }
}
