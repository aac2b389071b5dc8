package io.qstress.internal.transport;

import io.qstress.internal.marginal.Hash;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Which rows change their category at each θ, and to which. A row of a category that shrinks from p to q leaves with chance
 * 1 − q/p, for those that grow in proportion to their gains. Its hash decides, the same at every θ.
 */
public final class Redraw implements Serializable {

    /** What rounding may leave of shares that add up to 1 on paper. */
    private static final double SLACK = 1e-9;

    public final double[] observed;

    /** By θ and category. */
    public final double[][] targets;

    private final double[][] gainsThrough;

    /** For each category, its rows' greatest chance of leaving at any θ. */
    private final double[] mostLeaving;

    public Redraw(double[] observed, double[][] targets) {
        this.observed = observed;
        this.targets = targets;
        gainsThrough = new double[targets.length][observed.length];
        mostLeaving = new double[observed.length];
        for (int t = 0; t < targets.length; t++) {
            double gains = 0;
            for (int c = 0; c < observed.length; c++) {
                gains += Math.max(0, targets[t][c] - observed[c]);
                gainsThrough[t][c] = gains;
                mostLeaving[c] = leaving(t, c) > mostLeaving[c] ? leaving(t, c) : mostLeaving[c];
            }
        }
    }

    /** Every category's share once some have theirs, and the others share the rest as they did. Empty where that cannot be. */
    public static Optional<double[]> shares(double[] observed, Map<Integer, Double> named) {
        double others = IntStream.range(0, observed.length)
                .filter(c -> !named.containsKey(c))
                .mapToDouble(c -> observed[c])
                .sum();
        double rest = others
                - named.entrySet().stream()
                        .mapToDouble(own -> own.getValue() - observed[own.getKey()])
                        .sum();
        if (named.values().stream().anyMatch(share -> share < -SLACK)
                || rest < -SLACK
                || (others == 0 && rest > SLACK)) {
            return Optional.empty();
        }
        return Optional.of(Numbers.array(
                observed.length,
                c -> Math.max(0, named.getOrDefault(c, others == 0 ? 0 : observed[c] * (rest / others)))));
    }

    /** The category that a row of one has at a θ. One that is not known stays. */
    public int destination(int position, int category, long hash) {
        double[] gains = gainsThrough[position];
        double all = gains[gains.length - 1];
        if (category >= gains.length || all == 0 || !(Hash.uniform(hash) < leaving(position, category))) {
            return category;
        }
        double drawn = all * Hash.uniform(Hash.mix(hash));
        int to = 0;
        while (gains[to] < drawn) {
            to++;
        }
        return to;
    }

    /** False where a row keeps its category at every θ, as most rows do. */
    public boolean mayLeave(int category, long hash) {
        return category < observed.length && Hash.uniform(hash) < mostLeaving[category];
    }

    private double leaving(int position, int category) {
        return 1 - targets[position][category] / observed[category];
    }
}
