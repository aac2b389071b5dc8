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

    private Locator locator() {
        // Threads may race to build it; its fields are final, so each sees a whole one.
        Locator found = locator;
        if (found == null) {
            found = new Locator(values);
            locator = found;
        }
        return found;
    }

    /** The place of the last value at or below a finite one, or -1. */
    private int floor(double value) {
        return locator().floor(value + 0.0);
    }

    /** The place of the value that is nearest an image. Of two that are as near, it takes the one on the side that the row came from. */
    private int place(double image, double from) {
        return place(image, from, floor(image));
    }

    private int place(double image, double from, int below) {
        if (below < 0 || below == values.length - 1) {
            return Math.max(0, below);
        }
        double lead = (image - values[below]) - (values[below + 1] - image);
        // Which of the two is nearer is a toss-up, so the sign of the lead takes the place of a branch.
        return lead == 0 ? below + (from > image ? 1 : 0) : below + 1 - (int) (Double.doubleToRawLongBits(lead) >>> 63);
    }

    /** The places of the values that are nearest the first images. The waits for memory overlap, so that is several times faster than one by one. A place means nothing where an image is not finite. */
    public int[] places(double[] images, double[] from, int size) {
        double[] keys = new double[size];
        for (int i = 0; i < size; i++) {
            keys[i] = Double.isFinite(images[i]) ? images[i] + 0.0 : values[0];
        }
        int[] places = new int[size];
        locator().floors(keys, 0, size, places);
        for (int i = 0; i < size; i++) {
            places[i] = place(keys[i], from[i], places[i]);
        }
        return places;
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
        return settle(value, place(image, value), map);
    }

    /** The same for the first values. It writes the image of each that changes, and leaves the other entries as they are. */
    void applyAll(double[] rows, double[] images, int size, DoubleUnaryOperator map, double[] into) {
        int[] places = places(images, rows, size);
        for (int i = 0; i < size; i++) {
            double image =
                    Double.isFinite(rows[i]) && images[i] != rows[i] ? settle(rows[i], places[i], map) : Double.NaN;
            if (!Double.isNaN(image) && image != rows[i]) {
                into[i] = image;
            }
        }
    }

    /** Where a row goes whose image is nearest the value in some place. */
    private double settle(double value, int place, DoubleUnaryOperator map) {
        double below = place == 0 ? Double.NEGATIVE_INFINITY : values[place - 1];
        double above = place == values.length - 1 ? Double.POSITIVE_INFINITY : values[place + 1];
        boolean near = Math.min(value - below, above - value) > 0;
        if (!near || value == values[place]) {
            return values[place];
        }
        int beyond = value < values[place] ? place - 1 : place + 1;
        return stays(place, map) && (beyond < 0 || beyond == values.length || stays(beyond, map))
                ? value
                : values[place];
    }

    private boolean stays(int place, DoubleUnaryOperator map) {
        return place(map.applyAsDouble(values[place]), values[place]) == place;
    }
}
