package io.qstress.internal.move.share;

import io.qstress.internal.block.RowBlock;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.move.BlockMove;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.Redraw;
import org.jspecify.annotations.Nullable;

/**
 * Draws the rows of a block that change their category, inside a task.
 *
 * @param category the place, among the fetched values, of a row's category
 * @param draw the place of a row's random number
 * @param destinations the value of each category, where null is a missing one
 */
record BlockDraws(
        int category, int draw, long salt, @Nullable Object[] destinations) implements BlockMove, BlockCount {
    @Override
    public Prepared prepare(RowBlock block, Object state) {
        Redraw redraw = (Redraw) state;
        int[] rows = mayLeave(block, redraw);
        return (position, values) -> {
            for (int i : rows) {
                int to = redraw.destination(position, from(block, i), hash(block, i));
                if (to != from(block, i)) {
                    values.set(i, destinations[to]);
                }
            }
        };
    }

    /** The weight of each category, by θ and then by category, and last the weight of all the rows that have one. */
    @Override
    public double[] count(RowBlock block, double[] weights, Object state) {
        Redraw redraw = (Redraw) state;
        int width = destinations.length;
        double[] totals = new double[redraw.targets.length * width + 1];
        double[] staying = new double[width + 1];
        for (int i = 0; i < block.size(); i++) {
            int from = from(block, i);
            if (from < 0) {
                continue;
            }
            totals[totals.length - 1] += weights[i];
            if (!redraw.mayLeave(from, hash(block, i))) {
                staying[from] += weights[i];
                continue;
            }
            for (int t = 0; t < redraw.targets.length; t++) {
                totals[t * width + redraw.destination(t, from, hash(block, i))] += weights[i];
            }
        }
        for (int at = 0; at < totals.length - 1; at++) {
            totals[at] += staying[at % width];
        }
        return totals;
    }

    private int[] mayLeave(RowBlock block, Redraw redraw) {
        return Lists.indexes(block.size(), i -> from(block, i) >= 0 && redraw.mayLeave(from(block, i), hash(block, i)));
    }

    /** A row's category before the move, or -1 where it has none or is outside the move's subgroup. */
    private int from(RowBlock block, int row) {
        double place = block.fetched(category).numbers[row];
        return Double.isNaN(place) ? -1 : (int) place;
    }

    private long hash(RowBlock block, int row) {
        return Hash.of(block.fetched(draw).wholes[row], salt);
    }
}
