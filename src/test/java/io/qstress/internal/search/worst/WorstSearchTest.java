package io.qstress.internal.search.worst;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Sample;
import io.qstress.api.Task;
import io.qstress.api.Worst;
import io.qstress.api.WorstResults;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.words.WorstSentences;
import io.qstress.testing.LinearScorer;
import io.qstress.testing.Sparks;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorstSearchTest {
    /** a and b are uniform with an sd of 1, apart from one far row at each end, which leaves the others room to move. */
    private static Dataset<Row> rows(long count) {
        return Sparks.range(
                count,
                wide(1) + " AS a",
                wide(2) + " AS b",
                "array('x', 'y', 'z', 'z')[int(id % 4)] AS g",
                "int(" + uniform(3) + " < 0.3) AS bad");
    }

    private static String wide(int stream) {
        return "CASE id WHEN 0 THEN -6D WHEN 1 THEN 6D ELSE sqrt(12) * (" + uniform(stream) + " - 0.5) END";
    }

    private static Stress linear(Dataset<Row> rows) {
        return Stress.of(rows).model(Model.sql("3 * a - 4 * b"));
    }

    private static double sd(Dataset<Row> rows, String column) {
        return rows.selectExpr("stddev_pop(" + column + ")").head().getDouble(0);
    }

    /** By Cauchy and Schwarz, a linear score rises by at most the size times the length of its slopes in sds, and a shift along them reaches that. */
    @Test
    void untilFindsTheLeastSizeJointlyAndForEachColumnAlone() {
        Dataset<Row> rows = rows(2000);
        double[] slopes = {3 * sd(rows, "a"), 4 * sd(rows, "b")};
        Audit audit = linear(rows)
                .worst(Worst.raise("mean").until("mean >= baseline.mean + 2").snap(false))
                .audit();
        WorstResults found = audit.results().worst();
        assertThat(found.met()).isTrue();
        assertThat(found.value() - found.baseline()).isBetween(2.0, 2.02);
        assertThat(found.size() * Math.hypot(slopes[0], slopes[1]) / 2).isBetween(1.0, 1.01);
        assertThat(found.columns()).extracting(WorstResults.FoundColumn::name).containsExactly("b", "a");
        assertThat(found.columns().get(0).alone() * slopes[1] / 2).isBetween(1.0, 1.01);
        assertThat(found.columns().get(1).alone() * slopes[0] / 2).isBetween(1.0, 1.01);
        assertThat(String.join(" ", WorstSentences.of(audit.results())))
                .contains(
                        "comes true with b 0.32 lower on average, and a 0.24 higher on average",
                        "lower bound on the worst",
                        "alone does it too, with: b 0.5 lower");
        assertThat(audit.report()).contains("share of the stress", "against the size", "The move of b", "perturb = [");
    }

    @Test
    void aConditionThatIsNeverMetOrAlreadyHoldsIsSaidToBe() {
        Stress job = Stress.of(rows(300)).model(Model.sql("1 / (1 + exp(-a))"));
        Results never =
                job.worst(Worst.raise("mean").until("mean > 1").snap(false)).run();
        assertThat(never.worst().met()).isFalse();
        assertThat(never.worst().size()).isBetween(2.99, 3.0);
        assertThat(never.worst().value()).isGreaterThan(0.9);
        assertThat(never.worst().columns().get(0).alone()).isNaN();
        assertThat(never.warnings()).anyMatch(warning -> warning.contains("is not met"));
        Results already = job.worst(Worst.raise("mean").until("mean > 0.1")).run();
        assertThat(List.of(
                        already.worst().met(),
                        already.worst().size(),
                        already.worst().value()))
                .containsExactly(true, 0.0, already.worst().baseline());
        assertThat(already.warnings()).singleElement().asString().contains("already holds");
    }

    /** The least relative entropy that takes a share from p to q is that of two coins. */
    @Test
    void untilByWeightsFindsTheLeastRelativeEntropyForASum() {
        WorstResults found = Stress.of(rows(400))
                .mode(Mode.REWEIGHT)
                .model(Model.sql("int(g = 'x')"))
                .sum("count", "qstress_score")
                .worst(Worst.raise("count").columns("g", "bad").until("count >= 200"))
                .run()
                .worst();
        double least = 0.5 * Math.log(0.5 / 0.25) + 0.5 * Math.log(0.5 / 0.75);
        assertThat(found.met()).isTrue();
        assertThat(found.size() / least).isBetween(1.0, 1.01);
        assertThat(found.columns().get(0).alone() / least).isBetween(1.0, 1.01);
        assertThat(found.columns().get(1).alone()).isNaN();
        assertThat(found.inWords()).startsWith("more rows with g = \"x\" (50").contains("from 25%)");
    }

    @Test
    void aSecondTableGivesTheSizeOfItsOwnDrift() {
        Dataset<Row> rows = rows(400).withColumn("b", functions.expr("if(id = 7, -99, b)"));
        Input later = Input.of(rows.withColumn("a", functions.expr("a + 0.3"))
                .withColumn("b", functions.expr("if(b = -99, b, b - 0.4)"))
                .withColumn("g", functions.expr("if(id % 8 = 2, 'x', if(id % 8 = 3, 'new', g))")));
        Stress job = Stress.of(Input.of(rows).missing("b", -99))
                .derive("twice", "2 * a")
                .model(Model.sql("twice + b + int(g = 'y')"));
        double expected = Math.hypot(0.3 / sd(rows, "a"), 0.4 / sd(rows.filter("b > -99"), "b"));
        WorstResults moved = job.worst(Worst.raise("mean").budget(later)).run().worst();
        assertThat(moved.budget()).isCloseTo(expected, within(1e-12));
        assertThat(moved.size()).isBetween(0.99 * expected, expected);
        assertThat(moved.notSearched()).containsExactly(Map.entry("g", "it is text"));
        assertThat(job.worst(Worst.raise("mean").columns("twice").budget(later))
                        .run()
                        .worst()
                        .budget())
                .isCloseTo(0.3 / sd(rows, "a"), within(1e-12));
        Results weighed = job.mode(Mode.REWEIGHT)
                .worst(Worst.raise("mean").columns("g").budget(later))
                .run();
        assertThat(weighed.worst().budget())
                .isCloseTo((3 * Math.log(12 / 7.0) + 2 * Math.log(8 / 7.0) + 2 * Math.log(4 / 7.0)) / 7, within(1e-9));
        assertThat(weighed.warnings()).anyMatch(warning -> warning.startsWith("The budget's table: 12.5% of its rows"));
        assertThat(job.worst(Worst.raise("mean").budget(Input.of(rows))).run().warnings())
                .anyMatch(warning -> warning.contains("the budget is 0"));
    }

    @Test
    void weightsGiveSeveralColumnsASecondTablesSharesOrAreRefused() {
        Dataset<Row> rows = Sparks.range(120, "string(id % 2) AS p", "string(id % 3) AS q", "string(id % 2) AS twin");
        Input later = Input.of(Sparks.range(
                120, "string(int(id % 4 = 0)) AS p", "string(id % 2) AS q", "string(int(id % 4 > 0)) AS twin"));
        Stress job = Stress.of(rows)
                .mode(Mode.REWEIGHT)
                .model(Model.sql("int(p = '1')"))
                .theta(1);
        assertThat(job.worst(Worst.raise("mean").columns("p", "q").budget(later))
                        .run()
                        .worst()
                        .budget())
                .isCloseTo(0.25 * Math.log(0.5) + 0.75 * Math.log(1.5) + Math.log(1.5), within(1e-9));
        assertThatThrownBy(job.worst(Worst.raise("mean").columns("p", "twin").budget(later))::check)
                .hasMessageContaining("its shares at once");
    }

    @Test
    void foundStressesStandBesideOthersAndAreStoredWhole(@TempDir Path folder) {
        Dataset<Row> rows = rows(400);
        Results results = linear(rows)
                .theta(-1, 0.5)
                .gate("calm", "mean < baseline.mean + 0.6")
                .breaking(true)
                .stresses(
                        NamedStress.of("moved").worst(Worst.raise("mean").budget(0.2)),
                        NamedStress.of("plain").perturb(Perturbation.of("a").by(-0.1, 0.1)),
                        NamedStress.of("mixed")
                                .mode(Mode.REWEIGHT)
                                .worst(Worst.raise("mean").columns("a", "g").budget(0.05)))
                .run(Output.to(folder + "/out"));
        assertThat(Output.results(spark(), folder + "/out")).isEqualTo(results);
        assertThat(results.stress("plain").worst()).isNull();
        assertThat(results.stress("moved").scenarios())
                .extracting(Results.Scenario::theta)
                .containsExactly(0.5, 1.0);
        assertThat(results.gates().get(0).breaksByStress().get(0).above().inWords())
                .matches("b 0\\.\\d+ lower on average, and a .*");
        assertThat(results.gates().get(0).breaksByStress().get(2).above().inWords())
                .startsWith("more rows with a above");
        Transport saved = Transport.load(spark(), folder + "/out");
        assertThat(saved.stress("moved")
                        .apply(rows, 1)
                        .selectExpr("avg(3 * a - 4 * b)")
                        .head()
                        .getDouble(0))
                .isCloseTo(results.stress("moved").worst().value(), within(1e-12));
        assertThat(saved.stress("mixed")
                        .apply(rows, 1)
                        .selectExpr("avg(qstress_weight * (3 * a - 4 * b))")
                        .head()
                        .getDouble(0))
                .isCloseTo(results.stress("mixed").worst().value(), within(1e-12));
        assertThat(Stages.context(rows).getPersistentRDDs().values())
                .noneMatch(kept -> kept.toDebugString().contains("qstress_sampled"));
    }

    /** Scores run along a, and the label is 1 at random. Each metric is then raised, or lowered, by taking rows across 0. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "positiveRate",
                "flipsDown",
                "falsePositives",
                "gradeChangeRate",
                "disagreement",
                "challenger.mean",
                "someMean"
            })
    void everyTotalOverRowsCanBeSearched(String metric) {
        WorstResults found = Stress.of(rows(400))
                .model(Model.sql("a")
                        .task(Task.BINARY)
                        .threshold(0)
                        .label("bad")
                        .grades(0.5))
                .challenger(Model.sql("0.5 * a - 0.2").task(Task.BINARY).threshold(0))
                .mean("someMean", "if(a > 0, b, null)")
                .theta(1)
                .worst(Worst.raise(metric).columns("a").budget(0.1))
                .run()
                .worst();
        assertThat(found.value() - found.baseline())
                .isGreaterThan(metric.matches("flipsDown|falsePositives") ? 12 : 0.03);
    }

    @Test
    void aKnownLawIsSearchedOnItsRowsAndAClassIsAMetric() {
        Stress job = Stress.of(Input.sample(spark(), Sample.of(500).column("a", Law.normal(0, 1))))
                .model(Model.sql("if(a > 1, 'high', if(a > -1, 'mid', 'low'))").task(Task.MULTICLASS))
                .theta(1);
        WorstResults found =
                job.worst(Worst.raise("classRates.high").budget(0.2)).run().worst();
        assertThat(found.value()).isGreaterThan(found.baseline() + 0.08);
        assertThat(job.perturb(found.perturb().toArray(Perturbation[]::new))
                        .run()
                        .scenario(1)
                        .outcome()
                        .metric("classRates.high"))
                .isEqualTo(found.value());
    }

    @Test
    void aSearchThatFindsNothingSaysSoAndLeavesAGateUntested() {
        Results results = Stress.of(rows(200))
                .model(Model.sql("bad"))
                .gate("calm", "meanAbsChange < 0.1")
                .worst(Worst.raise("mean").budget(0.1))
                .run();
        assertThat(results.worst().inWords()).isNull();
        assertThat(results.warnings())
                .anyMatch(warning -> warning.contains("found no stress") && warning.contains("snap = false"));
        assertThat(results.gates().get(0).inconclusive()).isEqualTo("cannotFail");
    }

    @Test
    void refusesByName() {
        Stress job = Stress.of(rows(50))
                .derive("c", "a + b")
                .model(Model.sql("c").task(Task.BINARY).threshold(0).label("bad"));
        Worst mean = Worst.raise("mean").budget(0.1);
        List.of(
                        Map.entry(
                                job.worst(Worst.lower("auc").budget(0.1)),
                                "\"auc\": it is not a mean or a sum over rows. These can be searched: mean, meanAbsChange, unscored, positiveRate"),
                        Map.entry(
                                job.worst(Worst.raise("flipRate").budget(0.1)).mode(Mode.REWEIGHT),
                                "new weights change no row's score"),
                        Map.entry(job.worst(Worst.raise("loss").budget(0.1)), "no such metric"),
                        Map.entry(job.worst(Worst.raise("mean")), "without a size"),
                        Map.entry(
                                job.worst(mean.until("meen > 1")),
                                "Cannot check worst.until: this job has no metric \"meen\""),
                        Map.entry(job.worst(mean.until("theta > 0.5")), "only metrics"),
                        Map.entry(job.worst(mean.until("baseline.mean > 0.5")), "reads no metric under the stress"),
                        Map.entry(job.worst(mean.columns("g")), "mode = reweight"),
                        Map.entry(job.worst(mean.columns("a", "c")), "from which it is derived"),
                        Map.entry(job.worst(mean.columns("a", "A")), "twice"),
                        Map.entry(job.worst(mean).theta(-1, 1), "swap raise and lower"),
                        Map.entry(job.worst(mean).perturb(Perturbation.of("a").by(1)), "worst with perturb"),
                        Map.entry(job.worst(mean.budget(Input.of(rows(50).drop("b")))), "The budget's table: "),
                        Map.entry(Stress.of(rows(50)).worst(mean), "worst without a model"))
                .forEach(refused -> assertThatThrownBy(refused.getKey()::check)
                        .isInstanceOf(InvalidJobException.class)
                        .hasMessageContaining(refused.getValue()));
    }

    @Test
    void aCheckScoresOnlyAFewRows() {
        LinearScorer.ROWS.set(0);
        Stress.of(rows(20_000))
                .model(Model.scorer(new LinearScorer()).features(List.of("a", "b")))
                .worst(Worst.raise("mean").budget(0.1))
                .check();
        assertThat(LinearScorer.ROWS.get()).isBetween(1L, 10_000L);
    }
}
