package io.qstress.internal.formula;

import io.qstress.internal.block.Vector;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One step's values in a few rows, with SQL's logic of nulls, comparisons and choices.
 *
 * <p>Every step is computed for every row, even in a branch that the row does not take. So an error is not thrown but
 * kept as the row's fault, and passed on only by the steps for which Spark would have evaluated the faulty argument.
 */
final class Tile {
    final Vector values;

    /** Whether this is the literal null. */
    private final boolean blank;

    /** For a choice: 1 where a row takes the second of two values. */
    private byte[] second = {};

    /** Why Spark would fail, by row. A row with a fault is also missing. */
    private @Nullable String[] faults = {};

    private boolean anyFault;

    Tile(Step step, int rows) {
        values = new Vector(step.kind(), rows);
        blank = step.op() == Op.LITERAL && step.value() == null;
        for (int i = 0; step.op() == Op.LITERAL && i < rows; i++) {
            values.set(i, step.value());
        }
    }

    void load(Vector source, int from, int rows) {
        clear();
        values.copy(source, from, 0, rows);
    }

    /** A step with fewer than three arguments is given its last one again. */
    void compute(Step step, boolean fast, Tile first, Tile next, Tile last, int rows) {
        clear();
        Op op = step.op();
        Vector a = first.values;
        Vector b = next.values;
        if (op.passesNull() && (a.anyMissing || b.anyMissing)) {
            either(a.missing, b.missing, values.missing, rows);
            values.anyMissing = true;
        }
        if (fast) {
            Approximation.exp(a.numbers, values.numbers, rows);
        } else if (op.calculates()) {
            Calculation.run(step, a, b, this, rows);
        } else if (op.passesNull()
                || op == Op.EQUAL_NULL_SAFE
                || op == Op.IS_NULL
                || op == Op.IS_NOT_NULL
                || op == Op.IS_NAN) {
            test(op, a, b, values.flags, rows);
        } else {
            second = second.length < rows ? new byte[values.missing.length] : second;
            choose(op, a, b, second, rows);
            select(op == Op.IF ? last : first, next, rows);
        }
        for (int i = 0; (first.anyFault || next.anyFault || last.anyFault) && i < rows; i++) {
            Tile source = first.fault(i) != null ? first : reaches(step, a, i) ? next : op == Op.IF ? last : first;
            String fault = source.fault(i);
            if (fault != null) {
                refuse(i, true, fault);
            }
        }
    }

    /** Makes a row null, or in ANSI mode an error. */
    void refuse(int row, boolean ansi, String fault) {
        values.setMissing(row);
        if (ansi) {
            faults = faults.length == 0 ? new String[values.missing.length] : faults;
            faults[row] = fault;
            anyFault = true;
        }
    }

    @Nullable
    String firstFault(int rows) {
        for (int i = 0; anyFault && i < rows; i++) {
            if (faults[i] != null) {
                return faults[i];
            }
        }
        return null;
    }

    private @Nullable String fault(int row) {
        return anyFault ? faults[row] : null;
    }

    private void clear() {
        values.clearMissing();
        if (anyFault) {
            Arrays.fill(faults, null);
            anyFault = false;
        }
    }

    /** Whether Spark evaluates a step's second argument, given the first. */
    private boolean reaches(Step step, Vector a, int i) {
        return switch (step.op()) {
            case IF, COALESCE, NANVL -> second[i] != 0;
            case AND, OR -> a.missing[i] || (a.flags[i] != 0) == (step.op() == Op.AND);
            case DIVIDE, REMAINDER, PMOD -> !a.missing[i] && (step.ansi() || a.number(i) != 0);
            default -> !a.missing[i] || !step.op().passesNull();
        };
    }

    @SuppressWarnings("ShortCircuitBoolean") // A branch would keep the loop from becoming vector instructions.
    private static void either(boolean[] a, boolean[] b, boolean[] out, int rows) {
        for (int i = 0; i < rows; i++) {
            out[i] = a[i] | b[i];
        }
    }

