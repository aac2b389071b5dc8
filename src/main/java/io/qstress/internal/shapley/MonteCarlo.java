package io.qstress.internal.shapley;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;

import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.marginal.Copula;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RepeatedScoring;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Rewrite;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Double Monte Carlo from a Gaussian copula. A <i>group</i> is some rows that share the draws of a coalition's columns,
 * and the variance of their outputs estimates that coalition's cost. The same numbers serve every coalition and θ.
 */
record MonteCarlo(Game game, Copula copula, int[] columns, int outer, int inner, int blocks) implements Serializable {
    /** The draws for Var(Y) are taken in groups of this size, with no column held. */
    private static final int BLOCK = 50;

    private static final int USUAL_OUTER = 20_000;
    private static final long ROWS_PER_TASK = 1 << 20;
    private static final String GROUP = Sql.HIDDEN + "group";

    /**
     * Empty where more than one draw in a thousand is unscored, since the conditional laws are then not the scored
     * rows'.
     */
    static Optional<Effects.Estimate> estimate(
            Shapley request, Game game, List<Field> players, BoundModel model, Rewrite rewrite) {
        Table table = rewrite.table();
        int outer = game.sampled()
                ? Math.max(1, request.outer().orElse(USUAL_OUTER) / game.orders())
                : whole(request.outer().orElse(game.share(USUAL_OUTER)));
        int[] columns = players.stream().mapToInt(table.fields()::indexOf).toArray();
        int blocks = whole((request.variance() + BLOCK - 1) / BLOCK);
        Copula copula = new Copula(requireNonNull(table.sample()));
        MonteCarlo plan = new MonteCarlo(game, copula, columns, outer, request.inner(), blocks);
        long groups = plan.blocks + (long) game.coalitions() * outer;
        long cores = table.spark().sparkContext().defaultParallelism();
        int tasks = (int) Math.min(100_000, Math.max(2 * cores, groups * plan.inner / ROWS_PER_TASK));
        JavaRDD<Row> draws = table.spark().range(0, groups, 1, tasks).javaRDD().flatMap(plan.new Draws());
        Dataset<Row> rows =
                table.spark().createDataFrame(draws, table.rows().schema().add(GROUP, DataTypes.LongType));
        Task task = model.task();

        int variants = rewrite.variants().size();
        JavaRDD<Gains> parts = Scoring.of(List.of(model), RowValues.NONE, rewrite)
                .over(rows)
                .rows(List.of(col(GROUP)))
                .mapPartitions(
                        scored -> List.of(plan.gains(scored, task, variants)).iterator());
        Gains gains = new Gains(variants, game.players()).merge(parts);
        if (1000 * gains.unscored > groups * plan.inner) {
            return Optional.empty();
        }
        String method = "double Monte Carlo over " + game.describe() + ", with " + Numbers.count((long) blocks * BLOCK)
                + " draws for the variance, and " + Numbers.count(outer) + " outer and " + Numbers.count(plan.inner)
                + " inner draws for each";
        return Optional.of(new Effects.Estimate(gains, method));
    }

    /** Rounds up, so that all batches are alike. */
    private static int whole(int draws) {
        return (draws + Game.BATCHES - 1) / Game.BATCHES * Game.BATCHES;
    }

    /** A group's coalition, or -1 for the empty one. */
    private int coalition(long group) {
        return group < blocks ? -1 : (int) ((group - blocks) / outer);
    }

    /** The columns in the order of their draws, the held ones first, and their Cholesky factor. */
    private record Conditioning(int coalition, int held, int[] order, double[][] factor) {}

    private Conditioning condition(int coalition) {
        int[] members = coalition < 0 ? new int[0] : game.members(coalition);
        int[] held = IntStream.of(members).map(p -> columns[p]).sorted().toArray();
        int[] order = IntStream.concat(IntStream.of(held), IntStream.range(0, copula.size()))
                .distinct()
                .toArray();
        return new Conditioning(coalition, held.length, order, copula.factor(order));
    }

    /** Draws each group's rows. A task has a copy of its own, which keeps the conditioning while the coalition stays. */
    private final class Draws implements FlatMapFunction<Long, Row> {

        private transient @Nullable Conditioning given;

        @Override
        public Iterator<Row> call(Long group) {
            if (given == null || given.coalition() != coalition(group)) {
                given = condition(coalition(group));
            }
            return draw(group, given).iterator();
        }
    }

    private List<Row> draw(long group, Conditioning given) {
        boolean empty = given.coalition() < 0;
        long stream = empty ? -1 : game.sampled() ? game.orderOf(given.coalition()) : 0;
        long key = Hash.of(Hash.of(~game.seed(), stream), empty ? group : (group - blocks) % outer);
        int[] order = given.order();
        double[] draws = new double[order.length];
        Object[] values = new Object[order.length + 1];
        values[order.length] = group;
        List<Row> rows = new ArrayList<>();
        for (int i = 0; i < (empty ? BLOCK : inner); i++) {
            for (int at = i == 0 ? 0 : given.held(); at < order.length; at++) {
                draws[at] = Copula.draw(at < given.held() ? key : Hash.of(key, -1L - i), order[at]);
                values[order[at]] = copula.value(order, given.factor(), draws, at);
            }
            rows.add(RowFactory.create(values.clone()));
        }
        return rows;
    }

    private Gains gains(Iterator<Row> rows, Task task, int variants) {
        Response response = new Response(task);
        Gains gains = new Gains(variants, game.players());
        double[][] outputs = new double[variants][Math.max(BLOCK, inner)];
        double[] row = new double[variants];
        int[] sizes = new int[variants];
        int current = -1;
        double[] weights = {};
        while (rows.hasNext()) {
            Arrays.fill(sizes, 0);
            long group = -1;
            for (int i = 0; i == 0 || i < (group < blocks ? BLOCK : inner); i++) {
                Row next = rows.hasNext() ? rows.next() : null;
                if (next == null || (i > 0 && next.getLong(2) != group)) {
                    throw RepeatedScoring.dropped();
                }
                group = next.getLong(2);
                response.read(next, row);
                boolean scored = true;
                for (int v = 0; v < variants; v++) {
                    outputs[v][sizes[v]] = row[v];
                    sizes[v] += Double.isNaN(row[v]) ? 0 : 1;
                    scored &= !Double.isNaN(row[v]);
                }
                gains.unscored += scored ? 0 : 1;
            }
            if (coalition(group) != current) {
                current = coalition(group);
                weights = current < 0 ? weights : game.weights(current);
            }
            int batch =
                    current >= 0 && game.sampled() ? game.batchOf(game.orderOf(current)) : (int) (group % Game.BATCHES);
            for (int v = 0; v < variants; v++) {
                double cost = sizes[v] > 1 ? Response.variance(outputs[v], sizes[v], task == Task.MULTICLASS) : 0;
                if (current < 0) {
                    gains.addVariance(v, batch, cost / blocks);
                } else {
                    gains.add(v, batch, cost / outer, weights);
                }
            }
        }
        return gains;
    }
}
