package io.qstress.internal.metric;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.api.ValidationResults;
import io.qstress.api.WeightIs;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.References;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long")
class BaselineRanksTest {
    private static final Model FIRST = Model.sql("first").task(Task.BINARY).label("y");
    private static final Model SECOND = Model.sql("second").task(Task.BINARY);

    /** The first score has a heavy tie and gaps, the second has other gaps, and some labels are missing. */
    private static Dataset<Row> rows(long count) {
        return range(count, uniform(1) + " AS p", "1 + id % 3 AS w")
                .selectExpr(
                        "*",
                        "if(id % 19 = 0, null, least(p, 0.8D)) AS first",
                        "if(id % 23 = 0, null, (p + " + uniform(2) + ") / 2) AS second",
                        "if(id % 29 = 0, null, int(" + uniform(3) + " < p)) AS y");
    }

    /** DeLong's interval of the last model's AUC less that of any first one, over the rows that all score, by plain sorts. */
    private static double[] deLong(double[] labels, double[]... models) {
        IntPredicate scored = i -> Stream.of(models).noneMatch(scores -> Double.isNaN(scores[i]));
        double auc = 0;
        double variance = 0;
        for (int label : new int[] {0, 1}) {
            int[] own = Lists.indexes(labels.length, i -> labels[i] == label && scored.test(i));
            int[] others = Lists.indexes(labels.length, i -> labels[i] == 1 - label && scored.test(i));
            double[] placements = new double[own.length];
            for (double[] scores : models) {
                double[] sorted = IntStream.of(others)
                        .mapToDouble(i -> scores[i])
                        .sorted()
                        .toArray();
                Arrays.setAll(
                        placements,
                        k -> (below(sorted, scores[own[k]]) + below(sorted, Math.nextUp(scores[own[k]])))
                                        / 2.0
                                        / sorted.length
                                - placements[k]);
            }
            auc = StatUtils.mean(placements);
            variance += StatUtils.variance(placements) / own.length;
        }
        return new double[] {
            auc - 1.959963984540054 * Math.sqrt(variance), auc + 1.959963984540054 * Math.sqrt(variance)
        };
    }

    private static int below(double[] sorted, double value) {
        int low = 0;
        for (int high = sorted.length; low < high; ) {
            int middle = (low + high) / 2;
            low = sorted[middle] < value ? middle + 1 : low;
            high = sorted[middle] < value ? high : middle;
        }
        return low;
    }

    private static double[] ends(Results.Interval interval) {
        return new double[] {interval.low(), interval.high()};
    }

    @Test
    void aWeightCountsAsThatManyRows() {
        Dataset<Row> repeated = rows(900).selectExpr("id", "first", "second", "y", "explode(sequence(1, w))");
        double[] labels = values(repeated, "y");
        double[] first = values(repeated, "first");
        Results.Outcome found = Stress.of(Input.of(rows(900)).weight("w"))
                .model(FIRST)
                .challenger(SECOND)
                .run()
                .baseline();
        assertThat(ends(found.intervals().get("auc"))).containsExactly(deLong(labels, first), within(1e-12));
        assertThat(ends(found.challenger().intervals().get("aucDifference")))
                .containsExactly(deLong(labels, first, values(repeated, "second")), within(1e-12));
        double[] ones = PlainMetrics.ones(labels.length);
        double[] edges = PlainMetrics.deciles(first, ones);
        assertThat(found.calibration()).hasSize(edges.length);
        for (int bin = 0; bin < edges.length; bin++) {
            int own = bin;
            double[] inside = Numbers.array(
                    labels.length, i -> PlainMetrics.bin(first[i], edges) == own && !Double.isNaN(labels[i]) ? 1 : 0);
            ValidationResults.Grade grade = found.calibration().get(bin);
            assertThat(new double[] {grade.rows(), grade.meanScore(), grade.observedRate()})
                    .containsExactly(
                            new double[] {
                                StatUtils.sum(inside),
                                PlainMetrics.mean(inside, i -> first[i]),
                                PlainMetrics.mean(inside, i -> labels[i])
                            },
                            within(1e-12));
        }
    }