    private static void test(Op op, Vector a, Vector b, byte[] out, int rows) {
        switch (op) {
            case LESS_THAN, GREATER_THAN_OR_EQUAL -> less(a, b, out, rows);
            case GREATER_THAN, LESS_THAN_OR_EQUAL -> less(b, a, out, rows);
            case NOT -> System.arraycopy(a.flags, 0, out, 0, rows);
            case IS_NULL, IS_NOT_NULL -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = bit(a.missing[i]);
                }
            }
            case IS_NAN -> {
                for (int i = 0; i < rows; i++) {
                    out[i] = bit(Double.isNaN(a.numbers[i]) && !a.missing[i]);
                }
            }
            default -> {
                if (a.kind == Vector.Kind.OBJECT && !a.anyMissing && !b.anyMissing) {
                    sameTexts(a.objects, b.objects, out, rows);
                    return;
                }
                // Spark's equality is Vector.same, but for the two zeros and for decimals of different scales.
                for (int i = 0; i < rows; i++) {
                    boolean unordered = a.missing[i] || b.missing[i] || a.kind == Vector.Kind.OBJECT;
                    out[i] = bit(unordered ? a.same(i, b) : order(a, b, i) == 0);
                }
            }
        }
        if (op == Op.GREATER_THAN_OR_EQUAL || op == Op.LESS_THAN_OR_EQUAL || op == Op.NOT || op == Op.IS_NOT_NULL) {
            for (int i = 0; i < rows; i++) {
                out[i] ^= 1;
            }
        }
    }

    private static void sameTexts(@Nullable Object[] a, @Nullable Object[] b, byte[] out, int rows) {
        for (int i = 0; i < rows; i++) {
            out[i] = bit(a[i] instanceof String text && text.equals(b[i]));
        }
    }

    private static void less(Vector a, Vector b, byte[] out, int rows) {
        double[] x = a.numbers;
        double[] y = b.numbers;
        if (x.length > 0) {
            for (int i = 0; i < rows; i++) {
                out[i] = Double.isNaN(y[i]) ? bit(!Double.isNaN(x[i])) : bit(x[i] < y[i]);
            }
        } else {
            for (int i = 0; i < rows; i++) {
                out[i] = bit(!a.missing[i] && !b.missing[i] && order(a, b, i) < 0);
            }
        }
    }

    /** In Spark's order the two zeros are equal, and NaN is the greatest number. */
    private static int order(Vector a, Vector b, int i) {
        return switch (a.kind) {
            case DOUBLE, FLOAT -> a.numbers[i] == b.numbers[i] ? 0 : Double.compare(a.numbers[i], b.numbers[i]);
            case WHOLE -> Long.compare(a.wholes[i], b.wholes[i]);
            case FLAG -> a.flags[i] - b.flags[i];
            case DECIMAL, OBJECT -> Calculation.decimal(a, i).compareTo(Calculation.decimal(b, i));
        };
    }

    /** Marks the rows that take the second argument's value. */
    private static void choose(Op op, Vector a, Vector b, byte[] out, int rows) {
        switch (op) {
            case IF -> System.arraycopy(a.flags, 0, out, 0, rows);
            case COALESCE -> test(Op.IS_NULL, a, a, out, rows);
            case NANVL -> test(Op.IS_NAN, a, a, out, rows);
            case LEAST -> less(b, a, out, rows);
            case GREATEST -> less(a, b, out, rows);
            default -> test(Op.NOT, a, a, out, rows);
        }
        for (int i = 0; op == Op.AND && i < rows; i++) {
            out[i] ^= 1;
        }
        for (int i = 0; (a.anyMissing || (b.anyMissing && op != Op.IF)) && i < rows; i++) {
            out[i] = switch (op) {
                case IF -> a.missing[i] ? 0 : out[i];
                case LEAST, GREATEST -> a.missing[i] ? 1 : b.missing[i] ? 0 : out[i];
                case AND, OR -> a.missing[i] ? bit((b.flags[i] != 0) == (op == Op.OR)) : out[i];
                default -> out[i];
            };
        }
    }

    /** A row's choice indexes the two sources, since a branch on it would often be mispredicted. */
    private void select(Tile one, Tile two, int rows) {
        Vector a = one.values;
        Vector b = two.values;
        byte[] choice = second;
        if (one.blank || two.blank) {
            values.copy(one.blank ? b : a, 0, 0, rows);
        } else if (a.numbers.length > 0) {
            double[][] sources = {a.numbers, b.numbers};
            for (int i = 0; i < rows; i++) {
                values.numbers[i] = sources[choice[i]][i];
            }
        } else {
            Vector[] sources = {a, b};
            for (int i = 0; i < rows; i++) {
                switch (a.kind) {
                    case WHOLE -> values.wholes[i] = sources[choice[i]].wholes[i];
                    case FLAG -> values.flags[i] = sources[choice[i]].flags[i];
                    default -> values.objects[i] = sources[choice[i]].objects[i];
                }
            }
        }
        if (a.anyMissing || b.anyMissing) {
            boolean[][] sources = {a.missing, b.missing};
            for (int i = 0; i < rows; i++) {
                values.missing[i] = sources[choice[i]][i];
            }
            values.anyMissing = true;
        }
    }

    private static byte bit(boolean truth) {
        return (byte) (truth ? 1 : 0);
    }
}
