package io.qstress.internal.transport;

import io.qstress.internal.marginal.Locator;
import io.qstress.internal.marginal.TableMarginal;
import java.io.Serializable;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The values that a column really has, as far as its summary knows them. A snapped move sends each row to the nearest. */
public final class Snap implements Serializable {
    /** Rising, each once. */
    public final double[] values;

    private transient @Nullable Locator locator;

    public Snap(double[] values) {
        this.values = values;
    }

    public static Snap of(TableMarginal column) {
        return new Snap(IntStream.range(0, column.size())
                .filter(column::isKnown)
                .mapToDouble(step -> column.value(step) + 0.0)
                .toArray());
    }

    /** The place of the last value at or below a finite one, or -1. */
    private int floor(double value) {
        // Threads may race to build it; its fields are final, so each sees a whole one.
        Locator found = locator;
        if (found == null) {
            found = new Locator(values);
            locator = found;
        }
        return found.floor(value + 0.0);
    }

    /** The place of the value that is nearest an image. Of two that are as near, it takes the one on the side that the row came from. */
    private int place(double image, double from) {
        int below = floor(image);
        if (below < 0 || below == values.length - 1) {
            return Math.max(0, below);
        }
        double lead = (image - values[below]) - (values[below + 1] - image);
        return lead > 0 || (lead == 0 && from > image) ? below + 1 : below;
    }

    public double nearest(double image, double from) {
        return values[place(image, from)];
    }

    /** The least value above a finite one, or the greatest of all. */
    public double above(double value) {
        return values[Math.min(values.length - 1, floor(value) + 1)];
    }

    /** The greatest value below a finite one, or the least of all. */
    public double below(double value) {
        return values[Math.max(0, floor(Math.nextDown(value)))];
    }

    /**
     * Where a row goes that a map sends from {@code value} to {@code image}. A row that lies between two of the values stays if both of those do. That keeps the order
     * beside the rows that the map leaves alone, and a vanishing move changes nothing.
     */
    double apply(double value, double image, DoubleUnaryOperator map) {
        int k = place(image, value);
        int beyond = value < values[k] ? k - 1 : k + 1;
        boolean atEnd = beyond < 0 || beyond == values.length;
        boolean adjacent =
                value != values[k] && (atEnd || (beyond < k ? values[beyond] < value : value < values[beyond]));
        return adjacent && stays(k, map) && (atEnd || stays(beyond, map)) ? value : values[k];
    }

    private boolean stays(int place, DoubleUnaryOperator map) {
        return place(map.applyAsDouble(values[place]), values[place]) == place;
    }
}
