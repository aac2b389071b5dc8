package io.qstress.internal.shapley;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Shapley;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Rewrite;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/** Estimates each coalition's cost as the mean variance of the output among a row's nearest neighbours in its columns. */
record Neighbours(Game game, int k, int queries) implements Serializable {
    private static final int LEAST_QUERIES = 2000;
    /** Sampled orders search from about this many rows, counted once for each column. */
    private static final int SEARCHES = 200_000;

    static Effects.Estimate estimate(
            Shapley request, Game game, List<Field> players, BoundModel model, Rewrite rewrite) {
        Points points = Points.sample(request.rows(), players, model, rewrite, game.seed());
        int n = points.size();
        if (n <= request.neighbours()) {
            throw new InvalidJobException("Cannot estimate Shapley effects from " + n + " scored rows with "
                    + request.neighbours() + " neighbours: give more rows, or fewer neighbours.");
        }
        int queries = game.sampled()
                ? Math.max(1, Math.min(n, SEARCHES / game.players()) / game.orders())
                : Math.min(n, Math.max(LEAST_QUERIES, game.share(n)));
        Neighbours plan = new Neighbours(game, request.neighbours(), queries);
        JavaSparkContext context = Stages.context(rewrite.table().rows());
        Broadcast<Points> shared = context.broadcast(points);
        int jobs = game.sampled() ? game.orders() : game.coalitions();
        int tasks = Math.max(1, Math.min(jobs, 8 * context.defaultParallelism()));
        List<Integer> numbers =
                new ArrayList<>(IntStream.range(0, tasks).boxed().toList());
        JavaRDD<Gains> parts =
                context.parallelize(numbers, tasks).map(task -> plan.run(shared.value(), task, tasks, jobs));
        Gains gains = plan.whole(points).merge(parts);
        shared.destroy();
        gains.unscored = points.unscored;
        String among = "the " + plan.k + " nearest neighbours among " + Numbers.count(n) + " rows";
        return new Effects.Estimate(gains, among + ", over " + game.describe());
    }

    /** The empty coalition, in which all rows are neighbours. */
    private Gains whole(Points points) {
        Gains gains = new Gains(points.outputs.length, game.players());
        int[] all = IntStream.range(0, points.size()).toArray();
        double[] terms = new double[all.length];

        for (int v = 0; v < points.outputs.length; v++) {
            double variance = points.variance(v, all, 0, terms);
            for (int row = 0; row < (game.sampled() ? Game.BATCHES : all.length); row++) {
                gains.addVariance(v, row % Game.BATCHES, game.sampled() ? variance / Game.BATCHES : terms[row]);
            }
        }
        return gains;
    }

    private Gains run(Points points, int task, int tasks, int jobs) {
        Gains gains = new Gains(points.outputs.length, game.players());
        for (int job = task; job < jobs; job += tasks) {
            if (game.sampled()) {
                order(points, job, gains);
            } else {
                subset(points, job, gains);
            }
        }
        return gains;
    }

    /** A term goes to the batch of the row whose output it squares, since that is where its noise comes from. */
    private void subset(Points points, int coalition, Gains gains) {
        int[] members = game.members(coalition);
        double[] weights = game.weights(coalition);
        int[] queried = IntStream.range(0, queries)
                .map(q -> (int) ((long) q * points.size() / queries))
                .toArray();
        int[] nearest = {};
        double[] terms = new double[k];
        for (int v = 0; v < points.outputs.length; v++) {
            if (v == 0 || !points.same(v - 1, v, members)) {
                nearest = new KdTree(points.axes(v, members)).nearest(queried, k, game.seed());
            }
            double[] costs = new double[Game.BATCHES];
            for (int from = 0; from < nearest.length; from += k) {
                points.variance(v, nearest, from, terms);
                for (int j = 0; j < k; j++) {
                    costs[nearest[from + j] % Game.BATCHES] += terms[j];
                }
            }
            for (int batch = 0; batch < costs.length; batch++) {
                gains.add(v, batch, costs[batch] / queries, weights);
            }
        }
    }

    /** An index is no help in many dimensions. So an order searches from a few rows, and adds one column at a time. */
    private void order(Points points, int index, Gains gains) {
        int[] order = game.order(index);
        int steps = order.length - 1;
        int variants = points.outputs.length;
        int unmoved = (int) IntStream.range(0, steps)
                .takeWhile(j -> IntStream.range(1, variants).allMatch(v -> points.same(0, v, order[j])))
                .count();
        double[][] costs = new double[steps][variants];
        double[] terms = new double[k];
        for (int q = 0; q < queries; q++) {
            int row = Math.floorMod(Hash.of(Hash.of(~game.seed(), index), q), points.size());
            RowDistances common = new RowDistances(new double[points.size()], row, k, game.seed());
            for (int j = 0; j < unmoved; j++) {
                int[] nearest = common.add(points.axes[0][order[j]]);
                for (int v = 0; v < variants; v++) {
                    costs[j][v] += points.variance(v, nearest, 0, terms);
                }
            }
            for (int v = 0; v < variants && unmoved < steps; v++) {
                RowDistances own = common.copy();
                for (int j = unmoved; j < steps; j++) {
                    costs[j][v] += points.variance(v, own.add(points.axes[v][order[j]]), 0, terms);
                }
            }
        }
        for (int j = 0; j < steps; j++) {
            double[] weights = game.weights(index * steps + j);
            for (int v = 0; v < variants; v++) {
                gains.add(v, game.batchOf(index), costs[j][v] / queries, weights);
            }
        }
    }
}
