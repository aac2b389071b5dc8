package io.qstress.internal.trees;

/**
 * One node, as a reader describes it to the {@link ForestBuilder}.
 *
 * @param <N> what names a node in the reader's own form
 */
public sealed interface TreeNode<N> {
    /** What a tree adds to one output, or to each of several. */
    record Leaf<N>(double... values) implements TreeNode<N> {}

    /** A value goes left if it is at most the threshold. */
    record Threshold<N>(TreeColumn column, double threshold, boolean missingLeft, N left, N right)
            implements TreeNode<N> {}

    /** A value goes left if it is 0 or more, and its whole part is one of the categories. */
    record Categories<N>(TreeColumn column, int[] categories, boolean missingLeft, N left, N right)
            implements TreeNode<N> {}
}
