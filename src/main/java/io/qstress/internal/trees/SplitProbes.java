package io.qstress.internal.trees;

import io.qstress.internal.marginal.Hash;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.DoublePredicate;

/** Makes up values that take a row down a tree along the very edges of its splits, where a wrong way to compare would show. */
public final class SplitProbes {
    private static final double FAR = 1e30;

    /** @param above whether the value is the least that goes right, and so must be rounded up if it must be rounded */
    public record Setting(int input, double value, boolean above) {}

    private SplitProbes() {}

    /** The settings along one random path, from the root down. Now and then one is missing or 0. */
    public static List<Setting> path(Trees trees, Random random) {
        Forest forest = trees.forest();
        List<Setting> settings = new ArrayList<>();
        int node = forest.trees() == 0 ? -1 : forest.roots[random.nextInt(forest.trees())];
        while (node >= 0) {
            int place = forest.column(node);
            TreeColumn column = trees.columns().get(place);
            boolean above = random.nextBoolean();
            int odd = random.nextInt(16);
            double value = odd < 2 ? Double.NaN : odd == 2 ? 0 : value(trees, node, above, random);
            settings.add(new Setting(column.input(), value, above));
            node = forest.splits[
                    node
                            + (forest.goesRight(node, forest.bin(place, column.apply(value)))
                                    ? Forest.RIGHT
                                    : Forest.LEFT)];
        }
        return settings;
    }

    private static double value(Trees trees, int node, boolean above, Random random) {
        Forest forest = trees.forest();
        int place = forest.column(node);
        TreeColumn column = trees.columns().get(place);
        int codes = trees.inputs().get(column.input()).codes();
        double[] keys = column.steps().stream()
                .map(ColumnStep::keys)
                .filter(own -> own.length > 0)
                .findFirst()
                .orElse(new double[0]);
        double[] cuts = forest.cuts[place];
        if (codes > 0) {
            return random.nextInt(codes);
        } else if (keys.length > 0) {
            return keys[random.nextInt(keys.length)];
        } else if (forest.splits[node + Forest.CUT] < 0) {
            return cuts.length == 0 ? 0 : Math.rint(cuts[random.nextInt(cuts.length)]) + 0.0;
        }
        return edge(x -> forest.goesRight(node, forest.bin(place, column.apply(x))), above);
    }

    /** Halves the doubles between a value that goes left and one that goes right. It gives 0 where both ends go one way. */
    private static double edge(DoublePredicate goesRight, boolean above) {
        if (goesRight.test(-FAR) || !goesRight.test(FAR)) {
            return 0;
        }
        long left = Hash.ordered(-FAR);
        long right = Hash.ordered(FAR);
        while (left + 1 < right) {
            long middle = (left >> 1) + (right >> 1) + (left & right & 1);
            if (goesRight.test(Hash.ofOrdered(middle))) {
                right = middle;
            } else {
                left = middle;
            }
        }
        return Hash.ofOrdered(above ? right : left);
    }
}
