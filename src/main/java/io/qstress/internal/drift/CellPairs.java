package io.qstress.internal.drift;

import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import org.apache.commons.math3.util.MathArrays;

/** The rows' weight in each pair of cells of some columns. */
final class CellPairs implements BlockSums<CellPairs> {
    /** By cell and cell. Each pair stands once, under its lower cell. */
    final double[][] weights;

    private final transient int[] columns;
    private final transient int[] starts;
    private final transient RowWeights given;

    /**
     * @param columns the columns' places among the cells of a kept block
     * @param starts where each column's cells start among all, and last their number
     */
    CellPairs(int[] columns, int[] starts, RowWeights given) {
        this.columns = columns;
        this.starts = starts;
        this.given = given;
        weights = new double[starts[columns.length]][starts[columns.length]];
    }

    @Override
    public void add(ScoredBlock block) {
        double[] own = given.of(block);
        for (int a = 0; a < columns.length; a++) {
            short[] first = block.cells()[columns[a]];
            for (int b = a; b < columns.length; b++) {
                short[] second = block.cells()[columns[b]];
                int row = starts[a];
                int place = starts[b];
                for (int i = 0; i < own.length; i++) {
                    weights[row + first[i]][place + second[i]] += own[i];
                }
            }
        }
    }

    @Override
    public void merge(CellPairs other) {
        Arrays.setAll(weights, cell -> MathArrays.ebeAdd(weights[cell], other.weights[cell]));
    }
}
