package io.qstress.internal.marginal;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.Serializable;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Rising values whose ranks are known exactly. Value i spans the weights from {@code below[i]} to {@code through[i]}.
 * Rows lie between two knots where those spans do not touch. The maps of all θ share one instance.
 */
public final class Knots implements Serializable {

    public final double[] values;
    public final double[] below;
    public final double[] through;
    public final double total;
    private transient @Nullable Locator locator;

    public Knots(double[] values, double[] below, double[] through, double total) {
        this.values = values;
        this.below = below;
        this.through = through;
        this.total = total;
    }

    public int size() {
        return values.length;
    }

    /** The index of the last knot at or below a finite value, or -1. */
    public int floor(double value) {
        // Threads may race to build it; its fields are final, so each sees a whole one.
        Locator found = locator;
        if (found == null) {
            found = new Locator(values);
            locator = found;
        }
        return found.floor(value + 0.0);
    }

    /** The rank, as a share, that lies this far through the span of knot i. */
    public double rank(int i, double fraction) {
        return (below[i] + fraction * (through[i] - below[i])) / total;
    }

    /** The rank in the middle of a finite value's tie, as a share. It is interpolated between knots. */
    public double midRank(double value) {
        int i = floor(value);
        if (i < 0 || value == values[i]) {
            return i < 0 ? 0 : rank(i, 0.5);
        }
        return i == values.length - 1
                ? 1
                : (through[i] + (value - values[i]) / (values[i + 1] - values[i]) * (below[i + 1] - through[i]))
                        / total;
    }

    /** Values whose ranks play no part. */
    public static Knots unranked(double[] values) {
        return new Knots(values, new double[values.length], new double[values.length], 1);
    }

    public boolean rowsAfter(int i) {
        return below[i + 1] > through[i];
    }

    /** Gathers knots in rising order, and passes over one that does not rise. */
    static final class Builder {
        private final DoubleStream.Builder values = DoubleStream.builder();
        private final DoubleStream.Builder below = DoubleStream.builder();
        private final DoubleStream.Builder through = DoubleStream.builder();
        private double last = Double.NEGATIVE_INFINITY;

        void add(double value, double from, double to) {
            if (value > last) {
                last = value;
                values.add(value + 0.0);
                below.add(from);
                through.add(to);
            }
        }

        Knots build(double total) {
            double[] known = values.build().toArray();
            return new Knots(known, below.build().toArray(), through.build().toArray(), total);
        }
    }

    /** The knots as {@code transport.json} has them. */
    public Map<String, @Nullable Object> stored() {
        return Json.object("total", total, "values", values, "below", below, "through", through);
    }

    public static Knots read(Node table) {
        double[] values = table.get("values").numbers();
        double total = table.get("total").number();
        return new Knots(
                values, table.get("below").numbers(), table.get("through").numbers(), total);
    }
}
