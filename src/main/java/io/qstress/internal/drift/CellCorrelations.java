package io.qstress.internal.drift;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.util.MathArrays;

/**
 * How the cells of different columns go together in the input. A factor on one column's cell moves the shares of the others by as much, so
 * a step that allows for this saves most of the passes where the columns are correlated. It changes the way to the weights, and not the weights.
 */
final class CellCorrelations {
    /** Columns are taken until they have so many cells, those with the fewest first. The others count as independent. */
    private static final int MOST_CELLS = 800;

    /** It keeps the matrix invertible where one column repeats another. */
    private static final double RIDGE = 0.01;

    private static final int MOST_STEPS = 40;
    private static final double SQUARED_RESIDUAL = 1e-5;

    /** Where each column's cells start in the matrix, by the column's place in a kept block. */
    private final Map<Integer, Integer> starts = new HashMap<>();

    /** By cell and cell. It is 0 within a column. */
    private final double[][] matrix;

    /** One pass over some columns of the kept blocks. */
    interface Pass {
        CellPairs run(int[] columns, int[] starts);
    }

    /** {@code sizes} gives the number of cells of some columns, by their places in a kept block. */
    CellCorrelations(Map<Integer, Integer> sizes, Pass pass) {
        int[] columns = sizes.keySet().stream()
                .sorted()
                .sorted(Comparator.comparing(column -> requireNonNull(sizes.get(column))))
                .mapToInt(column -> column)
                .toArray();
        int[] edges = new int[columns.length + 1];
        int taken = 0;
        for (; taken < columns.length; taken++) {
            edges[taken + 1] = edges[taken] + requireNonNull(sizes.get(columns[taken]));
            if (edges[taken + 1] > MOST_CELLS) {
                break;
            }
            starts.put(columns[taken], edges[taken]);
        }
        matrix = new double[edges[taken]][edges[taken]];
        double[][] shares = taken < 2 ? matrix : pass.run(Arrays.copyOf(columns, taken), edges).weights;
        for (int c = 0; c < taken; c++) {
            for (int j = edges[c]; j < edges[c + 1]; j++) {
                for (int k = edges[c + 1]; k < matrix.length; k++) {
                    double independent = Math.sqrt(shares[j][j] * shares[k][k]);
                    matrix[j][k] = independent > 0 ? shares[j][k] / independent - independent : 0;
                    matrix[k][j] = matrix[j][k];
                }
            }
        }
    }

    /** Multiplies a vector by the inverse of the correlations, roughly. The vector has each column's cells from one of {@code edges} to the next. */
    UnaryOperator<double[]> inverse(int[] columns, int[] edges) {
        int[] places = new int[edges[columns.length]];
        for (int c = 0; c < columns.length; c++) {
            Integer start = starts.get(columns[c]);
            for (int k = edges[c]; k < edges[c + 1]; k++) {
                places[k] = start == null ? -1 : start + k - edges[c];
            }
        }
        int[] taken = Lists.indexes(places.length, k -> places[k] >= 0);
        return columns.length < 2 ? vector -> vector : vector -> solve(places, taken, vector);
    }

    /** By conjugate gradients. */
    private double[] solve(int[] places, int[] taken, double[] vector) {
        double[] solution = new double[vector.length];
        double[] residual = vector.clone();
        double[] direction = vector;
        double squares = CurvatureMemory.dot(vector, vector);
        double enough = SQUARED_RESIDUAL * squares;
        for (int step = 0; step < MOST_STEPS && squares > enough; step++) {
            double[] image = times(places, taken, direction);
            double length = squares / CurvatureMemory.dot(direction, image);
            CurvatureMemory.addTimes(solution, length, direction);
            CurvatureMemory.addTimes(residual, -length, image);
            double last = squares;
            squares = CurvatureMemory.dot(residual, residual);
            direction = MathArrays.ebeAdd(residual, MathArrays.scale(squares / last, direction));
        }
        return solution;
    }

    private double[] times(int[] places, int[] taken, double[] vector) {
        double[] image = vector.clone();
        for (int j : taken) {
            double[] row = matrix[places[j]];
            double sum = 0;
            for (int k : taken) {
                sum += row[places[k]] * vector[k];
            }
            image[j] += (1 - RIDGE) * sum;
        }
        return image;
    }
}
