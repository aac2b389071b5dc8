package io.qstress.internal.shapley;

import io.qstress.internal.spark.Tree;
import java.io.Serializable;
import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;

/** Each input's part of the output's variance, by variant and batch. The tasks' gains add up. */
final class Gains implements Serializable {

    final double[][][] parts;
    /** Var(Y) itself, by variant and batch. The parts add up to it only within rounding. */
    final double[][] variances;

    long unscored;

    Gains(int variants, int players) {
        parts = new double[variants][Game.BATCHES][players];
        variances = new double[variants][Game.BATCHES];
    }

    /** The empty coalition's cost is Var(Y), and counts towards all players alike. The full one costs 0 by definition. */
    void addVariance(int variant, int batch, double cost) {
        double[] own = parts[variant][batch];
        Arrays.setAll(own, p -> own[p] + cost / own.length);
        variances[variant][batch] += cost;
    }

    void add(int variant, int batch, double cost, double[] weights) {
        double[] own = parts[variant][batch];
        for (int p = 0; p < own.length; p++) {
            own[p] += cost * weights[p];
        }
    }

    Gains merge(Gains other) {
        for (int v = 0; v < parts.length; v++) {
            for (int b = 0; b < Game.BATCHES; b++) {
                add(v, b, 1, other.parts[v][b]);
                variances[v][b] += other.variances[v][b];
            }
        }
        unscored += other.unscored;
        return this;
    }

    /** Takes in the gains of all tasks. */
    Gains merge(JavaRDD<Gains> tasks) {
        return Tree.merge(tasks, (long) Double.BYTES * parts.length * Game.BATCHES * parts[0][0].length, Gains::merge)
                .map(this::merge)
                .orElse(this);
    }
}
