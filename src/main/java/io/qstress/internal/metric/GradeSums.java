package io.qstress.internal.metric;

import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The scored rows by their rating grade, and by the one that they have at the baseline. */
final class GradeSums implements Sums<GradeSums> {
    static final Kind<GradeSums> KIND =
            new Kind<>(GradeSums.class, (task, capacity) -> new GradeSums(Numbers.array(task.grades())));

    private final double[] edges;

    /** By the baseline's grade and this one. One more row holds those that the baseline cannot score. */
    private final double[][] weights;

    private GradeSums(double[] edges) {
        this.edges = edges;
        weights = new double[edges.length + 2][edges.length + 1];
    }

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i)) {
                weights[Double.isNaN(block.baseline[i]) ? edges.length + 1 : grade(block.baseline[i])][
                                grade(block.scores[i])] +=
                        block.weights[i];
            }
        }
    }

    private int grade(double score) {
        return grade(edges, score);
    }

    /** A grade includes its upper edge. */
    static int grade(double[] edges, double score) {
        int grade = 0;
        for (double edge : edges) {
            grade += score > edge ? 1 : 0;
        }
        return grade;
    }

    @Override
    public void merge(GradeSums other) {
        for (int g = 0; g < weights.length; g++) {
            for (int now = 0; now <= edges.length; now++) {
                weights[g][now] += other.weights[g][now];
            }
        }
    }

    /** The weight that is now in each grade. */
    double[] totals() {
        return IntStream.rangeClosed(0, edges.length)
                .mapToDouble(
                        now -> Stream.of(weights).mapToDouble(row -> row[now]).sum())
                .toArray();
    }

    /** Writes the share that has left its grade, and the migration matrix. */
    void write(String name, FigureWriter out) {
        int grades = edges.length + 1;
        double changed = Numbers.sum(grades, was -> Numbers.sum(grades, now -> now == was ? 0 : weights[was][now]));
        out.changeRate(name, changed, Arrays.stream(totals()).sum());
        out.figures().migration.addAll(Lists.indexed(grades, was -> Numbers.list(weights[was])));
    }
}
