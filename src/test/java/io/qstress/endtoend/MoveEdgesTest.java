package io.qstress.endtoend;

import static io.qstress.api.Target.by;
import static io.qstress.api.Target.times;
import static io.qstress.api.Target.to;
import static io.qstress.testing.PlainMetrics.mean;
import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Task;
import io.qstress.testing.PlainMetrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Categories, blanks and new weights, where values are missing, names are misspelt, or other rows come in other types. */
class MoveEdgesTest {
    private static final int ROWS = 2000;
    private static final Dataset<Row> TABLE = range(
            ROWS,
            "1 + " + uniform(1) + " AS x",
            uniform(1) + " + 0.3 * " + uniform(2) + " AS y",
            "elt(1 + int(id % 4), 'A', 'B', 'C', 'D') AS grade",
            "if(id % 3 = 0, 36, 60) AS term");
    private static final Stress WEIGHTED = Stress.of(TABLE).mode(Mode.REWEIGHT).theta(1);

    private static double[] of(Dataset<Row> rows, String expression) {
        return values(rows.selectExpr("id", expression + " AS v"), "v");
    }

    /** Over the rows that have both values, with each column ranked among all of its own. */
    private static double spearman(double[] x, double[] y, double[] weights) {
        double[] u = centredRanks(x, y, weights);
        double[] v = centredRanks(y, x, weights);
        return mean(weights, i -> u[i] * v[i])
                / Math.sqrt(mean(weights, i -> u[i] * u[i]) * mean(weights, i -> v[i] * v[i]));
    }

    private static double[] centredRanks(double[] x, double[] other, double[] weights) {
        double[] ranks = IntStream.range(0, ROWS)
                .mapToDouble(i -> Double.isNaN(x[i] + other[i])
                        ? Double.NaN
                        : Arrays.stream(x).filter(value -> value < x[i]).count())
                .toArray();
        double centre = mean(weights, i -> ranks[i]);
        return Arrays.stream(ranks).map(rank -> rank - centre).toArray();
    }

    @ParameterizedTest
    @ValueSource(strings = {"id % 5 = 0", "x < 1.4", "false"})
    void aCorrelationIsThatOfTheRowsThatHaveBothValues(String lacksY) {
        Dataset<Row> rows = TABLE.selectExpr("id", "if(id % 7 = 0, null, x) AS x", "if(" + lacksY + ", null, y) AS y");
        Audit audit = Stress.of(rows)
                .mode(Mode.REWEIGHT)
                .theta(1)
                .correlation(new Correlation("x", "y", to(0.99), to(0.9)))
                .audit();
        Results.StatisticTarget told =
                audit.results().scenario(1).columns().get(0).statistics().get(0);
        double[] x = of(rows, "x");
        double[] y = of(rows, "y");
        assertThat(told.observed()).isCloseTo(spearman(x, y, PlainMetrics.ones(ROWS)), within(1e-9));
        assertThat(spearman(x, y, of(audit.rows(1), "qstress_weight")))
                .isCloseTo(0.9, within(1e-8))
                .isCloseTo(told.achieved(), within(1e-8));
    }

    @Test
    void towardFindsACategoryInAnotherCaseAndWarnsOfANewOne() {
        Fitted fitted = Stress.of(TABLE)
                .theta(1)
                .perturb(Perturbation.of("grade").toward("a", 0.4).toward("E", 0.1))
                .fit();
        assertThat(fitted.rows(1).select("grade").distinct().collectAsList())
                .extracting(row -> row.getString(0))
                .containsExactlyInAnyOrder("A", "B", "C", "D", "E");
        assertThat(fitted.warnings()).singleElement().asString().contains("No row's grade is E");
    }

    @ParameterizedTest
    @EnumSource(Mode.class)
    void aSavedCategoryIsFoundInAnyTypeOfNumberAndRefusedInText(Mode mode) {
        Transport transport = Stress.of(Input.of(TABLE).id("id"))
                .mode(mode)
                .theta(1)
                .perturb(Perturbation.of("term").set(Statistic.share("36"), to(0.6)))
                .fit()
                .transport();
        String changed = mode == Mode.MOVE ? "double(term)" : "qstress_weight";
        double[] expected = of(transport.apply(TABLE, 1), changed);
        for (String type : List.of("float", "decimal(5,2)")) {
            assertThat(of(
                            transport.apply(
                                    TABLE.withColumn("term", TABLE.col("term").cast(type)), 1),
                            changed))
                    .containsExactly(expected);
        }
        assertThatThrownBy(() -> transport.apply(TABLE.selectExpr("id", "if(term = 36, 'short', 'long') AS term"), 1))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("term");
    }

