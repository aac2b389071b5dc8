package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.CombinatoricsUtils;

/**
 * The sets of columns whose worth is found, and the Shapley values that follow. Of few columns all sets are tried. Of more, those are tried
 * that begin some seeded orders of the columns, each order with its reverse. Either way the values add up to the worth of all the columns.
 */
final class ColumnSets {
    static final int MOST_EXACT = 8;
    private static final int LEAST_PAIRS = 8;

    private final int columns;
    private final Map<BitSet, Integer> places = new LinkedHashMap<>();

    /** Each order is followed by its reverse. There is none where all sets are tried. */
    private final List<List<Integer>> orders = new ArrayList<>();

    /** Each column's Shapley value, and the standard errors if orders were sampled. */
    record Parts(double[] values, double[] errors) {}

    ColumnSets(int columns, long seed) {
        this.columns = columns;
        if (columns <= MOST_EXACT) {
            IntStream.range(0, 1 << columns).forEach(bits -> places.put(BitSet.valueOf(new long[] {bits}), bits));
            return;
        }
        Random random = new Random(Hash.mix(seed));
        int pairs = Math.max(LEAST_PAIRS, (1 << MOST_EXACT) / 2 / (columns - 1));
        for (int pair = 0; pair < pairs; pair++) {
            List<Integer> order = new ArrayList<>(Lists.indexed(columns, c -> c));
            Collections.shuffle(order, random);
            Collections.addAll(orders, order, Lists.indexed(columns, k -> order.get(columns - 1 - k)));
        }
        orders.forEach(order -> IntStream.rangeClosed(0, columns)
                .forEach(size -> places.putIfAbsent(beginning(order, size), places.size())));
    }

    private static BitSet beginning(List<Integer> order, int size) {
        BitSet set = new BitSet();
        order.subList(0, size).forEach(set::set);
        return set;
    }

    /** The sets, of which the first is empty. Neighbours mostly differ in one column, which a walk of trees makes use of. */
    List<BitSet> sets() {
        return List.copyOf(places.keySet());
    }

    /** The place of the set of all columns. */
    int whole() {
        return place(beginning(Lists.indexed(columns, c -> c), columns));
    }

    private int place(BitSet set) {
        return requireNonNull(places.get(set));
    }

    /** Takes the worth of each of the {@link #sets}. A column that changes no set's worth gets exactly 0. */
    Parts shapley(double[] worths) {
        if (orders.isEmpty()) {
            return new Parts(Numbers.array(columns, c -> exact(worths, 1 << c)), new double[0]);
        }
        int pairs = orders.size() / 2;
        double[][] gains = new double[columns][pairs];
        for (int o = 0; o < orders.size(); o++) {
            List<Integer> order = orders.get(o);
            for (int k = 0; k < columns; k++) {
                gains[order.get(k)][o / 2] +=
                        (worths[place(beginning(order, k + 1))] - worths[place(beginning(order, k))]) / 2;
            }
        }
        return new Parts(
                Numbers.array(columns, c -> StatUtils.mean(gains[c])),
                Numbers.array(columns, c -> Math.sqrt(StatUtils.variance(gains[c]) / pairs)));
    }

    /** Of all orders, 1 in n·C(n − 1, s) has a given set of s columns ahead of another column. */
    private double exact(double[] worths, int bit) {
        return Numbers.sum(
                worths.length,
                set -> (set & bit) != 0
                        ? 0
                        : (worths[set | bit] - worths[set])
                                / columns
                                / CombinatoricsUtils.binomialCoefficientDouble(columns - 1, Integer.bitCount(set)));
    }
}
