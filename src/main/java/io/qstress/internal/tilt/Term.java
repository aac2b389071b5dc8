package io.qstress.internal.tilt;

import java.io.Serializable;

/**
 * A function φ of a row, whose weighted mean must be 0, or at least 0. It reads one or two of the row's encoded values, and is 0
 * where one of those is NaN.
 */
public final class Term implements Serializable {

    /** What φ is of a value x, before {@link #mean} is taken off. */
    public enum Shape {
        /** 1(x ≤ cut), whose mean may also be greater. */
        AT_MOST,
        /** 1(x ≥ cut), whose mean may also be greater. */
        AT_LEAST,
        /** 1(x ≤ cut). */
        THROUGH,
        /** 1(x = cut). */
        EQUALS,
        /** (x − cut) / unit. */
        VALUE,
        /** The square of that. */
        SQUARE,
        /** That, where it is above 0. */
        EXCESS,
        /** That, times the same of the other value. */
        PRODUCT,
        /** The entry of {@link #table} for the cell that holds x. A missing value has a cell too. */
        CELL
    }

    public final Shape shape;
    public final int encoding;
    public final int other;
    public final double cut;
    public final double unit;
    public final double mean;

    /** For {@link Shape#CELL}, the cells and a number for each. */
    public final Cells cells;

    public final double[] table;

    public Term(Shape shape, int encoding, int other, double cut, double unit, double mean) {
        this(shape, encoding, other, cut, unit, mean, new Cells(new double[0]), new double[0]);
    }

    /** The term that looks a row's cell up in a table. */
    public Term(int encoding, Cells cells, double[] table) {
        this(Shape.CELL, encoding, encoding, 0, 1, 0, cells, table);
    }

    private Term(
            Shape shape, int encoding, int other, double cut, double unit, double mean, Cells cells, double[] table) {
        this.cells = cells;
        this.table = table;
        this.shape = shape;
        this.encoding = encoding;
        this.other = other;
        this.cut = cut;
        this.unit = unit;
        this.mean = mean;
    }

    Term(Shape shape, int encoding, double cut, double unit, double mean) {
        this(shape, encoding, encoding, cut, unit, mean);
    }

    boolean isInequality() {
        return shape == Shape.AT_MOST || shape == Shape.AT_LEAST;
    }

    /** Writes φ of some rows, whose values stand by encoded column. */
    void fill(double[][] values, int size, double[] into) {
        double[] x = values[encoding];
        double[] y = values[other];
        double scale = 1 / unit;
        // A loop for each shape, with no branch on the values, which the processor would guess wrong.
        switch (shape) {
            case AT_MOST, THROUGH -> {
                for (int i = 0; i < size; i++) {
                    into[i] = notNegative(cut - x[i]);
                }
            }
            case AT_LEAST -> {
                for (int i = 0; i < size; i++) {
                    into[i] = notNegative(x[i] - cut);
                }
            }
            case CELL -> {
                for (int i = 0; i < size; i++) {
                    into[i] = table[cells.of(x[i])];
                }
                return;
            }
            case EQUALS -> {
                for (int i = 0; i < size; i++) {
                    into[i] = notNegative(-Math.abs(x[i] - cut));
                }
            }
            case VALUE -> {
                for (int i = 0; i < size; i++) {
                    into[i] = (x[i] - cut) * scale;
                }
            }
            case EXCESS -> {
                for (int i = 0; i < size; i++) {
                    into[i] = Math.max(0, (x[i] - cut) * scale);
                }
            }
            case SQUARE, PRODUCT -> {
                double[] by = shape == Shape.SQUARE ? x : y;
                for (int i = 0; i < size; i++) {
                    into[i] = (x[i] - cut) * scale * ((by[i] - cut) * scale);
                }
            }
        }
        for (int i = 0; i < size; i++) {
            into[i] = Double.isNaN(x[i]) || Double.isNaN(y[i]) ? 0 : into[i] - mean;
        }
    }

    private static int notNegative(double value) {
        return (int) (~Double.doubleToRawLongBits(value + 0.0) >>> 63);
    }
}
