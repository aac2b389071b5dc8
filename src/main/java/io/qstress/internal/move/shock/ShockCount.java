package io.qstress.internal.move.shock;

import io.qstress.internal.block.RowBlock;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.transport.ShockMap;
import io.qstress.internal.transport.ValueMap;
import java.util.Arrays;

/**
 * Adds up what a shock that goes by the rows' hashes does to them, which no summary can tell.
 *
 * @param ranked the place, among the fetched values, of a row's value
 * @param hash the place of a row's hash
 * @param unit a size near that of the moves, by which their squares neither overflow nor vanish
 */
record ShockCount(int ranked, int hash, double unit) implements BlockCount {
    // The places of what is added up at each θ, by weight: all rows, those that are picked, their moves, the squares of
    // those, and the negative images.
    private static final int ROWS = 0;
    static final int PICKED = 1;
    static final int MOVES = 2;
    static final int SQUARES = 3;
    static final int NEGATIVE = 4;
    private static final int WIDTH = 5;

    /** One of the totals at some θ, as a mean over the rows. */
    static double mean(double[] totals, int position, int total) {
        return totals[position * WIDTH + total] / totals[position * WIDTH + ROWS];
    }

    @Override
    public double[] count(RowBlock block, double[] weights, Object state) {
        ValueMap[] maps = (ValueMap[]) state;
        double[] values = block.fetched(ranked).numbers;
        double[] totals = new double[maps.length * WIDTH];
        for (int t = 0; t < maps.length; t++) {
            ShockMap map = (ShockMap) maps[t];
            int first = t * WIDTH;
            double[] images = Arrays.copyOf(values, block.size());
            map.moveAll(values, block.fetched(hash).wholes, block.size(), images);
            for (int i = 0; i < block.size(); i++) {
                if (Double.isFinite(values[i])) {
                    double draw = Hash.uniform(block.fetched(hash).wholes[i]);
                    double image = images[i];
                    double move = (image - values[i]) / unit;
                    totals[first + ROWS] += weights[i];
                    totals[first + PICKED] += draw < map.share ? weights[i] : 0;
                    totals[first + MOVES] += weights[i] * move;
                    totals[first + SQUARES] += weights[i] * move * move;
                    totals[first + NEGATIVE] += image < 0 ? weights[i] : 0;
                }
            }
        }
        return totals;
    }
}
