package io.qstress.internal.trees;

/**
 * Some rows' bins under several cases. A case is one way in which the variants combine the inputs' images.
 *
 * @param imageOf by column and case, the image that the case has
 * @param bins by column, image and row
 */
record BinnedRows(int cases, int[][] imageOf, int[][][] bins) {
    int[] in(int column, int own) {
        return bins[column][imageOf[column][own]];
    }
}
