package io.qstress.internal.boosters;

import static io.qstress.internal.trees.UnreadableTreesException.require;

import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeNode;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One tree of LightGBM's text file. A node below 0 is the complement of a leaf's number. */
final class LightGbmTree {
    private static final ColumnStep ZERO_IS_MISSING = ColumnStep.of(ColumnStep.Op.REPLACE, 0, Double.NaN);
    private static final ColumnStep TRUNCATE = ColumnStep.of(ColumnStep.Op.TRUNCATE, 0);

    // The bits of a split's decision_type, and the kinds of missing value that its two higher bits name.
    private static final int CATEGORICAL = 1;
    private static final int DEFAULT_LEFT = 2;
    private static final int NONE_MISSING = 0;
    private static final int ZERO_MISSING = 1;

    final double[] values;
    private final List<TreeColumn> columns;
    private final int[] features;
    private final int[] kinds;
    private final int[] lefts;
    private final int[] rights;
    private final double[] thresholds;
    private final int[] setStarts;
    private final double[] setWords;

    LightGbmTree(LightGbmSection tree, List<TreeColumn> columns) {
        if (!tree.values().getOrDefault("is_linear", "0").equals("0")) {
            throw new UnreadableTreesException("its leaves are linear models");
        }
        this.columns = columns;
        values = tree.numbers("leaf_value", tree.whole("num_leaves"));
        int splits = values.length - 1;
        features = tree.wholes("split_feature", splits);
        kinds = tree.wholes("decision_type", splits);
        lefts = tree.wholes("left_child", splits);
        rights = tree.wholes("right_child", splits);
        thresholds = tree.numbers("threshold", splits);
        int sets = tree.whole("num_cat");
        setStarts = sets <= 0 ? new int[1] : tree.wholes("cat_boundaries", sets + 1);
        setWords = tree.numbers("cat_threshold", setStarts[setStarts.length - 1]);
        long children = IntStream.concat(IntStream.of(lefts), IntStream.of(rights))
                .filter(node -> node != 0 && node < splits && ~node < values.length)
                .distinct()
                .count();
        require(children == 2L * splits, "the nodes of " + tree.name() + " do not form a tree");
        require(
                IntStream.of(features).allMatch(feature -> feature >= 0 && feature < columns.size()),
                tree.name() + " splits on an input that the model lacks");
    }

    TreeNode<Integer> describe(int node) {
        if (node < 0) {
            return new TreeNode.Leaf<>(values[~node]);
        }
        TreeColumn column = columns.get(features[node]);
        if ((kinds[node] & CATEGORICAL) != 0) {
            return new TreeNode.Categories<>(
                    column.then(TRUNCATE), categories(thresholds[node]), false, lefts[node], rights[node]);
        }
        // Where a column had no missing value in fitting, one is taken for 0.
        int missing = (kinds[node] >> 2) & 3;
        boolean missingLeft = missing == NONE_MISSING ? thresholds[node] >= 0 : (kinds[node] & DEFAULT_LEFT) != 0;
        return new TreeNode.Threshold<>(
                missing == ZERO_MISSING ? column.then(ZERO_IS_MISSING) : column,
                thresholds[node],
                missingLeft,
                lefts[node],
                rights[node]);
    }

    /** A set is some words of 32 bits. */
    private int[] categories(double set) {
        require(set >= 0 && set < setStarts.length - 1, "a split has no set of categories");
        int from = setStarts[(int) set];
        int to = setStarts[(int) set + 1];
        require(0 <= from && from <= to && to <= setWords.length, "a set of categories lies outside its tree");
        if (Arrays.stream(setWords, from, to)
                        .mapToLong(word -> Integer.bitCount((int) (long) word))
                        .sum()
                > LightGbmFile.MOST_INPUTS) {
            throw ForestBuilder.tooLarge();
        }
        return IntStream.range(from, to)
                .filter(word -> setWords[word] != 0)
                .flatMap(word -> IntStream.range(0, Integer.SIZE)
                        .filter(bit -> ((long) setWords[word] >> bit & 1) == 1)
                        .map(bit -> Integer.SIZE * (word - from) + bit))
                .toArray();
    }
}
