package io.qstress.internal.spark;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import java.io.Serializable;
import java.util.stream.IntStream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** Moves one column's values within a task, for a range of variants whose maps share their knots. */
public final class Mover implements Serializable {
    private static final long serialVersionUID = 1L;

    /** The values that a type can hold. */
    record Range(String type, double least, double greatest) implements Serializable {
        static Range of(DataType type) {
            double above = type instanceof DecimalType decimal
                    ? Math.pow(10, decimal.precision() - decimal.scale())
                    : Sql.isWhole(type) ? Math.pow(2, 8 * type.defaultSize() - 1) : Double.POSITIVE_INFINITY;
            return new Range(
                    type.simpleString(), Sql.isWhole(type) ? -above : Math.nextUp(-above), Math.nextDown(above));
        }

        void check(String column, double value) {
            if (value < least || value > greatest) {
                throw new InvalidJobException("Cannot move " + column + " to " + Numbers.exact(value) + ": its type, "
                        + type + ", does not hold that. Set round = false to get doubles, or use a smaller move.");
            }
        }
    }

    private final Broadcast<@Nullable ColumnMap[][]> shared;
    private final int column;
    private final int first;
    private final String name;
    private final Range range;
    private final double[] images;
    private double lastValue = Double.NaN;
    private double lastWithin;
    /** Asking a broadcast for its value takes a lock, so a task asks once. */
    private transient ColumnMap @Nullable [] maps;

    Mover(Broadcast<@Nullable ColumnMap[][]> shared, int column, int first, int last, String name, Range range) {
        this.shared = shared;
        this.column = column;
        this.first = first;
        this.name = name;
        this.range = range;
        images = new double[last - first + 1];
    }

    public int first() {
        return first;
    }

    public int last() {
        return first + images.length - 1;
    }

    /** The new value, or null where the row stays. A value is placed among the knots once, and moved by all maps at once. */
    @Nullable
    Double change(@Nullable Double value, int variant, double within) {
        if (value == null || !Double.isFinite(value)) {
            return null;
        }
        if (value != lastValue || within != lastWithin) {
            moveAll(value, within);
        }
        double image = image(variant);
        return Double.isNaN(image) ? null : image;
    }

    /** Sets the mark of each variant that changes a value. */
    public void markChanges(double value, double within, int[] marks) {
        lastValue = Double.NaN;
        if (Double.isFinite(value)) {
            moveAll(value, within);
            for (int i = 0; i < images.length; i++) {
                marks[first + i] |= images[i] != value ? 1 : 0;
            }
        }
    }

    /** Where a variant sends the value that was last marked, or NaN where it stays. */
    public double image(int variant) {
        double image = images[variant - first];
        if (Double.isNaN(lastValue) || image == lastValue) {
            return Double.NaN;
        }
        range.check(name, image);
        return image;
    }

    private void moveAll(double value, double within) {
        ColumnMap[] own = maps;
        if (own == null) {
            own = IntStream.range(0, images.length)
                    .mapToObj(i -> requireNonNull(shared.value()[column][first + i]))
                    .toArray(ColumnMap[]::new);
            maps = own;
        }
        int floor = own[0].knots.floor(value);
        for (int i = 0; i < own.length; i++) {
            images[i] = own[i].move(value, within, floor);
        }
        lastValue = value;
        lastWithin = within;
    }
}
