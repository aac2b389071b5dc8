package io.qstress.internal.formula;

import static java.math.RoundingMode.HALF_UP;
import static java.util.Objects.requireNonNull;

import io.qstress.internal.block.Vector;
import io.qstress.internal.block.Vector.Kind;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.apache.spark.sql.types.DecimalType;

/** Spark's arithmetic, functions and casts, for each kind of number. Where an operation divides, {@code a} is the divisor. */
final class Calculation {
    private static final String BY_ZERO = "it divides by zero, which ANSI mode refuses. Use try_divide.";
    private static final String OVERFLOW =
            "a value does not fit its type, which ANSI mode refuses. Cast it to a wider type, or use try_cast.";
    private static final double LN_2 = StrictMath.log(2);

    private Calculation() {}

    /** The tile's rows are already missing where an argument is. */
    static void run(Step step, Vector a, Vector b, Tile tile, int rows) {
        Vector out = tile.values;
        boolean done = out.kind == Kind.DOUBLE
                && a.numbers.length > 0
                && inBulk(step.op(), a.numbers, b.numbers, out.numbers, rows);
        if (step.op().divides() && !(done && out.surelyFinite(rows))) {
            for (int i = nextZero(a, 0, rows); i < rows; i = nextZero(a, i + 1, rows)) {
                tile.refuse(i, step.ansi() && !out.missing[i], BY_ZERO);
            }
        }
        if (done) {
            return;
        } else if (step.op() == Op.CAST && a.kind == Kind.FLAG && out.kind == Kind.WHOLE) {
            for (int i = 0; i < rows; i++) {
                out.wholes[i] = a.flags[i];
            }
            return;
        } else if (step.op() == Op.CAST && a.kind == Kind.WHOLE && out.kind == Kind.DOUBLE) {
            for (int i = 0; i < rows; i++) {
                out.numbers[i] = (double) a.wholes[i];
            }
            return;
        }
        int spareBits = Long.SIZE - Byte.SIZE * step.type().defaultSize();
        for (int i = 0; i < rows; i++) {
            if (!out.missing[i]) {
                switch (out.kind) {
                    case DOUBLE -> out.numbers[i] = real(step.op(), a, b, out, i);
                    case FLOAT -> out.numbers[i] = (float) real(step.op(), a, b, out, i);
                    case FLAG -> out.flags[i] = (byte) (a.number(i) != 0 ? 1 : 0);
                    case WHOLE -> whole(step, spareBits, a, b, tile, i);
                    default -> decimal(step, a, b, tile, i);
                }
            }
        }
    }

    private static int nextZero(Vector a, int from, int rows) {
        double[] numbers = a.numbers;
        for (int i = from; i < rows; i++) {
            if (numbers.length > 0 ? numbers[i] == 0 : a.number(i) == 0) {
                return i;
            }
        }
        return rows;
    }

