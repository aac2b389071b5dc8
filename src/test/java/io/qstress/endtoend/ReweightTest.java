package io.qstress.endtoend;

import static io.qstress.api.Target.by;
import static io.qstress.api.Target.times;
import static io.qstress.api.Target.to;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.PlainMetrics.sum;
import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.StressEstimator;
import io.qstress.StressModel;
import io.qstress.api.Correlation;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Task;
import io.qstress.internal.results.ResultRecords;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.correlation.SpearmansCorrelation;
import org.apache.commons.math3.stat.ranking.NaturalRanking;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** New weights, against the delivered rows and plain sums over them. */
class ReweightTest {
    private static final int ROWS = 3000;
    private static final Dataset<Row> TABLE = range(
            ROWS,
            "if(id % 20 = 0, null, floor(40 * exp(" + uniform(1) + "))) AS x",
            "1e9D + 3 * " + uniform(2) + " + " + uniform(1) + " AS y",
            "element_at(array('a', 'a', 'b', 'c'), 1 + int(4 * " + uniform(3) + ")) AS job",
            "int(" + uniform(4) + " < " + uniform(1) + ") AS bad",
            "0.5D * (id % 4) AS w");
    private static final Stress WEIGHTED =
            Stress.of(Input.of(TABLE).weight("w")).mode(Mode.REWEIGHT);
    private static final AtomicInteger SCORED = new AtomicInteger();
    private static final String SCORE = "coalesce(x, 60) / 110";

    private static double[] of(Dataset<Row> rows, String expression) {
        return values(rows.selectExpr("id", expression + " AS v"), "v");
    }

