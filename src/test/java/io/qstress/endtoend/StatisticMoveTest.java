package io.qstress.endtoend;

import static io.qstress.api.Target.by;
import static io.qstress.api.Target.times;
import static io.qstress.api.Target.to;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.testing.PlainMetrics;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;

/** Moves of moments, shares and missing rates, against the delivered rows. */
class StatisticMoveTest {
    private static final int ROWS = 20_000;
    private static final Dataset<Row> TABLE = range(
            ROWS,
            "if(id % 20 = 0, null, exp(3 * " + uniform(1) + ")) AS x",
            "if(id % 50 = 7, null, element_at(array('a', 'a', 'a', 'b', 'b', 'c'), 1 + int(6 * " + uniform(2)
                    + "))) AS job",
            "int(" + uniform(3) + " < 0.2) * int(1 + 3 * " + uniform(4) + ") AS claims",
            uniform(5) + " < 0.3 AS flag",
            "double(1 + id % 3) AS w");

    private static double[] of(Dataset<Row> rows, String expression) {
        return values(rows.selectExpr("id", expression + " AS v"), "v");
    }

    private static Results.StatisticTarget statistic(Results.Scenario scenario, int column, int place) {
        return scenario.columns().get(column).statistics().get(place);
    }

    @Test
    void aMeanIsATranslationAndAnSdAScalingWithinASubgroupAndWithWeights() {
        Audit audit = Stress.of(Input.of(TABLE).weight("w"))
                .theta(1)
                .perturb(Perturbation.of("x")
                        .where("flag")
                        .set(Statistic.mean(), by(2))
                        .set(Statistic.sd(), times(0.5)))
                .audit();
        double[] x = of(TABLE, "x");
        double[] w = of(TABLE, "if(flag, w, 0)");
        double mean = mean(w, i -> x[i]);
        assertThat(of(audit.rows(1), "x"))
                .containsExactly(
                        IntStream.range(0, ROWS)
                                .mapToDouble(i -> w[i] == 0 ? x[i] : mean + 2 + (x[i] - mean) / 2)
                                .toArray(),
                        within(1e-9));
    }

    @Test
    void beyondTheKnownValuesTheResultsStillTellWhatTheRowsHave() {
        Dataset<Row> large = range(400_000, "exp(8 * pmod(xxhash64(id), 1000000007) / 1000000007D) AS x");
        Audit audit = Stress.of(large)
                .theta(1)
                .perturb(Perturbation.of("x")
                        .keep(0, 0.5)
                        .set(Statistic.mean(), times(0.7))
                        .set(Statistic.tailMean(0.95), times(0.8)))
                .audit();
        double[] moved = Arrays.stream(of(audit.rows(1), "x")).sorted().toArray();
        double[] found = {
            Arrays.stream(moved).average().orElseThrow(),
            Arrays.stream(moved).skip(380_000).average().orElseThrow()
        };
        assertThat(audit.results().columns().get(0).rankError()).isPositive();
        for (int k = 0; k < 2; k++) {
            Results.StatisticTarget told = statistic(audit.results().scenario(1), 0, k);
            assertThat(found[k]).isCloseTo(told.achieved(), withinPercentage(1e-9));
            assertThat(told.error())
                    .isCloseTo(Math.abs(found[k] - told.target()), within(1e-8))
                    .isLessThan(1e-7 * told.target());
        }
    }

    private static Stress draws(Dataset<Row> rows) {
        return Stress.of(rows)
                .theta(-1, 0, 0.5, 1)
                .perturb(
                        Perturbation.of("job").shift(Statistic.share("c"), by(-0.1), by(0.2)),
                        Perturbation.of("x")
                                .shift(Statistic.mean(), by(-1), by(1))
                                .shift(Statistic.missingRate(), by(0), by(0.2)),
                        Perturbation.of("claims").shift(Statistic.share("0.0"), to(0), to(1)),
                        Perturbation.of("flag").where("id % 2 = 0").shift(Statistic.share("TRUE"), times(1), times(2)));
    }

