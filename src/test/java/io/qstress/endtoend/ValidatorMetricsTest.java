package io.qstress.endtoend;

import static io.qstress.testing.PlainMetrics.bin;
import static io.qstress.testing.PlainMetrics.is;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.PlainMetrics.sum;
import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Smoothing;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.testing.PlainMetrics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Stresses, derived columns, a challenger and the validator's metrics, against a computation row by row. */
class ValidatorMetricsTest {
    private static final int ROWS = 600;
    private static final double[] GRADES = {0.25, 0.5, 0.75};
    private static final Dataset<Row> BOOK = range(
            ROWS,
            "double(1 + floor(12 * " + uniform(1) + ")) AS loan",
            "if(id % 23 = 0, null, double(16 + 4 * floor(5 * " + uniform(2) + "))) AS value",
            "if(id % 31 = 0, null, int(" + uniform(3) + " < 0.1 + 0.7 * " + uniform(1) + ")) AS bad",
            "0.5D * (id % 5) AS w",
            "element_at(array('a', 'b', 'c'), 1 + int(id % 3)) AS job");
    private static final double[] LOAN = values(BOOK, "loan");
    private static final double[] VALUE = values(BOOK, "value");
    private static final double[] BAD = values(BOOK, "bad");
    private static final double[] WEIGHT = values(BOOK, "w");

    static Perturbation scaled(String column, double factor) {
        return Perturbation.of(column)
                .shift(0, Target.times(1), Target.times(factor))
                .shift(1, Target.times(1), Target.times(factor))
                .smoothing(Smoothing.STRETCH);
    }

    private static Stress audit(Model first, Model second) {
        return Stress.of(Input.of(BOOK).weight("w"))
                .derive("ltv", "loan / value")
                .derive("half", "ltv / 2")
                .stresses(
                        NamedStress.of("crash").perturb(scaled("value", 0.75)).theta(0, 1),
                        NamedStress.of("both").perturb(scaled("value", 2), scaled("loan", 0.5)))
                .theta(1)
                .model(first.task(Task.BINARY).label("bad").threshold(0.4))
                .challenger(second.task(Task.BINARY).threshold(0.15))
                .sum("loss", "qstress_score * loan * half")
                .mean("rich", "if(qstress_score > qstress_baseline_score OR loan > 3, value, null)")
                .slices("job")
                .sliceByEdges("loan", 4, 8);
    }

    static Stream<Arguments> models() {
        Model engine = Model.scorer(batch -> batch.numbers(0));
        return Stream.of(
                Arguments.of(Model.sql("ltv"), engine.features(List.of("half"))),
                Arguments.of(engine.features(List.of("ltv")).grades(GRADES), Model.sql("loan / value / 2")));
    }

    private static double[] each(IntToDoubleFunction value) {
        return IntStream.range(0, ROWS).mapToDouble(value).toArray();
    }

    /** One model's metrics, whose score is a share of loan over value. */
    private static Map<String, Double> plain(double share, double loans, double worth, double[] w, boolean graded) {
        double[] before = each(i -> share * (LOAN[i] / VALUE[i]));
        double[] ltv = each(i -> loans * LOAN[i] / (worth * VALUE[i]));
        double[] now = each(i -> share * ltv[i]);
        Map<String, Double> metrics = new HashMap<>(Map.of(
                "mean", mean(w, i -> now[i]),
                "unscored", sum(w, i -> Double.isNaN(now[i]) ? 1 : 0),
                "ks", PlainMetrics.ks(now, BAD, w),
                "brier", mean(w, i -> Math.pow(now[i] - BAD[i], 2)),
                "logLoss",
                        mean(
                                w,
                                i -> 0 * BAD[i]
                                        - Math.log(
                                                BAD[i] == 1
                                                        ? Math.min(now[i], 1 - 1e-15)
                                                        : 1 - Math.min(now[i], 1 - 1e-15))),
                "psi", PlainMetrics.psi(before, now, w, graded ? GRADES : PlainMetrics.deciles(before, w)),
                "disagreement",
                        mean(w, i -> 1 - is(bin(ltv[i], new double[] {0.4}), bin(ltv[i] / 2, new double[] {0.15}))),
                "loss", sum(w, i -> now[i] * loans * LOAN[i] * ltv[i] / 2),
                "rich", mean(w, i -> now[i] > before[i] || loans * LOAN[i] > 3 ? worth * VALUE[i] : Double.NaN)));
        if (graded) {
            metrics.put("gradeChangeRate", mean(w, i -> 1 - is(bin(before[i], GRADES), bin(now[i], GRADES))));
        }
        return metrics;
    }

    private static void agree(Map<String, Double> found, Map<String, Double> expected) {
        expected.forEach((name, value) -> {
            if (value.isNaN()) {
                assertThat(found.get(name)).as(name).isNaN();
            } else {
                assertThat(found.get(name)).as(name).isCloseTo(value, within(1e-10));
            }
        });
    }

