package io.qstress.internal.search.worst;

import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.WeightIs;
import io.qstress.api.Worst;
import io.qstress.api.WorstResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.References;
import io.qstress.testing.Sparks;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.interpolation.LinearInterpolator;
import org.apache.commons.math3.analysis.polynomials.PolynomialSplineFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded tables with ties, gaps and weights, under models that jump. {@code -Dsearches=100} runs more of them. */
class WorstPropertiesTest {
    private static final List<String> COLUMNS = List.of("a", "b", "c");
    private static final int ROWS = 500;

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("searches", 4));
    }

    /** A table and a model, which is a sum of steps and a smooth part, both in SQL and in plain Java. */
    private record Case(double[][] columns, double[] weights, double[][] steps, double smooth) {
        static Case of(int seed) {
            Random random = new Random(new Random(seed).nextLong());
            double[][] columns = {
                Numbers.array(ROWS, i -> i % 17 == 0 ? Double.NaN : Math.exp(random.nextGaussian())),
                Numbers.array(ROWS, i -> Math.rint(Math.max(0, 2 * random.nextGaussian()))),
                Numbers.array(ROWS, i -> Math.rint(40 + 12 * random.nextGaussian()))
            };
            double[][] steps = new double[6][];
            Arrays.setAll(steps, s ->
                    new double[] {columns[s % 3][1 + 17 * s], columns[(s + 1) % 3][2 + 17 * s], random.nextGaussian()});
            return new Case(
                    columns,
                    Numbers.array(ROWS, i -> seed % 2 == 0 ? 1 : 0.25 + random.nextInt(4)),
                    steps,
                    seed % 3 == 0 ? 0 : 0.3);
        }

        Dataset<Row> rows(int partitions) {
            return Sparks.table(
                    "id INT, a DOUBLE, b INT, c INT, w DOUBLE",
                    Lists.indexed(
                            ROWS,
                            i -> RowFactory.create(
                                    i,
                                    Double.isNaN(columns[0][i]) ? null : columns[0][i],
                                    (int) columns[1][i],
                                    (int) columns[2][i],
                                    weights[i])),
                    partitions);
        }

        Stress job(Dataset<Row> rows) {
            String sql = IntStream.range(0, steps.length)
                    .mapToObj(s -> "if(" + COLUMNS.get(s % 3) + " >= " + steps[s][0] + "D AND "
                            + COLUMNS.get((s + 1) % 3) + " <= " + steps[s][1] + "D, " + steps[s][2] + "D, 0D)")
                    .collect(Collectors.joining(" + ", smooth + "D * sin(c / 9) + ", ""));
            return Stress.of(Input.of(rows).weight("w").weightIs(WeightIs.AMOUNT))
                    .model(Model.sql(sql))
                    .theta(1);
        }

        double meanScore(double[][] x, double[] under) {
            return PlainMetrics.mean(
                    under,
                    i -> smooth * Math.sin(x[2][i] / 9)
                            + Numbers.sum(
                                    steps.length,
                                    s -> x[s % 3][i] >= steps[s][0] && x[(s + 1) % 3][i] <= steps[s][1]
                                            ? steps[s][2]
                                            : 0));
        }

        double sd(int c) {
            double mean = PlainMetrics.mean(weights, i -> columns[c][i]);
            return Math.sqrt(PlainMetrics.mean(weights, i -> Math.pow(columns[c][i] - mean, 2)));
        }

        double size(int c, double[] moved) {
            return Math.sqrt(PlainMetrics.mean(weights, i -> Math.pow(moved[i] - columns[c][i], 2))) / sd(c);
        }

        /** Every knot shifted alike within the range, linear between the knots, and perhaps snapped. */
        double[] shifted(int c, double by, boolean snap) {
            double[] knots = IntStream.rangeClosed(0, 20)
                    .mapToDouble(k -> PlainMetrics.quantile(columns[c], weights, k / 20.0))
                    .distinct()
                    .toArray();
            double[] to = Arrays.stream(knots)
                    .map(x -> Math.max(knots[0], Math.min(knots[knots.length - 1], x + by)))
                    .toArray();
            PolynomialSplineFunction map = new LinearInterpolator().interpolate(knots, to);
            return Arrays.stream(columns[c])
                    .map(x -> Double.isNaN(x) ? x : snap ? nearest(c, map.value(x)) : map.value(x))
                    .toArray();
        }

        private double nearest(int c, double aim) {
            return Arrays.stream(columns[c])
                    .filter(Double::isFinite)
                    .reduce((x, y) -> Math.abs(y - aim) < Math.abs(x - aim) ? y : x)
                    .orElseThrow();
        }
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theWorstMoveIsAllowedRepeatableAndBeatsEveryShift(int seed) {
        Case given = Case.of(seed);
        double budget = 0.07 * (1 + seed % 5);
        boolean snap = seed % 4 != 3;
        int sign = seed % 3 == 1 ? -1 : 1;
        Worst search = (sign > 0 ? Worst.raise("mean") : Worst.lower("mean"))
                .budget(budget)
                .snap(snap);
        Audit audit = given.job(given.rows(2)).worst(search).audit();
        WorstResults found = audit.results().worst();
        double[][] moved =
                COLUMNS.stream().map(column -> values(audit.rows(1), column)).toArray(double[][]::new);

        assertThat(Math.sqrt(Numbers.sum(3, c -> Math.pow(given.size(c, moved[c]), 2))))
                .isCloseTo(found.size(), within(1e-12))
                .isLessThanOrEqualTo(budget);
        assertThat(found.value()).isCloseTo(given.meanScore(moved, given.weights), within(1e-12));
        for (int c = 0; c < 3; c++) {
            double[] before = given.columns[c];
            double[] after = moved[c];
            double[] inOrder = IntStream.range(0, ROWS)
                    .filter(i -> !Double.isNaN(before[i]))
                    .boxed()
                    .sorted(Comparator.comparingDouble(i -> before[i]))
                    .mapToDouble(i -> after[i])
                    .toArray();
            assertThat(inOrder).isSorted();
            assertThat(inOrder[0]).isGreaterThanOrEqualTo(References.quantile(before, 0));
            assertThat(inOrder[inOrder.length - 1]).isLessThanOrEqualTo(References.quantile(before, 1));
            if (snap) {
                assertThat(before).contains(inOrder);
            }
            for (int side : new int[] {-1, 1}) {
                double[][] shifted = given.columns.clone();
                shifted[c] = given.shifted(c, side * budget * given.sd(c), snap);
                if (given.size(c, shifted[c]) <= budget) {
                    assertThat(sign * given.meanScore(shifted, given.weights))
                            .isLessThanOrEqualTo(sign * found.value() + 1e-12);
                }
            }
        }
        Results repeated = given.job(given.rows(3))
                .perturb(found.perturb().toArray(Perturbation[]::new))
                .run();
        assertThat(repeated.scenario(1).outcome().metric("mean")).isCloseTo(found.value(), within(1e-12));
        assertThat(given.job(given.rows(1).orderBy(functions.desc("c")).repartition(5))
                        .worst(search)
                        .run()
                        .worst()
                        .perturb())
                .isEqualTo(found.perturb());
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theWorstWeightsAreAProductOfTheirFactorsWithinTheBudget(int seed) {
        Case given = Case.of(seed);
        double budget = 0.02 * Math.pow(2.2, seed % 6);
        Worst search = Worst.raise("mean").budget(budget);
        Audit audit = given.job(given.rows(2)).mode(Mode.REWEIGHT).worst(search).audit();
        WorstResults found = audit.results().worst();
        double[] weights = values(audit.rows(1), "qstress_weight");
        assertThat(Arrays.stream(weights).sum())
                .isCloseTo(Arrays.stream(given.weights).sum(), within(1e-8));
        assertThat(PlainMetrics.mean(weights, i -> Math.log(weights[i] / given.weights[i])))
                .isCloseTo(found.size(), within(1e-10))
                .isBetween(0.999 * budget, budget);
        assertThat(found.value())
                .isCloseTo(given.meanScore(given.columns, weights), within(1e-12))
                .isGreaterThan(found.baseline());
        WorstResults.WeightedCell gaps = Lists.first(
                        Lists.flatMap(found.columns(), WorstResults.FoundColumn::cells),
                        cell -> cell.cell().equals("(missing)"))
                .orElseThrow();
        assertThat(gaps.after()).isCloseTo(PlainMetrics.mean(weights, i -> i % 17 == 0 ? 1 : 0), within(1e-12));
        WorstResults again = given.job(
                        given.rows(1).orderBy(functions.desc("c")).repartition(5))
                .mode(Mode.REWEIGHT)
                .worst(search)
                .run()
                .worst();
        assertThat(new double[] {again.value(), again.heldOut()})
                .containsExactly(new double[] {found.value(), found.heldOut()}, within(1e-12));
    }
}
