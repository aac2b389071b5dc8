package io.qstress.internal.shapley;

import io.qstress.api.Shapley;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.CombinatoricsUtils;

/**
 * The sets of inputs whose cost {@code E[Var(Y | X_A)]} is estimated, and how each cost counts towards each effect.
 *
 * <p>The coalitions are all subsets but the empty and the full one, or else the prefixes of sampled orders. Orders come
 * in cycles, the rotations of one shuffle, so that every input is first and last equally often.
 *
 * @param players the number of inputs
 * @param orders the number of sampled orders, or 0 for all subsets
 */
record Game(int players, int orders, long seed) implements Serializable {
    /** Estimates are split into this many batches, whose scatter gives the standard errors. */
    static final int BATCHES = 20;

    static final int MOST_PLAYERS = Long.SIZE;
    private static final int MOST_FOR_SUBSETS = 10;
    private static final int USUAL_ORDERS = 1000;
    /** Up to this many players, every subset gets the full effort. Each further one doubles the subsets and halves it. */
    private static final int FULL_EFFORT = 6;

    static Game of(int players, Shapley request, long seed) {
        int wanted = players == 1 ? 0 : request.permutations().orElse(players > MOST_FOR_SUBSETS ? USUAL_ORDERS : 0);
        int round = players * BATCHES;
        return new Game(players, (wanted + round - 1) / round * round, seed);
    }

    boolean sampled() {
        return orders > 0;
    }

    int coalitions() {
        return sampled() ? orders * (players - 1) : (1 << players) - 2;
    }

    /** The part of an effort that each subset gets. */
    int share(int effort) {
        return effort >> Math.max(0, players - FULL_EFFORT);
    }

    int[] order(int index) {
        int[] shuffle = IntStream.range(0, players)
                .boxed()
                .sorted(Comparator.comparingLong(p -> Hash.of(Hash.of(seed, index / players), p)))
                .mapToInt(p -> p)
                .toArray();
        return IntStream.range(0, players)
                .map(j -> shuffle[(j + index) % players])
                .toArray();
    }

    /** The order that a sampled coalition is a prefix of. */
    int orderOf(int coalition) {
        return coalition / (players - 1);
    }

    int batchOf(int order) {
        return order / players % BATCHES;
    }

    int[] members(int coalition) {
        return sampled()
                ? Arrays.copyOf(order(orderOf(coalition)), coalition % (players - 1) + 1)
                : Lists.indexes(players, p -> ((coalition + 1) >> p & 1) == 1);
    }

    /** What a unit of a coalition's cost adds to each player's part of the variance. */
    double[] weights(int coalition) {
        double[] weights = new double[players];
        int[] members = members(coalition);
        if (sampled()) {
            weights[members[members.length - 1]] = -1.0 / orders;
            weights[order(orderOf(coalition))[members.length]] = 1.0 / orders;
        } else {
            Arrays.fill(weights, 1.0 / players / CombinatoricsUtils.binomialCoefficient(players - 1, members.length));
            for (int member : members) {
                weights[member] =
                        -1.0 / players / CombinatoricsUtils.binomialCoefficient(players - 1, members.length - 1);
            }
        }
        return weights;
    }

    String describe() {
        return sampled() ? Numbers.count(orders) + " sampled orders of the inputs" : "every subset of the inputs";
    }
}