    private static Perturbation[] rules(Random random) {
        return new Perturbation[] {
            Perturbation.of("x")
                    .keep(0.2)
                    .shift(0.7, by(-6 * random.nextDouble()), by(5))
                    .shift(Statistic.tailMean(0.9), times(0.99), times(1.01))
                    .shift(Statistic.missingRate(), times(random.nextDouble()), times(2)),
            Perturbation.of("y")
                    .where("job <> 'b'")
                    .shift(Statistic.mean(), by(-0.2 * random.nextDouble()), by(0.2))
                    .shift(Statistic.sd(), times(0.9), times(1 + 0.1 * random.nextDouble())),
            Perturbation.of("job").shift(Statistic.share("c"), times(0), times(1 + random.nextDouble()))
        };
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void seededRulesOnSeveralColumnsAreMetTogetherInAnyPartitioning(int seed) {
        Audit audit = WEIGHTED.theta(-1, 0, 1).perturb(rules(new Random(seed))).audit();
        double[] x = of(TABLE, "x");
        double[] y = of(TABLE, "if(job <> 'b', y - 1e9D, null)");
        double[] c = of(TABLE, "int(job = 'c')");
        double[] given = of(TABLE, "w");
        assertThat(of(audit.rows(0), "qstress_weight")).containsExactly(given);
        for (double theta : new double[] {-1, 1}) {
            assertThat(audit.rows(theta).drop("qstress_weight").exceptAll(TABLE).count())
                    .isZero();
            double[] w = of(audit.rows(theta), "qstress_weight");
            Results.Scenario scenario = audit.results().scenario(theta);
            double total = sum(w, i -> 1);
            assertThat(total).isCloseTo(sum(given, i -> 1), withinPercentage(1e-10));
            for (Results.Constraint level : scenario.columns().get(0).constraints()) {
                assertThat(PlainMetrics.cdf(x, w, level.target())).isGreaterThan(level.level() - 1e-9);
                assertThat(PlainMetrics.cdf(x, w, Math.nextDown(level.target())))
                        .isLessThan(level.level() + 1e-9);
                assertThat(level.achieved()).isEqualTo(PlainMetrics.quantile(x, w, level.level() - 1e-9));
            }
            double cut = scenario.columns().get(0).constraints().get(2).target();
            double mean = mean(w, i -> y[i]);
            double[] found = {
                cut + mean(w, i -> Math.max(x[i] - cut, 0)) / 0.1,
                mean(w, i -> Double.isNaN(x[i]) ? 1 : 0),
                1e9 + mean,
                Math.sqrt(mean(w, i -> Math.pow(y[i] - mean, 2))),
                mean(w, i -> c[i])
            };
            List<Results.StatisticTarget> told = scenario.columns().stream()
                    .flatMap(column -> column.statistics().stream())
                    .limit(5)
                    .toList();
            assertThat(told.stream()
                            .mapToDouble(Results.StatisticTarget::target)
                            .toArray())
                    .containsExactly(found, within(2e-7));
            assertThat(told.stream()
                            .mapToDouble(Results.StatisticTarget::achieved)
                            .toArray())
                    .containsExactly(found, within(2e-7));
            assertThat(scenario.columns().get(0).mean()).isCloseTo(mean(w, i -> x[i]), within(1e-9));
            assertThat(scenario.columns().get(0).curve().get(45))
                    .isCloseTo(PlainMetrics.quantile(x, w, 0.45), within(1.0));
            assertThat(scenario.outcome().metric("kl"))
                    .isCloseTo(sum(w, i -> Math.log(w[i] / given[i])) / total, within(1e-12));
            assertThat(scenario.outcome().metric("effectiveRows"))
                    .isCloseTo(total * total / sum(w, i -> w[i]), within(1e-8));
        }
        assertThat(of(audit.rows(-1).where("job = 'c'"), "qstress_weight")).containsOnly(0);
        assertThat(of(
                        Stress.of(Input.of(TABLE.repartition(7)).weight("w"))
                                .mode(Mode.REWEIGHT)
                                .theta(1)
                                .perturb(rules(new Random(seed)))
                                .fit()
                                .rows(1),
                        "qstress_weight"))
                .containsExactly(of(audit.rows(1), "qstress_weight"), within(1e-6));
    }

    @Test
    void aReweightedAuditIsTheAuditOfTheWeightedRowsBesideAMovedOne() {
        UnaryOperator<Stress> questions =
                stress -> stress.model(Model.sql(SCORE).task(Task.BINARY).label("bad"))
                        .challenger(Model.scorer(batch -> batch.numbers(0))
                                .features(List.of("y - 1e9D"))
                                .threshold(2))
                        .sum("loss", "qstress_score * (y - 1e9D)")
                        .slices("job")
                        .theta(1);
        Perturbation mean = Perturbation.of("x").set(Statistic.mean(), times(1.2));
        Audit audit = questions
                .apply(WEIGHTED)
                .stresses(
                        NamedStress.of("weights").perturb(mean),
                        NamedStress.of("values").mode(Mode.MOVE).perturb(mean),
                        NamedStress.of("other").correlation(new Correlation("x", "y", by(0), by(0.2))))
                .audit();
        assertThat(of(audit.rows("values", 1), "qstress_weight")).containsExactly(of(TABLE, "w"));
        assertThat(audit.results().stress("values").scenario(1).outcome().metrics())
                .containsEntry("kl", 0.0)
                .doesNotContainEntry("flipRate", 0.0);
        for (String name : List.of("weights", "other")) {
            Dataset<Row> rows =
                    audit.transport().stress(name).apply(TABLE, 1).withColumnRenamed("qstress_weight", "fresh");
            Results.Outcome plain = questions
                    .apply(Stress.of(Input.of(rows).weight("fresh")))
                    .perturb(Perturbation.of("x").keep(0.5))
                    .run()
                    .baseline();
            Results.Outcome found = audit.results().stress(name).scenario(1).outcome();
            BiConsumer<Map<String, Double>, Map<String, Double>> agree =
                    (expected, own) -> expected.forEach((metric, value) -> {
                        if (!metric.endsWith("psi") && !value.isNaN()) {
                            assertThat(own.get(metric)).as(metric).isCloseTo(value, within(1e-8));
                        }
                    });
            agree.accept(ResultRecords.figures(plain), ResultRecords.figures(found));
            IntStream.range(0, 3)
                    .forEach(g -> agree.accept(
                            plain.slices().get(g).metrics(),
                            found.slices().get(g).metrics()));

            double[] w = of(rows, "fresh");
            double[] given = of(TABLE, "w");
            double n = Math.pow(sum(w, i -> 1), 2) / sum(w, i -> w[i] / given[i]);
            assertThat(n).isLessThan(0.97 * sum(given, i -> 1));
            assertThat(found.intervals().get("mean").high() - found.metric("mean"))
                    .isCloseTo(1.959963984540054 * found.metric("sd") / Math.sqrt(n - 1), within(1e-12));
            assertThat(found.intervals()).doesNotContainKey("meanChange");
        }
    }

    @Test
    void allThetasShareAtMostTenPassesAndEachRowIsScoredOnce() {
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark().sparkContext());

        Model counted = Model.scorer(batch -> {
                    SCORED.addAndGet(batch.size());
                    return batch.numbers(0);
                })
                .features(List.of("y"));
        ToIntFunction<Stress> jobs = stress -> {
            String group = UUID.randomUUID().toString();
            context.setJobGroup(group, group);
            try {
                stress.model(counted).run();
            } finally {
                context.clearJobGroup();
            }
            return context.statusTracker().getJobIdsForGroup(group).length;
        };
        Stress stress = Stress.of(TABLE).mode(Mode.REWEIGHT);
        // One scan for the summary, and one for the scores. Two small jobs try the model on the first rows.
        assertThat(jobs.applyAsInt(stress.perturb(Perturbation.of("y").shift(Statistic.mean(), by(-0.5), by(0.5)))))
                .isEqualTo(2 + 1 + 2);
        assertThat(SCORED).hasValue(ROWS + 200 + 150 + 2);
        assertThat(jobs.applyAsInt(stress.correlation(new Correlation("x", "y", by(-0.3), by(0.3)))))
                .isBetween(2 + 2 + 2, 2 + 2 + 10);
        assertThat(jobs.applyAsInt(stress.perturb(rules(new Random(0))))).isBetween(2 + 3 + 2, 2 + 3 + 10);
    }

