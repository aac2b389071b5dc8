package io.qstress.internal.trees;

import java.util.function.IntConsumer;

/** Finds the rows in which the library's own rounding of the margins could change a decision, or take a score across an edge. */
final class Doubts {
    private final TreeOutput output;
    private final Forest forest;
    private final double[] edges;
    private final boolean[] marked;
    private boolean any;

    Doubts(Trees trees, double[] edges, int room) {
        output = trees.output();
        forest = trees.forest();
        this.edges = edges;
        marked = new boolean[room];
    }

    /** Looks at the margins before the link. {@code offset} is the greatest size of any offset among the rows. */
    void markMargins(double[][] margins, int rows, double offset) {
        if (output.paired() || output.link() == Link.STEP) {
            double flat = 16 * forest.unit() * output.divisor() / Math.abs(output.slope());
            markNear(output.turningMargin(), forest.roundingBound(offset) + flat, margins[0], rows);
        }
    }

    /** Looks at the scores of all outputs, and at the wanted ones. */
    void markScores(double[][] all, int[] chosen, double[] wanted, int rows, double offset) {
        double error = forest.roundingBound(offset);
        for (double edge : edges) {
            markNear(edge, output.slack(edge, error, forest.unit()), wanted, rows);
        }
        for (int row = 0; all.length > 1 && row < rows; row++) {
            double best = all[chosen[row]][row];
            double near = best - 2 * output.slack(best, error, forest.unit());
            int rivals = 0;
            for (double[] own : all) {
                rivals += own[row] >= near ? 1 : 0;
            }
            marked[row] |= rivals > 1;
            any |= rivals > 1;
        }
    }

    private void markNear(double edge, double slack, double[] values, int rows) {
        for (int row = 0; row < rows; row++) {
            if (Math.abs(values[row] - edge) <= slack) {
                marked[row] = true;
                any = true;
            }
        }
    }

    /** Hands over the marked rows, and clears the marks. */
    void take(IntConsumer taker) {
        for (int row = 0; any && row < marked.length; row++) {
            if (marked[row]) {
                marked[row] = false;
                taker.accept(row);
            }
        }
        any = false;
    }
}
