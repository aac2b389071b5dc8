package io.qstress.internal.segments;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.math3.special.Erf;

/** The sampled rows as a task searches them: each row's cells, its weight, and its gain in each weakness. */
final class SampledGains implements Serializable {
    /** A count of more rows is halved by the normal law, and not coin by coin. */
    private static final int MOST_COINS = 64;

    /** By column and row. */
    final short[][] cells;

    final double[] weights;

    /** By weakness and row. */
    final double[][] gains;

    SampledGains(short[][] cells, double[] weights, double[][] gains) {
        this.cells = cells;
        this.weights = weights;
        this.gains = gains;
    }

    /** Some blocks as one. There must be at least one. */
    static SampledGains join(List<SampledGains> blocks) {
        int size = blocks.stream().mapToInt(block -> block.weights.length).sum();
        SampledGains all = new SampledGains(
                new short[blocks.get(0).cells.length][size],
                new double[size],
                new double[blocks.get(0).gains.length][size]);
        int at = 0;
        for (SampledGains block : blocks) {
            int rows = block.weights.length;
            System.arraycopy(block.weights, 0, all.weights, at, rows);
            for (int c = 0; c < all.cells.length; c++) {
                System.arraycopy(block.cells[c], 0, all.cells[c], at, rows);
            }
            for (int g = 0; g < all.gains.length; g++) {
                System.arraycopy(block.gains[g], 0, all.gains[g], at, rows);
            }
            at += rows;
        }
        return all;
    }

    double totalGain(int weakness) {
        return Numbers.sum(weights.length, i -> Double.isNaN(gains[weakness][i]) ? 0 : weights[i] * gains[weakness][i]);
    }

    /**
     * The weight of each row that the search may see: about half of all. A row's hash decides, so the order of the rows plays no part. Rows that
     * are alike are numbered first, and a weight that counts rows is halved row by row, or else the halves would differ by more than chance.
     */
    double[] searchedHalf(int weakness, boolean amounts, long seed) {
        long[] hashes = new long[weights.length];
        Arrays.setAll(
                hashes,
                i -> Hash.of(
                        Hash.of(seed, Float.floatToIntBits((float) gains[weakness][i])),
                        Double.doubleToLongBits(weights[i])));
        for (short[] column : cells) {
            Arrays.setAll(hashes, i -> Hash.of(hashes[i], column[i]));
        }
        Map<Long, Integer> copies = new HashMap<>();
        double[] half = new double[weights.length];
        for (int i = 0; i < half.length; i++) {
            long draw = Hash.of(hashes[i], copies.merge(hashes[i], 1, Integer::sum));
            double rows = amounts ? 1 : Math.max(1, Math.floor(weights[i]));
            half[i] = Double.isNaN(gains[weakness][i]) ? 0 : weights[i] * heads(rows, draw) / rows;
        }
        return half;
    }

    private static double heads(double coins, long draw) {
        if (coins <= MOST_COINS) {
            return Long.bitCount(draw >>> (Long.SIZE - (int) coins));
        }
        return Math.max(0, Math.min(coins, coins / 2 + Math.sqrt(coins / 2) * Erf.erfInv(2 * Hash.uniform(draw) - 1)));
    }

    /** The squared gain of a notable outcome of a quantity: the mean square, with each row counted by its own square. A few outliers are held back, unless outcomes are rare. */
    double squaredOutcome(int weakness) {
        double[] known = Arrays.stream(gains[weakness]).filter(Double::isFinite).toArray();
        double mean = Arrays.stream(known).average().orElse(0);
        double[] squares = Arrays.stream(known)
                .map(gain -> (gain - mean) * (gain - mean))
                .sorted()
                .toArray();
        boolean rare = Arrays.stream(known).filter(gain -> gain > 0).count() < 20;
        double cap = squares.length == 0 ? 0 : squares[squares.length - (rare ? 1 : 5)];
        return cap == 0
                ? 0
                : cap
                        * Arrays.stream(squares)
                                .map(square -> Math.pow(Math.min(1, square / cap), 2))
                                .sum()
                        / Arrays.stream(squares)
                                .map(square -> Math.min(1, square / cap))
                                .sum();
    }
}
