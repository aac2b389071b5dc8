package io.qstress.internal.metric;

import io.qstress.internal.spark.PackedDoubles;

/** Turns rows of {@link PackedDoubles} into columns, a few rows at a time, which the processor's first cache holds. */
final class PackedColumns {
    private static final int TILE = 64;

    private final byte[][] tile = new byte[TILE][];
    private final double[][] columns;
    private int size;
    private int turned;

    PackedColumns(int width, int capacity) {
        columns = new double[width][capacity];
    }

    void add(byte[] packed) {
        tile[size++ - turned] = packed;
        if (size - turned == TILE) {
            turnTile();
        }
    }

    double[] column(int place) {
        if (turned < size) {
            turnTile();
        }
        return columns[place];
    }

    private void turnTile() {
        for (int c = 0; c < columns.length; c++) {
            double[] column = columns[c];
            for (int i = turned; i < size; i++) {
                column[i] = PackedDoubles.get(tile[i - turned], c);
            }
        }
        turned = size;
    }

    void clear() {
        size = 0;
        turned = 0;
    }
}
