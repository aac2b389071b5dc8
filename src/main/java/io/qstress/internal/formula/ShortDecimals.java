package io.qstress.internal.formula;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.types.DataTypes.DoubleType;

import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.DoubleStream;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/**
 * Decimal arithmetic without BigDecimal. SQL takes 0.25 for a decimal, so a scorecard is a sum of decimals. Where none of its
 * steps rounds and all stay small, each value is held exactly in a double, as a count of units in its last place.
 */
record ShortDecimals(Translation steps, Map<Analysed, Double> bounds) {
    /** Below this a count survives a division by its unit, and the multiplication back. */
    private static final double LARGEST = 0x1p50;

    private static final int MOST_DIGITS = 22;

    /** Whether {@link #asDouble} can take a node. */
    boolean suits(Analysed node) {
        return node.type instanceof DecimalType && exactBound(node) < LARGEST;
    }

    /** The steps of a decimal's cast to a double. A decimal has no negative zero. */
    int asDouble(Analysed node, boolean always) {
        int value = steps.add(Op.DIVIDE, DoubleType, literal(Math.pow(10, scale(node))), count(node, always));
        return steps.add(Op.ADD, DoubleType, value, literal(0.0));
    }

    private static int scale(Analysed node) {
        return node.type instanceof DecimalType decimal ? decimal.scale() : 0;
    }

    /** The greatest count that a number can have. */
    private double bound(Analysed node) {
        if (node.type instanceof DecimalType decimal) {
            return Math.min(exactBound(node), Math.pow(10, decimal.precision()));
        }
        Analysed source = node.name.equals("CAST") ? node.children.get(0) : node;
        double ofType =
                Sql.isWhole(node.type) ? Math.pow(2, Byte.SIZE * node.type.defaultSize()) : Double.POSITIVE_INFINITY;
        return source.type instanceof BooleanType ? 1 : ofType;
    }

    /** The same for a decimal that is made from its arguments' counts with no rounding or overflow. Infinite for any other. */
    private double exactBound(Analysed node) {
        Double bound = bounds.get(node);
        if (bound == null) {
            double found = fromArguments(node);
            boolean fits = found < Math.min(LARGEST, Math.pow(10, ((DecimalType) node.type).precision()));
            bound = fits && scale(node) >= 0 && scale(node) <= MOST_DIGITS ? found : Double.POSITIVE_INFINITY;
            bounds.put(node, bound);
        }
        return bound;
    }

    private double fromArguments(Analysed node) {
        if (steps.constants.containsKey(node)) {
            return Math.abs(Objects.requireNonNullElse(constant(node), 0.0));
        }
        Op op = node.wraps ? Op.CAST : Op.NAMED.get(node.name);
        List<Analysed> numbers = Lists.filter(node.children, child -> !isCondition(node, child));
        if (op == Op.MULTIPLY && scale(node) == scale(numbers.get(0)) + scale(numbers.get(1))) {
            return Math.max(1, bound(numbers.get(0))) * Math.max(1, bound(numbers.get(1)));
        } else if (op == null || numbers.stream().anyMatch(child -> scale(child) > scale(node) || scale(child) < 0)) {
            return Double.POSITIVE_INFINITY;
        }
        DoubleStream each = numbers.stream().mapToDouble(own -> bound(own) * Math.pow(10, scale(node) - scale(own)));
        return switch (op) {
            case ADD, SUBTRACT -> each.sum();
            case CAST, UNARY_MINUS, ABS, IF, CASE_WHEN, COALESCE, LEAST, GREATEST ->
                each.max().orElseThrow();
            default -> Double.POSITIVE_INFINITY;
        };
    }

    private static boolean isCondition(Analysed node, Analysed child) {
        return child.type instanceof BooleanType && !node.name.equals("CAST");
    }

    private @Nullable Double constant(Analysed node) {
        Object value = steps.constants.get(node);
        return value instanceof BigDecimal decimal ? decimal.unscaledValue().doubleValue() : null;
    }

    /** The step that gives a number's count. */
    private int count(Analysed node, boolean always) {
        if (!suits(node) || (!steps.moving.contains(node) && !steps.constants.containsKey(node))) {
            int value = times(steps.add(Op.CAST, DoubleType, steps.place(node, always)), scale(node));
            return scale(node) == 0 ? value : rounded(value);
        } else if (steps.constants.containsKey(node)) {
            return literal(constant(node));
        }
        Op op = node.wraps ? Op.CAST : requireNonNull(Op.NAMED.get(node.name));
        List<Integer> arguments = steps.arguments(
                op,
                node,
                always,
                (child, reached) -> isCondition(node, child)
                        ? steps.place(child, reached)
                        : times(count(child, reached), op == Op.MULTIPLY ? 0 : scale(node) - scale(child)));
        return op == Op.CAST ? arguments.get(0) : steps.combine(op, DoubleType, false, arguments);
    }

    private int rounded(int step) {
        int rounder = literal(Approximation.ROUNDER);
        return steps.add(Op.SUBTRACT, DoubleType, steps.add(Op.ADD, DoubleType, step, rounder), rounder);
    }

    private int times(int step, int digits) {
        return digits == 0 ? step : steps.add(Op.MULTIPLY, DoubleType, step, literal(Math.pow(10, digits)));
    }

    private int literal(@Nullable Double value) {
        return steps.add(new Step(Op.LITERAL, DoubleType, false, List.of(), value));
    }
}