    @Test
    void sharesAndMissingRatesAreMetByFewRowsThatALargerThetaKeeps() {
        String score = "coalesce(x, -1) + 10 * int(job <=> 'c') + claims + int(flag)";
        Audit audit = draws(TABLE).model(Model.sql(score)).audit();
        assertThat(audit.rows(0)
                        .select("id", "x", "job", "claims", "flag", "w")
                        .exceptAll(TABLE)
                        .count())
                .isZero();
        Dataset<Row> full = audit.rows(1);
        assertThat(full.schema().apply("claims").dataType()).isEqualTo(DataTypes.IntegerType);
        Results.Scenario scenario = audit.results().scenario(1);
        double[] ones = PlainMetrics.ones(ROWS);
        List<String> indicators =
                List.of("int(job = 'c')", "int(x IS NULL)", "int(claims = 0)", "if(id % 2 = 0, int(flag), null)");
        for (int c = 0; c < indicators.size(); c++) {
            double[] before = of(TABLE, indicators.get(c));
            double[] half = of(audit.rows(0.5), indicators.get(c));
            double[] after = of(full, indicators.get(c));
            Results.StatisticTarget told = statistic(scenario, c, c == 1 ? 1 : 0);
            assertThat(mean(ones, i -> before[i])).isCloseTo(told.observed(), within(1e-12));
            assertThat(mean(ones, i -> after[i]))
                    .isCloseTo(told.achieved(), within(1e-12))
                    .isCloseTo(told.target(), within(0.015));
            assertThat(IntStream.range(0, ROWS)).noneMatch(i -> before[i] > half[i] || half[i] > after[i]);
        }
        assertThat(statistic(scenario, 0, 1).target()
                        / statistic(scenario, 0, 2).target())
                .isCloseTo(
                        statistic(scenario, 0, 1).observed()
                                / statistic(scenario, 0, 2).observed(),
                        within(1e-12));
        assertThat(full.as("a")
                        .join(TABLE.as("b"), "id")
                        .where("NOT a.job <=> b.job AND NOT (a.job = 'c' AND b.job IS NOT NULL)")
                        .count())
                .isZero();
        assertThat(scenario.outcome().metric("mean"))
                .isCloseTo(Arrays.stream(of(full, score)).average().orElseThrow(), within(1e-10));
        assertThat(of(full, "qstress_score")).containsExactly(of(full, score));
        assertThat(audit.results().warnings()).noneMatch(warning -> warning.contains("miss the target"));

        Dataset<Row> shuffled = draws(TABLE.repartition(7)).fit().rows(1);
        assertThat(shuffled.selectExpr("id", "job", "x IS NULL", "claims", "flag")
                        .exceptAll(full.selectExpr("id", "job", "x IS NULL", "claims", "flag"))
                        .count())
                .isZero();
        assertThat(of(draws(TABLE).seed(1).fit().rows(1), "int(job = 'c')")).isNotEqualTo(of(full, "int(job = 'c')"));
    }

    @Test
    void identicalRowsThatChangeTogetherAreWarnedOf() {
        assertThat(Stress.of(TABLE.select("job"))
                        .perturb(Perturbation.of("job").set(Statistic.share("c"), by(0.2)))
                        .fit()
                        .warnings())
                .singleElement()
                .asString()
                .contains("miss the target", "input.id");
    }

    @Test
    void aScanOfAllTakesAQuarterOfTheRowsAcross() {
        Results results = Stress.of(TABLE)
                .theta(-1, 1)
                .scanAll()
                .model(Model.scorer(batch -> {
                            String[] jobs = batch.texts(0);
                            double[] claims = batch.numbers(1);
                            double[] flags = batch.numbers(2);
                            return IntStream.range(0, jobs.length)
                                    .mapToDouble(i ->
                                            ("a".equals(jobs[i]) ? 1 : 0) + (claims[i] == 0 ? 10 : 0) + 100 * flags[i])
                                    .toArray();
                        })
                        .features(List.of("job", "claims", "flag", "x")))
                .run();
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactly("flag", "claims", "job", "x");
        assertThat(results.scan().stream()
                        .mapToDouble(Results.Scanned::effect)
                        .limit(3)
                        .toArray())
                .satisfies(effects -> assertThat(new double[] {effects[0] / 100, effects[1] / 10, effects[2]})
                        .containsExactly(new double[] {0.25, 0.25, 0.25 * 0.98}, within(0.015)));
        assertThat(results.notScanned()).isEmpty();
    }

    @Test
    void hundredsOfColumnsChangeTheirSharesInOneRun() {
        Dataset<Row> wide = range(
                500,
                IntStream.range(0, 200)
                        .mapToObj(c -> "int(" + uniform(c) + " < 0.5) AS c" + c)
                        .toArray(String[]::new));
        Results results = Stress.of(wide)
                .theta(1)
                .perturb(IntStream.range(0, 200)
                        .mapToObj(c -> Perturbation.of("c" + c).set(Statistic.share("1"), to(1)))
                        .toArray(Perturbation[]::new))
                .model(Model.scorer(batch -> batch.numbers(200)))
                .run();
        assertThat(results.scenario(1).outcome().metric("min")).isEqualTo(1);
        assertThat(results.scenario(1).columns())
                .hasSize(200)
                .allMatch(column -> column.statistics().get(0).achieved() == 1);
    }
}
