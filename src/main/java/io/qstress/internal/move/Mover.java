package io.qstress.internal.move;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.ValueMap;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** Moves one value at a time, for all the variants of a schedule. Spark's plan calls it for each row. */
public final class Mover implements Serializable {

    /** The values that a type can hold. The scale is that of a decimal. */
    public record Range(String type, double least, double greatest, int scale) implements Serializable {
        public static Range of(DataType type) {
            double above = type instanceof DecimalType decimal
                    ? Math.pow(10, decimal.precision() - decimal.scale())
                    : Sql.isWhole(type) ? Math.pow(2, 8 * type.defaultSize() - 1) : Double.POSITIVE_INFINITY;
            double least = Sql.isWhole(type) ? -above : Math.nextUp(-above);
            int scale = type instanceof DecimalType decimal ? decimal.scale() : 0;
            return new Range(type.simpleString(), least, Math.nextDown(above), scale);
        }

        public void check(String column, double value) {
            if (value < least || value > greatest) {
                throw new InvalidJobException("Cannot move " + column + " to " + Numbers.exact(value) + ": its type, "
                        + type + ", does not hold that. Set round = false to get doubles, or use a smaller move.");
            }
        }
    }

    private final Broadcast<Object[]> states;
    private final int index;
    private final int first;
    private final int[] positions;
    private final String name;
    private final Range range;

    /** The last value's image in each variant of the schedule. */
    private final double[] images;

    private double lastValue = Double.NaN;
    private double lastWithin;

    /** Asking a broadcast for its value takes a lock, so a task asks once. */
    private transient ValueMap @Nullable [] maps;

    private transient boolean sameKnots;

    public Mover(Broadcast<Object[]> states, int index, Schedule schedule, String name, Range range) {
        this.states = states;
        this.index = index;
        first = schedule.first();
        positions = schedule.positions();
        this.name = name;
        this.range = range;
        images = new double[positions.length];
    }

    /** The first variant that may move a value. */
    public int first() {
        return first;
    }

    public int last() {
        return first + images.length - 1;
    }

    /** The new value, or null where the row stays. */
    public @Nullable Double change(@Nullable Double value, int variant, double within) {
        if (value == null) {
            return null;
        }
        if (value != lastValue || within != lastWithin) {
            take(value, within);
        }
        double image = image(variant);
        return Double.isNaN(image) ? null : image;
    }

    /** Places a value among the knots once, and moves it by all maps at once. */
    public void take(double value, double within) {
        lastValue = Double.isFinite(value) ? value : Double.NaN;
        lastWithin = within;
        ValueMap[] own = maps();
        boolean placed = Double.isFinite(value) && sameKnots;
        int floor = placed ? ((ColumnMap) own[0]).knots.floor(value) : 0;
        for (int i = 0; i < positions.length; i++) {
            ValueMap map = own[Math.max(0, positions[i])];
            images[i] = positions[i] < 0
                    ? value
                    : placed ? ((ColumnMap) map).move(value, within, floor) : map.move(value, within);
        }
    }

    private ValueMap[] maps() {
        ValueMap[] own = maps;
        if (own == null) {
            own = (ValueMap[]) states.value()[index];
            maps = own;
            sameKnots = own[0] instanceof ColumnMap any
                    && Stream.of(own)
                            .allMatch(map -> map instanceof ColumnMap other
                                    && Arrays.equals(other.knots.values, any.knots.values));
        }
        return own;
    }

    /** Sets the mark of each variant that changes the value that was last taken. */
    public void markChanges(int[] marks) {
        for (int i = 0; !Double.isNaN(lastValue) && i < images.length; i++) {
            marks[first + i] |= images[i] != lastValue ? 1 : 0;
        }
    }

    /** Where a variant, from {@link #first} to {@link #last}, sends the value that was last taken; NaN where it stays. */
    public double image(int variant) {
        double image = images[variant - first];
        if (Double.isNaN(lastValue) || image == lastValue) {
            return Double.NaN;
        }
        range.check(name, image);
        return image;
    }
}
