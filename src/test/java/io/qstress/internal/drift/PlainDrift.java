package io.qstress.internal.drift;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.Sparks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/** A seeded pair of tables with ties, gaps and weights, and a drift's parts as a textbook has them. NaN is a missing value. */
record PlainDrift(Period earlier, Period later) {
    /** The model does not read {@code unread}, and {@code still} has the same distribution in both tables. */
    static final List<String> COLUMNS = List.of("a", "b", "still", "unread");

    static final String SCORE = "coalesce(a, 1) * b / 4 + if(still > 2 AND b > 0, 1D, 0D)";
    static final double THRESHOLD = 0.75;

    record Period(double[][] x, double[] weights, double[] labels) {
        /** The later period has each of the earlier one's weights, gaps and values of {@code still} twice. */
        static Period of(int seed, int copies, double drift) {
            int rows = 300 * copies;
            Random random = new Random(new Random(31L * seed + copies).nextLong());
            double[] common = Numbers.array(rows, i -> random.nextGaussian());
            double[][] x = {
                Numbers.array(
                        rows,
                        i -> i % 20 == 0 ? Double.NaN : Math.exp((common[i] + random.nextGaussian()) / 2 + drift)),
                Numbers.array(
                        rows,
                        i -> Math.rint(Math.min(3, Math.max(0, 1 + common[i] / 2 + random.nextGaussian() - drift)))),
                Numbers.array(rows, i -> i % 300 % 7),
                Numbers.array(rows, i -> common[i] / 2 + random.nextGaussian() + drift)
            };
            return new Period(
                    x,
                    Numbers.array(rows, i -> seed % 2 == 0 ? 1 : 0.25 + i % 3),
                    Numbers.array(rows, i -> score(x, i) + random.nextGaussian() > 1 ? 1 : 0));
        }

        Dataset<Row> rows(int partitions) {
            return Sparks.table(
                    "a DOUBLE, b INT, still INT, unread DOUBLE, w DOUBLE, y INT",
                    Lists.indexed(
                            weights.length,
                            i -> RowFactory.create(
                                    Double.isNaN(x[0][i]) ? null : x[0][i],
                                    (int) x[1][i],
                                    (int) x[2][i],
                                    x[3][i],
                                    weights[i],
                                    (int) labels[i])),
                    partitions);
        }

        double metric(String name) {
            return PlainMetrics.mean(weights, i -> switch (name) {
                case "mean" -> score(x, i);
                case "positiveRate" -> score(x, i) > THRESHOLD ? 1 : 0;
                default -> PlainMetrics.is(score(x, i) > THRESHOLD ? 1 : 0, labels[i]);
            });
        }
    }

    static PlainDrift of(int seed) {
        return new PlainDrift(Period.of(seed, 1, 0), Period.of(seed, 2, 0.15 * (seed % 5) - 0.35));
    }

    private static double score(double[][] x, int i) {
        return (Double.isNaN(x[0][i]) ? 1 : x[0][i]) * x[1][i] / 4 + (x[2][i] > 2 && x[1][i] > 0 ? 1 : 0);
    }

    /** The earlier rows, in which each value of some columns is the later left quantile at its mid-rank. */
    Period moved(Set<Integer> columns) {
        double[][] x = earlier.x.clone();
        for (int c : columns) {
            double[] own = earlier.x[c];
            x[c] = Arrays.stream(own)
                    .map(value -> Double.isNaN(value)
                            ? value
                            : PlainMetrics.quantile(
                                    later.x[c],
                                    later.weights,
                                    (PlainMetrics.cdf(own, earlier.weights, Math.nextDown(value))
                                                    + PlainMetrics.cdf(own, earlier.weights, value))
                                            / 2))
                    .toArray();
        }
        return new Period(x, earlier.weights, earlier.labels);
    }

    /** The earlier rows, raked to the later shares of some columns' cells. */
    Period reweighted(Set<Integer> columns) {
        double[] weights = earlier.weights.clone();
        List<int[]> cells = Lists.map(columns, c -> cells(earlier, c));
        List<double[]> targets = Lists.map(columns, c -> shares(cells(later, c), later.weights));
        for (int step = 0; step < 200 * cells.size(); step++) {
            int[] own = cells.get(step % cells.size());
            double[] target = targets.get(step % cells.size());
            double[] now = shares(own, weights);
            Arrays.setAll(weights, i -> weights[i] * target[own[i]] / now[own[i]]);
        }
        return new Period(earlier.x, weights, earlier.labels);
    }

    private int[] cells(Period period, int c) {
        double[] edges = PlainMetrics.deciles(earlier.x[c], earlier.weights);
        return Arrays.stream(period.x[c])
                .mapToInt(value -> Double.isNaN(value) ? 20 : (int) PlainMetrics.bin(value, edges))
                .toArray();
    }

    private static double[] shares(int[] cells, double[] weights) {
        double[] shares = new double[21];
        IntStream.range(0, cells.length).forEach(i -> shares[cells[i]] += weights[i]);
        return MathArrays.normalizeArray(shares, 1);
    }

    double psi(int c) {
        double[] before = shares(cells(earlier, c), earlier.weights);
        double[] after = shares(cells(later, c), later.weights);
        return Numbers.sum(
                before.length,
                k -> before[k] + after[k] == 0 ? 0 : (after[k] - before[k]) * Math.log(after[k] / before[k]));
    }

    /** What each of some players adds to those before it, on average over all their orders. */
    static double[] shapley(int players, ToDoubleFunction<Set<Integer>> worth) {
        Map<Set<Integer>, Double> known = new HashMap<>();
        List<List<Integer>> orders = List.of(List.of());
        for (int step = 0; step < players; step++) {
            orders = Lists.flatMap(
                    orders,
                    order -> IntStream.range(0, players)
                            .boxed()
                            .filter(c -> !order.contains(c))
                            .map(c -> Lists.concat(order, List.of(c)))
                            .toList());
        }
        double[] values = new double[players];
        for (List<Integer> order : orders) {
            for (int k = 0; k < players; k++) {
                values[order.get(k)] +=
                        (known.computeIfAbsent(Set.copyOf(order.subList(0, k + 1)), worth::applyAsDouble)
                                        - known.computeIfAbsent(Set.copyOf(order.subList(0, k)), worth::applyAsDouble))
                                / orders.size();
            }
        }
        return values;
    }
}
