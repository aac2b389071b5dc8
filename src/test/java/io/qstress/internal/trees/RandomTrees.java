package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** Seeded trees as plain objects, with the plainest way to score them. */
record RandomTrees(
        List<TreeInput> inputs, List<Branch> roots, int outputs, int width, boolean floats, TreeOutput output) {
    static final int CODES = 7;

    /** Not a record, since two equal leaves are still two nodes. */
    static final class Branch {
        TreeNode<Branch> node;
    }

    /** Few values, so that many fall on a threshold. */
    static double value(Random random) {
        double[] odd = {Double.NaN, 0.0, -0.0, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, 0.1, -0.5};
        return random.nextInt(8) == 0 ? odd[random.nextInt(odd.length)] : (random.nextInt(80) - 30) / 4.0;
    }

    static RandomTrees of(Random random, int inputs, int trees, int mostLeaves) {
        int outputs = random.nextBoolean() ? 1 : 3;
        Link[] links = outputs == 1
                ? new Link[] {Link.SIGMOID, Link.MARGIN, Link.EXP, Link.IDENTITY}
                : new Link[] {Link.SOFTMAX, Link.IDENTITY};
        Link link = links[random.nextInt(links.length)];
        TreeOutput output = TreeOutput.of(link).pairing(link == Link.SIGMOID || link == Link.MARGIN);
        RandomTrees made = new RandomTrees(
                Lists.indexed(inputs, i -> TreeInput.coded(i % 4 == 3 ? CODES : 0)),
                new ArrayList<>(),
                outputs,
                random.nextBoolean() ? 1 : outputs,
                random.nextBoolean(),
                output);
        // Tenths add up to ties in exact arithmetic, which rounding then decides.
        boolean tenths = random.nextBoolean();
        IntStream.range(0, trees)
                .forEach(tree -> made.roots.add(made.grow(random, 1 + random.nextInt(mostLeaves), tenths)));
        return made;
    }

    private Branch grow(Random random, int leaves, boolean tenths) {
        Branch branch = new Branch();
        if (leaves == 1) {
            branch.node = new TreeNode.Leaf<>(
                    Numbers.array(width, k -> tenths ? (random.nextInt(5) - 2) / 10.0 : random.nextGaussian() / 4));
            return branch;
        }
        int onLeft = 1 + random.nextInt(leaves - 1);
        Branch left = grow(random, onLeft, tenths);
        Branch right = grow(random, leaves - onLeft, tenths);
        TreeColumn column = TreeColumn.of(random.nextInt(inputs.size()));
        column = switch (column.input() % 4) {
            case 1 ->
                random.nextBoolean()
                        ? column
                        : column.then(ColumnStep.of(ColumnStep.Op.REPLACE, 0, Double.NaN), ColumnStep.FLOAT);
            case 3 ->
                column.then(ColumnStep.lookup(
                        Map.of(1.0, 3.0, 2.0, Double.NaN, (double) random.nextInt(3, CODES), 5.0), 0, 1));
            default -> column;
        };
        double threshold = value(random);
        branch.node = Double.isNaN(threshold) || random.nextInt(10) == 0
                ? new TreeNode.Categories<>(
                        column, Lists.indexes(12, category -> random.nextBoolean()), random.nextBoolean(), left, right)
                : new TreeNode.Threshold<>(column, Math.max(-1e300, threshold), random.nextBoolean(), left, right);
        return branch;
    }

    Trees packed() {
        ForestBuilder builder = new ForestBuilder(inputs, new double[outputs], width, floats);
        for (int tree = 0; tree < roots.size(); tree++) {
            builder.add(width == 1 ? tree % outputs : 0, roots.get(tree), branch -> branch.node);
        }
        return builder.build(output);
    }

    double[] margins(double[] row) {
        double[] margins = new double[outputs];
        for (int tree = 0; tree < roots.size(); tree++) {
            double[] values = leaf(roots.get(tree), row);
            for (int k = 0; k < width; k++) {
                int own = width == 1 ? tree % outputs : k;
                margins[own] = floats ? (float) margins[own] + (float) values[k] : margins[own] + values[k];
            }
        }
        return margins;
    }

    private static double[] leaf(Branch branch, double[] row) {
        if (branch.node instanceof TreeNode.Threshold<Branch> split) {
            double x = split.column().apply(row[split.column().input()]);
            return leaf(
                    (Double.isNaN(x) ? split.missingLeft() : x <= split.threshold()) ? split.left() : split.right(),
                    row);
        } else if (branch.node instanceof TreeNode.Categories<Branch> split) {
            double x = split.column().apply(row[split.column().input()]);
            boolean listed = x >= 0 && Arrays.stream(split.categories()).anyMatch(category -> category == (int) x);
            return leaf((Double.isNaN(x) ? split.missingLeft() : listed) ? split.left() : split.right(), row);
        }
        return ((TreeNode.Leaf<Branch>) branch.node).values();
    }
}
