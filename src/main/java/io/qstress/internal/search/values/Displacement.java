package io.qstress.internal.search.values;

import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.ColumnMap;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A move of some columns' knots. A column that takes no part has no displacements. */
public final class Displacement {
    private final List<KnotColumn> columns;

    /** By column and knot, in standard deviations, before any rounding or snap. */
    final double[][] shifts;

    /** The size that it was made for, which settles the digits of its targets. */
    final double aim;

    private final double[][] targets;
    private final @Nullable ColumnMap[] maps;
    private double @Nullable [] squaredSizes;

    Displacement(List<KnotColumn> columns, double[][] shifts, double aim) {
        this.columns = columns;
        this.shifts = shifts;
        this.aim = aim;
        targets = Lists.indexed(
                        shifts.length,
                        c -> shifts[c].length == 0
                                ? columns.get(c).knots.values
                                : columns.get(c).targets(shifts[c], aim))
                .toArray(double[][]::new);
        maps = new ColumnMap[shifts.length];
    }

    static Displacement none(List<KnotColumn> columns) {
        return new Displacement(columns, new double[columns.size()][0], 1);
    }

    /** Whether any of a column's knots moves. Its rows may still all snap back. */
    boolean displaces(int column) {
        return !Arrays.equals(targets[column], columns.get(column).knots.values);
    }

    double[] targets(int column) {
        return targets[column];
    }

    ColumnMap map(int column) {
        ColumnMap map = maps[column];
        if (map == null) {
            map = columns.get(column).map(targets[column]);
            maps[column] = map;
        }
        return map;
    }

    /** Each column's mean squared move. See {@link KnotColumn#squaredSize}. */
    double[] squaredSizes(boolean exactly) {
        double[] known = squaredSizes;
        if (known == null) {
            known = IntStream.range(0, shifts.length)
                    .parallel()
                    .mapToDouble(c -> columns.get(c).squaredSize(targets[c], exactly))
                    .toArray();
            squaredSizes = exactly ? known : null;
        }
        return known;
    }

    double size() {
        return Math.sqrt(Arrays.stream(squaredSizes(true)).sum());
    }
}
