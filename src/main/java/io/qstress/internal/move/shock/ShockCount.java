package io.qstress.internal.move.shock;

import io.qstress.internal.block.RowBlock;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.BlockCount;
import io.qstress.internal.transport.ShockMap;
import io.qstress.internal.transport.ValueMap;

/**
 * Adds up what a shock that goes by the rows' hashes does to them, which no summary can tell.
 *
 * @param ranked the place, among the fetched values, of a row's value
 * @param hash the place of a row's hash
 * @param unit a size near that of the moves, by which their squares neither overflow nor vanish
 */
record ShockCount(int ranked, int hash, double unit) implements BlockCount {
    /** What is added up at each θ, by weight. */
    enum Total {
        ROWS,
        PICKED,
        MOVES,
        SQUARES,
        NEGATIVE
    }

    static int place(int position, Total total) {
        return position * Total.values().length + total.ordinal();
    }

    @Override
    public double[] count(RowBlock block, double[] weights, Object state) {
        ValueMap[] maps = (ValueMap[]) state;
        double[] values = block.fetched(ranked).numbers;
        double[] totals = new double[place(maps.length, Total.ROWS)];
        for (int t = 0; t < maps.length; t++) {
            ShockMap map = (ShockMap) maps[t];
            int first = place(t, Total.ROWS);
            for (int i = 0; i < block.size(); i++) {
                if (Double.isFinite(values[i])) {
                    double draw = Hash.uniform(block.fetched(hash).wholes[i]);
                    double image = map.move(values[i], draw);
                    double move = (image - values[i]) / unit;
                    totals[first + Total.ROWS.ordinal()] += weights[i];
                    totals[first + Total.PICKED.ordinal()] += draw < map.share ? weights[i] : 0;
                    totals[first + Total.MOVES.ordinal()] += weights[i] * move;
                    totals[first + Total.SQUARES.ordinal()] += weights[i] * move * move;
                    totals[first + Total.NEGATIVE.ordinal()] += image < 0 ? weights[i] : 0;
                }
            }
        }
        return totals;
    }
}