    /** The loops that the JIT compiler turns into vector instructions. False if the operation has none. */
    private static boolean inBulk(Op op, double[] a, double[] b, double[] out, int rows) {
        switch (op) {
            case ADD -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = a[i] + b[i];
                }
            }
            case SUBTRACT -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = a[i] - b[i];
                }
            }
            case MULTIPLY -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = a[i] * b[i];
                }
            }
            case DIVIDE -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = b[i] / a[i];
                }
            }
            case UNARY_MINUS -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = -a[i];
                }
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Each function comes from Math or StrictMath as Spark's does. A sum or product of floats may be rounded twice. */
    private static double real(Op op, Vector a, Vector b, Vector out, int i) {
        boolean single = out.kind == Kind.FLOAT;
        double x = !single || a.numbers.length > 0 ? a.number(i) : decimal(a, i).floatValue();
        double y = b.numbers.length > 0 ? b.numbers[i] : 0;
        return switch (op) {
            case CAST -> x;
            case ADD -> x + y;
            case SUBTRACT -> x - y;
            case MULTIPLY -> x * y;
            case REMAINDER -> y % x;
            case PMOD -> y % x < 0 ? (single ? (float) (y % x + x) : y % x + x) % x : y % x;
            case UNARY_MINUS -> -x;
            case ABS -> Math.abs(x);
            case ROUND -> Double.isFinite(x) ? round(x, (int) b.wholes[i], single) : x;
            case EXP -> StrictMath.exp(x);
            case EXPM1 -> StrictMath.expm1(x);
            case LOG -> StrictMath.log(above(0, x, out, i));
            case LOG2 -> StrictMath.log(above(0, x, out, i)) / LN_2;
            case LOG10 -> StrictMath.log10(above(0, x, out, i));
            case LOG1P -> StrictMath.log1p(above(-1, x, out, i));
            case LOGARITHM ->
                StrictMath.log(above(0, y, out, i)) / (x == Math.E ? 1 : StrictMath.log(above(0, x, out, i)));
            case SQRT -> Math.sqrt(x);
            case POW -> StrictMath.pow(x, y);
            case SIGNUM -> Math.signum(x);
            case SIN -> Math.sin(x);
            case COS -> Math.cos(x);
            case TAN -> Math.tan(x);
            case TANH -> Math.tanh(x);
            case ATAN -> Math.atan(x);
            default -> throw new IllegalStateException(op.name());
        };
    }

    private static double round(double x, int digits, boolean single) {
        BigDecimal rounded = BigDecimal.valueOf(x).setScale(digits, HALF_UP);
        return single ? rounded.floatValue() : rounded.doubleValue();
    }

    /** A logarithm is null, in either mode, unless its argument is above a bound. */
    private static double above(double bound, double x, Vector out, int i) {
        if (x <= bound) {
            out.setMissing(i);
        }
        return x;
    }

    /** Works in 64 bits, and then wraps to the type's width, which leaves some of the bits spare. */
    private static void whole(Step step, int spareBits, Vector a, Vector b, Tile tile, int i) {
        long value;
        boolean fits;
        if (a.kind == Kind.WHOLE) {
            long x = a.wholes[i];
            long y = b.wholes[i];
            value = switch (step.op()) {
                case ADD -> x + y;
                case SUBTRACT -> x - y;
                case MULTIPLY -> x * y;
                case REMAINDER -> y % x;
                case PMOD -> y % x < 0 ? (spareBits > 0 ? (int) (y % x + x) : y % x + x) % x : y % x;
                case UNARY_MINUS -> -x;
                case ABS -> Math.abs(x);
                default -> x;
            };
            fits = switch (step.op()) {
                case ADD -> ((x ^ value) & (y ^ value)) >= 0;
                case SUBTRACT -> ((x ^ y) & (x ^ value)) >= 0;
                case MULTIPLY -> Math.multiplyHigh(x, y) == value >> 63;
                case UNARY_MINUS, ABS -> x != Long.MIN_VALUE;
                default -> true;
            };
        } else if (a.kind == Kind.DECIMAL) {
            value = decimal(a, i).longValue();
            fits = decimal(a, i).toBigInteger().bitLength() < Long.SIZE;
        } else {
            double x = step.op() == Op.FLOOR
                    ? Math.floor(a.number(i))
                    : step.op() == Op.CEIL ? Math.ceil(a.number(i)) : a.number(i);
            value = spareBits > 0 ? (int) x : (long) x;
            // A cast takes 2^63 for the greatest long, while floor and ceil refuse it.
            boolean inRange = Math.abs(x) <= 0x1p63 && (x < 0x1p63 || step.op() == Op.CAST);
            fits = Double.isNaN(x) ? step.op() != Op.CAST : inRange && value == (long) x;
        }
        long wrapped = value << spareBits >> spareBits;
        tile.values.wholes[i] = wrapped;
        if (step.ansi() && !(fits && wrapped == value)) {
            tile.refuse(i, true, OVERFLOW);
        }
    }

    private static void decimal(Step step, Vector a, Vector b, Tile tile, int i) {
        if (a.numbers.length > 0 && !Double.isFinite(a.numbers[i])) {
            tile.values.setMissing(i);
            return;
        }
        DecimalType type = (DecimalType) step.type();
        BigDecimal x = decimal(a, i);
        BigDecimal exact = switch (step.op()) {
            case ADD -> x.add(decimal(b, i));
            case SUBTRACT -> x.subtract(decimal(b, i));
            case MULTIPLY -> x.multiply(decimal(b, i));
            case DIVIDE -> decimal(b, i).divide(x, type.scale(), HALF_UP);
            case REMAINDER, PMOD -> {
                BigDecimal rest = decimal(b, i).remainder(x);
                yield step.op() == Op.PMOD && rest.signum() < 0 ? rest.add(x).remainder(x) : rest;
            }
            case UNARY_MINUS -> x.negate();
            case ABS -> x.abs();
            case FLOOR -> x.setScale(0, RoundingMode.FLOOR);
            case CEIL -> x.setScale(0, RoundingMode.CEILING);
            default -> x;
        };
        BigDecimal value = exact.setScale(type.scale(), HALF_UP);
        tile.values.objects[i] = value;
        if (value.precision() > type.precision()) {
            tile.refuse(i, step.ansi(), OVERFLOW);
        }
    }

    static BigDecimal decimal(Vector a, int i) {
        return switch (a.kind) {
            case DECIMAL, OBJECT -> (BigDecimal) requireNonNull(a.objects[i]);
            case DOUBLE, FLOAT -> BigDecimal.valueOf(a.numbers[i]);
            case WHOLE -> BigDecimal.valueOf(a.wholes[i]);
            case FLAG -> BigDecimal.valueOf(a.flags[i]);
        };
    }
}
