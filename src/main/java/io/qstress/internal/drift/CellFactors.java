package io.qstress.internal.drift;

import io.qstress.internal.metric.RowFactors;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Lists;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A factor for each cell of some columns. A row's weight is multiplied by the factors of its cells.
 *
 * @param columns the columns' places among the cells of a kept block
 * @param factors by column and cell
 */
record CellFactors(int[] columns, double[][] factors) implements RowFactors {
    @Override
    public void fill(ScoredBlock block, double[] logs, double[] into) {
        Arrays.fill(into, 0, block.size(), 1);
        multiply(block.cells(), into, block.size());
    }

    /** The factors of the column at a place in the block. */
    double[] of(int column) {
        return factors[Lists.indexes(columns.length, c -> columns[c] == column)[0]];
    }

    /** A zero for each cell. */
    double[][] zeros() {
        return Stream.of(factors).map(own -> new double[own.length]).toArray(double[][]::new);
    }

    /** Multiplies each row's weight by its factors. Four columns go at a time, so that a weight is fetched less often. */
    void multiply(short[][] cells, double[] weights, int size) {
        int c = 0;
        for (; c + 3 < columns.length; c += 4) {
            multiplyByFour(cells, c, weights, size);
        }
        for (; c < columns.length; c++) {
            short[] own = cells[columns[c]];
            double[] factor = factors[c];
            for (int i = 0; i < size; i++) {
                weights[i] *= factor[own[i]];
            }
        }
    }

    private void multiplyByFour(short[][] cells, int first, double[] weights, int size) {
        short[] a = cells[columns[first]];
        short[] b = cells[columns[first + 1]];
        short[] c = cells[columns[first + 2]];
        short[] d = cells[columns[first + 3]];
        double[] ofA = factors[first];
        double[] ofB = factors[first + 1];
        double[] ofC = factors[first + 2];
        double[] ofD = factors[first + 3];
        for (int i = 0; i < size; i++) {
            weights[i] *= (ofA[a[i]] * ofB[b[i]]) * (ofC[c[i]] * ofD[d[i]]);
        }
    }
}