    @Test
    void theUnitOfAnAmountChangesNoIntervalAndNoTest() {
        List<double[]> found = Lists.map(List.of("w * 1e-3D", "w * 1e200D"), amount -> {
            Results.Outcome baseline = Stress.of(Input.of(rows(900).withColumn("w", expr(amount)))
                            .weight("w")
                            .weightIs(WeightIs.AMOUNT))
                    .model(FIRST.grades(0.5).gradeNames(List.of("good", "bad")))
                    .challenger(SECOND)
                    .run()
                    .baseline();
            assertThat(baseline.challenger().calibration())
                    .extracting(ValidationResults.Grade::grade)
                    .containsExactly("good", "bad");
            ValidationResults.Grade good = baseline.calibration().get(0);
            return new double[] {
                good.rows(),
                good.jeffreys(),
                baseline.intervals().get("auc").low(),
                baseline.challenger().intervals().get("aucDifference").low()
            };
        });
        assertThat(found.get(1)).containsExactly(found.get(0), within(1e-9));
        assertThat(found.get(0)[0])
                .isCloseTo(
                        rows(900)
                                .where("first <= 0.5 AND y IS NOT NULL")
                                .selectExpr("pow(sum(w), 2) / sum(w * w)")
                                .head()
                                .getDouble(0),
                        within(1e-9));
    }

    @Test
    void beyondTheExactSizeAnIntervalIsNearTheExactOneAndEachBandIsExactForItsEdge() {
        Dataset<Row> rows = rows(150_000);
        double[] labels = values(rows, "y");
        double[] first = values(rows, "first");
        Results.Outcome found =
                Stress.of(rows).model(FIRST).challenger(SECOND).run().baseline();
        Map.of(
                        found.intervals().get("auc"),
                        deLong(labels, first),
                        found.challenger().intervals().get("aucDifference"),
                        deLong(labels, first, values(rows, "second")))
                .forEach((interval, exact) -> assertThat(ends(interval)).containsExactly(exact, within(1e-4)));
        assertThat(found.errors().get("aucInterval"))
                .isGreaterThanOrEqualTo(Math.abs(
                        StatUtils.mean(ends(found.intervals().get("auc"))) - StatUtils.mean(deLong(labels, first))));
        assertThat(found.challenger().errors()).containsKey("aucDifferenceInterval");
        ValidationResults.Grade lowest = found.calibration().get(0);
        assertThat(lowest.upTo()).isCloseTo(References.quantile(first, 0.1), within(1e-3));
        assertThat(lowest.rows())
                .isEqualTo(Lists.indexes(labels.length, i -> first[i] <= lowest.upTo() && !Double.isNaN(labels[i]))
                        .length);
    }

    @Test
    void jeffreysTestOfVeryManyRowsMeetsTheBetaLaw() {
        for (double z : new double[] {-3, -0.5, 0, 2}) {
            double score = 0.1 + z * Math.sqrt(0.09 / 1.1e9);
            assertThat(Calibration.jeffreys(1.1e8, 1.1e9, score))
                    .isCloseTo(Beta.regularizedBeta(score, 1.1e8 + 0.5, 9.9e8 + 0.5), within(1e-6));
        }
        assertThat(Calibration.jeffreys(1e199, 1e200, 0.2)).isEqualTo(1);
    }

    @Test
    void aReleasedJobsOwnMetricKeepsANameThatIsNowBuiltIn() {
        Results results = Stress.of(rows(200))
                .model(FIRST)
                .challenger(SECOND)
                .sum("actualToExpected", "y")
                .mean("gini", "7 * qstress_score")
                .gate("own", "gini > 1")
                .run();
        assertThat(results.baseline().metric("actualToExpected"))
                .isEqualTo(Arrays.stream(values(rows(200), "y"))
                        .filter(Double::isFinite)
                        .sum());
        assertThat(results.baseline().metric("gini"))
                .isCloseTo(7 * results.baseline().metric("mean"), within(1e-12));
        assertThat(results.baseline().intervals()).containsKey("auc").doesNotContainKey("gini");
        assertThat(results.passed()).isTrue();
        assertThat(ResultRecords.ownMetrics(results))
                .containsExactly(entry("actualToExpected", true), entry("gini", false));
    }
}
