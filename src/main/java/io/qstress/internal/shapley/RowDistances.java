package io.qstress.internal.shapley;

import io.qstress.internal.marginal.Hash;

/** One row's squared distances to all rows, as columns are added. */
record RowDistances(double[] distances, int row, int k, long seed) {
    RowDistances copy() {
        return new RowDistances(distances.clone(), row, k, seed);
    }

    /** Adds a column, and returns the row itself and its k − 1 nearest others. Equal distances are broken by the seed. */
    int[] add(Axis[] axes) {
        for (Axis axis : axes) {
            double[] values = axis.values;
            double own = values[row];
            for (int i = 0; i < distances.length; i++) {
                distances[i] += axis.squared(values[i] - own);
            }
        }
        int[] nearest = new int[k];
        nearest[0] = row;
        int size = 1;
        double bound = Double.POSITIVE_INFINITY;
        for (int i = 0; i < distances.length; i++) {
            if (distances[i] <= bound && i != row && (size < k || nearer(i, nearest[k - 1]))) {
                int at = size < k ? size++ : k - 1;
                for (; at > 1 && nearer(i, nearest[at - 1]); at--) {
                    nearest[at] = nearest[at - 1];
                }
                nearest[at] = i;
                bound = size < k ? bound : distances[nearest[k - 1]];
            }
        }
        return nearest;
    }

    private boolean nearer(int a, int b) {
        return distances[a] != distances[b]
                ? distances[a] < distances[b]
                : Hash.of(seed + row, a) < Hash.of(seed + row, b);
    }
}
