package io.qstress.internal.block;

import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Objects;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.jspecify.annotations.Nullable;

/** One column's values in the rows of a block. Only the array of its {@link Kind} has any length. */
public final class Vector implements Serializable {
    public enum Kind {
        DOUBLE,
        /** Floats, held exactly in {@link Vector#numbers}. */
        FLOAT,
        /** Whole numbers of any width. */
        WHOLE,
        /** Booleans, as 1 and 0. */
        FLAG,
        /** BigDecimals, in {@link Vector#objects}. */
        DECIMAL,
        /** Text, or whatever else a Spark row holds. */
        OBJECT;

        public static Kind of(DataType type) {
            if (type instanceof DoubleType || type instanceof FloatType) {
                return type instanceof DoubleType ? DOUBLE : FLOAT;
            }
            return Sql.isWhole(type)
                    ? WHOLE
                    : type instanceof BooleanType ? FLAG : type instanceof DecimalType ? DECIMAL : OBJECT;
        }
    }

    public final Kind kind;
    public final double[] numbers;
    public final long[] wholes;
    public final byte[] flags;
    public final @Nullable Object[] objects;

    /** True where a row is null, and its entry in the other array then means nothing. NaN is a value like any other. */
    public final boolean[] missing;

    /** False promises that all of {@link #missing} is false, so that a loop need not look. */
    public boolean anyMissing;

    public Vector(Kind kind, int capacity) {
        this.kind = kind;
        numbers = new double[kind == Kind.DOUBLE || kind == Kind.FLOAT ? capacity : 0];
        wholes = new long[kind == Kind.WHOLE ? capacity : 0];
        flags = new byte[kind == Kind.FLAG ? capacity : 0];
        objects = new Object[kind == Kind.DECIMAL || kind == Kind.OBJECT ? capacity : 0];
        missing = new boolean[capacity];
    }

    /** Makes no row missing. */
    public void clearMissing() {
        if (anyMissing) {
            Arrays.fill(missing, false);
            anyMissing = false;
        }
    }

    public void setMissing(int row) {
        missing[row] = true;
        anyMissing = true;
    }

    /** Stores a value as a Spark row has it. Among doubles a null is also stored as NaN, for loops that skip both. */
    public void set(int row, @Nullable Object value) {
        if (value == null) {
            setMissing(row);
            if (kind == Kind.DOUBLE) {
                numbers[row] = Double.NaN;
            }
            return;
        }
        missing[row] = false;
        switch (kind) {
            case DOUBLE -> numbers[row] = (Double) value;
            case FLOAT -> numbers[row] = (Float) value;
            case WHOLE -> wholes[row] = ((Number) value).longValue();
            case FLAG -> flags[row] = (byte) ((Boolean) value ? 1 : 0);
            case DECIMAL, OBJECT -> objects[row] = value;
        }
    }

    /** A row's value, boxed. A whole number of any width is a Long. */
    public @Nullable Object get(int row) {
        return missing[row]
                ? null
                : switch (kind) {
                    case DOUBLE -> (Object) numbers[row];
                    case FLOAT -> (Object) (float) numbers[row];
                    case WHOLE -> (Object) wholes[row];
                    case FLAG -> (Object) (flags[row] != 0);
                    case DECIMAL, OBJECT -> objects[row];
                };
    }

    /** A number or a boolean as a double. NaN where the row is missing, or holds something else. */
    public double number(int row) {
        return missing[row]
                ? Double.NaN
                : switch (kind) {
                    case DOUBLE, FLOAT -> numbers[row];
                    case WHOLE -> (double) wholes[row];
                    case FLAG -> flags[row];
                    case DECIMAL, OBJECT ->
                        objects[row] instanceof Number number
                                ? number.doubleValue()
                                : objects[row] instanceof Boolean flag ? (flag ? 1 : 0) : Double.NaN;
                };
    }

    /** A whole number or a boolean with every digit. The least long stands for a missing value. */
    public long whole(int row) {
        return missing[row]
                ? Long.MIN_VALUE
                : get(row) instanceof Number number ? number.longValue() : (long) number(row);
    }

    /** A value as a person would write it, with no exponent. */
    public @Nullable String text(int row) {
        Object value = get(row);
        return value instanceof Double number
                ? Numbers.exact(number)
                : value instanceof BigDecimal decimal ? decimal.toPlainString() : Objects.toString(value, null);
    }

    /** Whether a row has the same value in another vector of this kind. Two NaN are the same. */
    public boolean same(int row, Vector other) {
        if (missing[row] || other.missing[row]) {
            return missing[row] == other.missing[row];
        }
        return switch (kind) {
            case DOUBLE, FLOAT -> Double.compare(numbers[row], other.numbers[row]) == 0;
            case WHOLE -> wholes[row] == other.wholes[row];
            case FLAG -> flags[row] == other.flags[row];
            case DECIMAL, OBJECT -> Objects.equals(objects[row], other.objects[row]);
        };
    }

    /** True promises that the first rows' numbers are all finite. Their sum tells that sooner than a test of each does. */
    public boolean surelyFinite(int rows) {
        double sum = 0;
        int i = 0;
        for (; i < rows - 7; i += 8) {
            sum += sumOfEight(numbers, i);
        }
        for (; i < rows; i++) {
            sum += numbers[i];
        }
        return Double.isFinite(sum);
    }

    /** The sum of eight values from place {@code i} on, in pairs, so that the additions do not wait for each other. */
    public static double sumOfEight(double[] values, int i) {
        return ((values[i] + values[i + 1]) + (values[i + 2] + values[i + 3]))
                + ((values[i + 4] + values[i + 5]) + (values[i + 6] + values[i + 7]));
    }

    /** Takes some rows of another vector of this kind. */
    public void copy(Vector source, int from, int to, int rows) {
        switch (kind) {
            case DOUBLE, FLOAT -> System.arraycopy(source.numbers, from, numbers, to, rows);
            case WHOLE -> System.arraycopy(source.wholes, from, wholes, to, rows);
            case FLAG -> System.arraycopy(source.flags, from, flags, to, rows);
            case DECIMAL, OBJECT -> System.arraycopy(source.objects, from, objects, to, rows);
        }
        if (anyMissing || source.anyMissing) {
            System.arraycopy(source.missing, from, missing, to, rows);
            anyMissing = true;
        }
    }

    /** A copy of the first rows, which outlasts the block. */
    public Vector first(int rows) {
        Vector copy = new Vector(kind, rows);
        copy.copy(this, 0, 0, rows);
        return copy;
    }
}