    @ParameterizedTest
    @MethodSource("models")
    void everyMetricOfBothModelsInEveryGroupIsThePlainOne(Model first, Model second) {
        Results results = audit(first, second).run();
        boolean graded = !first.grades().isEmpty();
        Map<String, IntPredicate> groups = Map.of(
                "a",
                i -> i % 3 == 0,
                "c",
                i -> i % 3 == 2,
                "(-inf, 4]",
                i -> LOAN[i] <= 4,
                "(4, 8]",
                i -> LOAN[i] > 4 && LOAN[i] <= 8,
                "(8, inf)",
                i -> LOAN[i] > 8);
        record Case(Results.Outcome outcome, double loans, double worth) {}
        for (Case one : List.of(
                new Case(results.baseline(), 1, 1),
                new Case(results.stress("crash").scenario(0).outcome(), 1, 1),
                new Case(results.stress("crash").scenario(1).outcome(), 1, 0.75),
                new Case(results.stress("both").scenario(1).outcome(), 0.5, 2))) {
            agree(one.outcome.metrics(), plain(1, one.loans, one.worth, WEIGHT, graded));
            agree(one.outcome.challenger().metrics(), plain(0.5, one.loans, one.worth, WEIGHT, graded));
            groups.forEach((name, member) -> {
                Results.Slice slice = one.outcome.slices().stream()
                        .filter(own -> name.equals(own.value()))
                        .findFirst()
                        .orElseThrow();
                double[] w = each(i -> member.test(i) ? WEIGHT[i] : 0);
                agree(slice.metrics(), plain(1, one.loans, one.worth, w, graded));
                agree(slice.challenger().metrics(), plain(0.5, one.loans, one.worth, w, graded));
            });
            assertThat(one.outcome.migration()).hasSize(graded ? 4 : 0);
            for (int cell = 0; graded && cell < 16; cell++) {
                int was = cell / 4;
                int now = cell % 4;
                assertThat(one.outcome.migration().get(was).get(now))
                        .isEqualTo(sum(
                                WEIGHT,
                                i -> is(bin(LOAN[i] / VALUE[i], GRADES), was)
                                        * is(bin(one.loans * LOAN[i] / (one.worth * VALUE[i]), GRADES), now)));
            }
        }
        assertThat(results.scenarios()).isEmpty();

        double n = sum(WEIGHT, i -> 1 + 0 * VALUE[i]);
        double difference = mean(WEIGHT, i -> -LOAN[i] / VALUE[i] / 2);
        double half = 1.959963984540054
                * Math.sqrt(mean(WEIGHT, i -> Math.pow(-LOAN[i] / VALUE[i] / 2 - difference, 2)) / (n - 1));
        Results.Interval interval = results.baseline().challenger().intervals().get("meanDifference");
        assertThat(new double[] {interval.low(), interval.high()})
                .containsExactly(new double[] {difference - half, difference + half}, within(1e-12));
    }

    @Test
    void aDerivedColumnFollowsUnlessItIsItselfPerturbed() {
        Fitted fitted = Stress.of(BOOK)
                .derive("ltv", "loan / value")
                .derive("half", "ltv / 2")
                .theta(1)
                .stresses(
                        NamedStress.of("value").perturb(scaled("value", 2)),
                        NamedStress.of("ratio").perturb(scaled("value", 2), scaled("ltv", 4)))
                .fit();
        Function<Dataset<Row>, double[]> factors = rows -> {
            double[] half = values(rows, "half");
            return IntStream.range(0, ROWS)
                    .mapToDouble(i -> Math.rint(1e9 * half[i] / (LOAN[i] / VALUE[i] / 2)) / 1e9)
                    .filter(Double::isFinite)
                    .toArray();
        };
        assertThat(factors.apply(fitted.stress("value").rows(1))).containsOnly(0.5);
        assertThat(factors.apply(fitted.stress("ratio").rows(1))).containsOnly(4);
        assertThat(factors.apply(fitted.transport().stress("value").apply(BOOK, 1)))
                .containsOnly(0.5);
    }

    @Test
    void aDerivedColumnThatDoesNotReproduceTheOneItReplacesIsWarnedOf() {
        Stress stress = Stress.of(BOOK.selectExpr("*", "loan / value AS ltv")).perturb(scaled("value", 2));
        assertThat(stress.derive("ltv", "loan / value").fit().warnings()).noneMatch(warning -> warning.contains("ltv"));
        assertThat(stress.derive("ltv", "100 * loan / value").fit().warnings())
                .anyMatch(warning -> warning.contains("ltv"));
    }

    @Test
    void binsCutAtTheBaselinesQuantilesAndIncludeTheirUpperEdge() {
        Results results = Stress.of(range(100, "double(id + 1) AS x"))
                .perturb(scaled("x", 2))
                .theta(1)
                .model(Model.sql("x"))
                .sliceByBins("x", 4)
                .run();
        assertThat(results.scenario(1).outcome().slices())
                .extracting(slice -> slice.value() + " " + slice.rows() + " "
                        + Math.round(slice.metrics().get("max")))
                .containsExactly("(-inf, 25] 25 50", "(25, 50] 25 100", "(50, 75] 25 150", "(75, inf) 25 200");
    }

    @Test
    void fiveStressesWithAChallengerTakeNoMoreJobsThanOne() {
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark().sparkContext());
        ToIntFunction<Stress> jobs = stress -> {
            String group = UUID.randomUUID().toString();
            context.setJobGroup(group, group);
            try {
                stress.theta(1).model(Model.sql("loan / value")).run();
            } finally {
                context.clearJobGroup();
            }
            return context.statusTracker().getJobIdsForGroup(group).length;
        };
        Stress five = Stress.of(BOOK)
                .challenger(Model.sql("loan - value"))
                .sum("loss", "qstress_score * loan")
                .stresses(IntStream.range(0, 5)
                        .mapToObj(s -> NamedStress.of("s" + s).perturb(scaled(s % 2 == 0 ? "value" : "loan", 2 + s)))
                        .toArray(NamedStress[]::new));
        assertThat(jobs.applyAsInt(five))
                .isPositive()
                .isLessThanOrEqualTo(jobs.applyAsInt(Stress.of(BOOK).perturb(scaled("value", 2))));
    }
}
