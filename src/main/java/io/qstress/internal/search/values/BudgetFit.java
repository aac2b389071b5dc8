package io.qstress.internal.search.values;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/** Takes some columns as far along a way as a budget allows. */
record BudgetFit(List<KnotColumn> columns, double budget) {
    /** A move whose squared size is this near the budget's is taken to fill it. */
    private static final double NEAR = 2e-4;

    /** Other columns go on without one that cannot take its next step, where this share of the squared budget is left. */
    private static final double WORTH_FILLING = 0.02;

    private static final int MOST_TRIALS = 18;
    private static final int MOST_STOPPED = 4;

    /** A column's displacements at some strength from 0 up. They grow with the strength, until the range stops them. It gives none for a column that takes no part. */
    interface Way {
        double[] at(int column, double strength);
    }

    /** The way of the allowed moves that follow some pulls furthest. */
    Way following(double[][] pulls) {
        double largest = Stream.of(pulls)
                .flatMapToDouble(Arrays::stream)
                .map(Math::abs)
                .max()
                .orElse(0);
        return (c, strength) -> pulls[c].length == 0 || largest == 0
                ? new double[0]
                : columns.get(c).follow(pulls[c], strength / largest);
    }

    /** The way of the allowed moves that are nearest the multiples of some displacements. */
    Way multiplesOf(double[][] shifts) {
        return following(Lists.indexed(
                        shifts.length,
                        c -> shifts[c].length == 0
                                ? shifts[c]
                                : columns.get(c).masses.times(shifts[c]))
                .toArray(double[][]::new));
    }

    /** The displacements along a way whose size before any snap is the budget, or as near as the range allows. */
    double[][] unsnapped(Way way) {
        return shifts(way, strengths(strength(way)));
    }

    private double strength(Way way) {
        double low = 1e-14 * budget;
        double high = 1e6;
        while (high > low * (1 + 1e-7)) {
            double middle = Math.sqrt(low * high);
            double[][] shifts = shifts(way, strengths(middle));
            boolean fits = Numbers.sum(
                            shifts.length,
                            c -> shifts[c].length == 0
                                    ? 0
                                    : columns.get(c).masses.square(shifts[c]))
                    <= budget * budget;
            low = fits ? middle : low;
            high = fits ? high : middle;
        }
        return low;
    }

    private double[] strengths(double each) {
        return Numbers.array(columns.size(), unused -> each);
    }

    private double[][] shifts(Way way, double[] strengths) {
        return Lists.indexed(columns.size(), c -> way.at(c, strengths[c])).toArray(double[][]::new);
    }

    /** The furthest move along a way whose snapped rows are within the budget. A snapped column moves by steps, so where its next step is too large the others go on alone. */
    Displacement fill(Way way) {
        double[] strengths = strengths(strength(way));
        boolean[] stopped = new boolean[columns.size()];
        for (int round = 0; ; round++) {
            double[] from = strengths;
            DoubleFunction<double[]> scaled =
                    multiple -> Numbers.array(from.length, c -> stopped[c] ? from[c] : from[c] * multiple);
            Ends ends = furthest(
                    multiple -> new Displacement(columns, shifts(way, scaled.apply(multiple)), budget),
                    Double.POSITIVE_INFINITY,
                    false);
            double left = 1 - Arrays.stream(ends.within.sizes).sum() / (budget * budget);
            if (ends.beyond == null || left < WORTH_FILLING || round == MOST_STOPPED) {
                return ends.within.move;
            }
            strengths = scaled.apply(ends.within.multiple);
            double[] steps = MathArrays.ebeSubtract(ends.beyond.sizes, ends.within.sizes);
            stopped[
                    IntStream.range(0, steps.length)
                            .boxed()
                            .max(Comparator.comparingDouble(c -> steps[c]))
                            .orElseThrow()] = true;
        }
    }

    /** Some displacements as they are, or else the largest part of them that is within the budget. See {@link KnotColumn#squaredSize} for {@code exactly}. */
    Displacement shrink(double[][] shifts, boolean exactly) {
        return furthest(
                        multiple -> new Displacement(
                                columns,
                                Stream.of(shifts)
                                        .map(own -> MathArrays.scale(multiple, own))
                                        .toArray(double[][]::new),
                                budget),
                        1,
                        exactly)
                .within
                .move;
    }

    /** A move at some multiple, with its columns' squared sizes. */
    private record Trial(double multiple, Displacement move, double[] sizes) {}

    /** The largest trial within the budget, and the least beyond it, if any. */
    private record Ends(Trial within, @Nullable Trial beyond) {}

    /** Searches from the multiple 1. A size is mostly in proportion to the multiple, but a snap makes it jump, so every other trial halves the bracket. */
    private Ends furthest(DoubleFunction<Displacement> moves, double mostMultiple, boolean exactly) {
        // Where the summary does not know every value, it tells the snapped rows' size to about five digits.
        double room =
                budget * budget * (1 - (columns.stream().allMatch(column -> column.steps.exact()) ? 1e-9 : NEAR / 2));
        Trial within = null;
        Trial beyond = null;
        double multiple = 1;
        for (int count = 0; count < MOST_TRIALS; count++) {
            Displacement move = moves.apply(multiple);
            Trial trial = new Trial(multiple, move, move.squaredSizes(exactly));
            double total = Arrays.stream(trial.sizes).sum();
            within = total <= room ? trial : within;
            beyond = total <= room ? beyond : trial;
            if (total <= room && (total >= room * (1 - NEAR) || multiple >= mostMultiple)) {
                break;
            }
            double aimed = multiple * Math.sqrt(room * (1 - NEAR / 2) / total);
            double stride = Math.min(2, 1 + NEAR * Math.pow(4, count - 1));
            multiple = beyond == null
                    ? Math.min(2 * multiple, Math.max(aimed, multiple * stride))
                    : within == null
                            ? Math.max(multiple / 2, Math.min(aimed, multiple / stride))
                            : count % 2 == 0 && aimed > within.multiple && aimed < beyond.multiple
                                    ? aimed
                                    : Math.sqrt(within.multiple * beyond.multiple);
        }
        if (within == null) {
            Displacement still = moves.apply(0);
            within = new Trial(0, still, still.squaredSizes(exactly));
        }
        return new Ends(within, beyond);
    }
}
