package io.qstress.internal.trees;

/** A way to add up a forest's leaves under all the cases of some {@link BinnedRows}. It keeps working memory, so it serves one thread. */
interface Walk {
    /** Adds the trees to the first rows' margins, which are by case, output and row. */
    void add(int rows, double[][][] margins);
}