    @Test
    void savedWeightsReadUnitsAndDatesAsTheRunDid(@TempDir Path folder) throws IOException {
        Path file = Files.write(
                folder.resolve("in.csv"),
                Stream.concat(
                                Stream.of("id,mass,y,day"),
                                IntStream.range(0, 300)
                                        .mapToObj(i ->
                                                i + "," + i + " kg," + i * i % 101 + "," + (29 + i % 3) + "/01/2024"))
                        .toList());
        Audit audit = Stress.of(Input.path(spark(), file.toString()))
                .mode(Mode.REWEIGHT)
                .theta(1)
                .perturb(Perturbation.of("day").set(Statistic.share("2024-01-31"), to(0.5)))
                .correlation(new Correlation("mass", "y", by(0), by(0.1)))
                .model(Model.sql("dayofmonth(day)"))
                .audit();
        assertThat(of(audit.transport().apply(Input.path(spark(), file.toString()), 1), "qstress_weight"))
                .containsExactly(of(audit.rows(1), "qstress_weight"));
    }

    @Test
    void aDerivedColumnFollowsItsSourceAndIsThenBlanked() {
        Audit audit = Stress.of(TABLE)
                .theta(-1, 1)
                .derive("ratio", "y / x")
                .perturb(
                        Perturbation.of("x").set(Statistic.mean(), by(1)),
                        Perturbation.of("ratio").shift(Statistic.missingRate(), by(0), by(0.3)))
                .model(Model.sql("ratio"))
                .audit();
        double[] expected = of(TABLE, "y / (x + 1)");
        assertThat(of(audit.rows(-1), "ratio")).containsExactly(expected, within(1e-12));
        double[] blanked = of(audit.rows(1), "ratio");
        double[] all = PlainMetrics.ones(ROWS);
        assertThat(mean(all, i -> Double.isNaN(blanked[i]) ? 1 : 0)).isCloseTo(0.3, within(0.04));
        assertThat(mean(all, i -> Math.abs(blanked[i] - expected[i]))).isLessThan(1e-12);
        assertThat(audit.results().scenario(1).outcome().metric("mean"))
                .isCloseTo(mean(all, i -> blanked[i]), within(1e-12));
    }

    @Test
    void anIntervalCountsTheRowsOfItsOwnMetric() {
        Results results = WEIGHTED.perturb(Perturbation.of("grade").set(Statistic.share("A"), to(0.7)))
                .model(Model.sql("x - 1").task(Task.BINARY).label("if(grade = 'A', y > 0.6, null)"))
                .challenger(Model.sql("if(grade = 'B', y / 2, null)").task(Task.BINARY))
                .run();
        // Each of these is over one grade, whose rows all get the same factor.
        Results.Outcome before = results.baseline();
        Results.Outcome after = results.scenario(1).outcome();
        for (String name : List.of("accuracy", "disagreement")) {
            assertThat(after.intervals().get(name).low())
                    .isCloseTo(before.intervals().get(name).low(), within(1e-9));
        }
        for (String name : List.of("mean", "meanDifference", "positiveRateDifference")) {
            assertThat(after.challenger().intervals().get(name).low())
                    .isCloseTo(before.challenger().intervals().get(name).low(), within(1e-9));
        }
    }

    @Test
    void aValueBeyondTheFittedOnesWeighsAsTheirEnd() {
        Fitted fitted = WEIGHTED.perturb(Perturbation.of("x").set(Statistic.mean(), times(1.1)))
                .fit();
        double heaviest =
                Arrays.stream(of(fitted.rows(1), "qstress_weight")).max().orElseThrow();
        assertThat(of(fitted.transport().apply(range(1, "99D AS x"), 1), "qstress_weight"))
                .containsExactly(heaviest);
    }

    @Test
    void sharesThatAddUpToOneLeaveTheOtherRowsOut() {
        Results.Outcome outcome = WEIGHTED.perturb(
                        Perturbation.of("grade").toward("A", 0.3).toward("B", 0.7))
                .model(Model.sql("ascii(grade) - 65"))
                .run()
                .scenario(1)
                .outcome();
        assertThat(outcome.metric("max")).isEqualTo(1);
        assertThat(outcome.metric("mean")).isCloseTo(0.7, within(1e-9));
    }
}
