package io.qstress.internal.drift;

import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.MathArrays;

/** The weight in each cell of some sets of columns, under each set's trial factors. */
final class CellSums implements BlockSums<CellSums> {
    /** By set, column and cell, once these sums are packed. Until then the cells are the joint ones. */
    final double[][][] weights;

    /** By set, the sum of the squares of the rows' weights. */
    final double[] squares;

    private final transient JointCells joint;
    private final transient RowWeights rows;

    CellSums(List<CellFactors> trials, RowWeights rows) {
        joint = new JointCells(trials);
        this.rows = rows;
        weights = joint.joined().stream().map(CellFactors::zeros).toArray(double[][][]::new);
        squares = new double[trials.size()];
    }

    @Override
    public void add(ScoredBlock block) {
        int size = block.size();
        double[] given = rows.of(block);
        double[] own = new double[size];
        short[][] all = joint.of(block.cells(), size);
        for (int t = 0; t < squares.length; t++) {
            CellFactors trial = joint.joined().get(t);
            System.arraycopy(given, 0, own, 0, size);
            trial.multiply(all, own, size);
            squares[t] += sumOfSquares(own);
            int[] columns = trial.columns();
            int c = 0;
            for (; c + 3 < columns.length; c += 4) {
                addToFour(all, columns, c, own, weights[t]);
            }
            for (; c < columns.length; c++) {
                short[] cells = all[columns[c]];
                double[] sums = weights[t][c];
                for (int i = 0; i < size; i++) {
                    sums[cells[i]] += own[i];
                }
            }
        }
    }

    /** An addition to a cell waits for the last one to that cell, so four columns take turns. */
    private static void addToFour(short[][] cells, int[] columns, int first, double[] rows, double[][] sums) {
        short[] a = cells[columns[first]];
        short[] b = cells[columns[first + 1]];
        short[] c = cells[columns[first + 2]];
        short[] d = cells[columns[first + 3]];
        double[] ofA = sums[first];
        double[] ofB = sums[first + 1];
        double[] ofC = sums[first + 2];
        double[] ofD = sums[first + 3];
        for (int i = 0; i < rows.length; i++) {
            double weight = rows[i];
            ofA[a[i]] += weight;
            ofB[b[i]] += weight;
            ofC[c[i]] += weight;
            ofD[d[i]] += weight;
        }
    }

    private static double sumOfSquares(double[] values) {
        double sum = 0;
        int i = 0;
        for (; i + 3 < values.length; i += 4) {
            sum += (values[i] * values[i] + values[i + 1] * values[i + 1])
                    + (values[i + 2] * values[i + 2] + values[i + 3] * values[i + 3]);
        }
        for (; i < values.length; i++) {
            sum += values[i] * values[i];
        }
        return sum;
    }

    @Override
    public void pack() {
        Arrays.setAll(weights, t -> joint.split(t, weights[t]));
    }

    @Override
    public void merge(CellSums other) {
        for (int t = 0; t < squares.length; t++) {
            squares[t] += other.squares[t];
            for (int c = 0; c < weights[t].length; c++) {
                weights[t][c] = MathArrays.ebeAdd(weights[t][c], other.weights[t][c]);
            }
        }
    }
}