    @Test
    void aCorrelationOfALargeTableIsSpearmansWithTheMarginalsHeld() {
        int rows = 150_000;
        Dataset<Row> large =
                range(rows, "double(xxhash64(id, 1)) AS a", "exp(" + uniform(2) + " + xxhash64(id, 1) / 4e19) AS b");
        Audit audit = Stress.of(large)
                .mode(Mode.REWEIGHT)
                .theta(1)
                .correlation(new Correlation("a", "b", to(0), to(0.7)))
                .audit();
        double[] w = of(audit.rows(1), "qstress_weight");
        double[] a = of(large, "a");
        double[] b = of(large, "b");
        double[] u = new NaturalRanking().rank(a);
        double[] v = new NaturalRanking().rank(b);
        assertThat(audit.results()
                        .scenario(1)
                        .columns()
                        .get(0)
                        .statistics()
                        .get(0)
                        .observed())
                .isCloseTo(new SpearmansCorrelation().correlation(a, b), within(1e-5));
        assertThat(12 * mean(w, i -> (u[i] / rows - 0.5) * (v[i] / rows - 0.5))).isCloseTo(0.7, within(1e-4));
        assertThat(PlainMetrics.cdf(a, w, References.quantile(a, 0.3))).isCloseTo(0.3, within(1e-9));
    }

    @Test
    void theBreakingSearchStopsWhereTheRulesClash() {
        Perturbation up = Perturbation.of("x").shift(Statistic.mean(), by(0), by(20));
        Stress clash = Stress.of(TABLE.selectExpr("*", "x + 10 * bad AS z"))
                .mode(Mode.REWEIGHT)
                .perturb(up, Perturbation.of("z").set(Statistic.mean(), by(0)));
        Results results = clash.theta(0.1)
                .gate("few", "kl < 0.01")
                .gate("never", "effectiveRows > 0")
                .breaking(true)
                .run();
        Results.Failure broken = results.gates().get(0).above();
        assertThat(broken.statistics())
                .singleElement()
                .satisfies(mean ->
                        assertThat(mean.target() - mean.observed()).isCloseTo(20 * broken.theta(), within(1e-9)));
        assertThat(clash.theta(broken.theta() - 0.01, broken.theta()).run().scenarios())
                .extracting(own -> own.outcome().metric("kl") < 0.01)
                .containsExactly(true, false);
        // The mean of x can rise by as much as that of 10 * bad can fall.
        double[] bad = of(TABLE, "if(x IS NULL, null, bad)");
        double reach = 10 * mean(PlainMetrics.ones(ROWS), i -> bad[i]) / 20;
        assertThat(results.gates().get(1).searched().get(1)).isEqualTo(Math.floor(100 * reach) / 100);
        assertThatThrownBy(() -> clash.theta(1).run())
                .hasMessageContainingAll(
                        "theta = 1", "x's mean to", "z's mean kept at", 5 * (int) (20 * reach) + "% of the way");
    }

    @Test
    void fewEffectiveRowsAreWarnedOf() {
        assertThat(WEIGHTED.perturb(Perturbation.of("x").set(Statistic.mean(), to(107)))
                        .fit()
                        .warnings())
                .singleElement()
                .asString()
                .contains("effective rows");
    }

    @Test
    void aSavedStageWeighsNewRows(@TempDir Path folder) throws IOException {
        StressEstimator stage = new StressEstimator()
                .setMode(Mode.REWEIGHT)
                .setWeightCol("w")
                .setPerturbations(Perturbation.of("job").toward("c", 0.5))
                .setCorrelations(new Correlation("x", "y", by(0), by(0.1)));
        stage.write().save(folder + "/stage");
        StressEstimator.read().load(folder + "/stage").fit(TABLE).write().save(folder + "/model");
        Dataset<Row> rows = StressModel.read().load(folder + "/model").transform(TABLE);
        double[] c = of(TABLE, "int(job = 'c')");
        assertThat(mean(of(rows, "qstress_weight"), i -> c[i])).isCloseTo(0.5, within(1e-9));
        assertThat(rows.schema().catalogString())
                .isEqualTo(stage.transformSchema(TABLE.schema()).catalogString());
        assertThat(stage.getOrDefault(stage.settings())).contains("\"format\":2");
    }
}
