package io.qstress.internal.move.shock;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.StressEstimator;
import io.qstress.Transport;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Law;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Sample;
import io.qstress.api.Shapley;
import io.qstress.api.Smoothing;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.text.Lists;
import io.qstress.internal.words.GateSentences;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.stat.correlation.PearsonsCorrelation;
import org.apache.commons.math3.stat.inference.KolmogorovSmirnovTest;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShockMoveTest {
    private static final int ROWS = 4000;

    /** x runs from 0 to 1 and has gaps, and term takes the values 12, 24, 36 and 60. */
    private static Dataset<Row> rows() {
        return Sparks.range(
                ROWS,
                "if(id % 50 = 0, null, " + Sparks.uniform(1) + ") AS x",
                "array(12, 24, 36, 60)[int(id % 4)] AS term",
                "if(id % 3 = 0, 'a', 'b') AS g");
    }

    private static Fitted fit(Dataset<Row> rows, Perturbation... moves) {
        return Stress.of(Input.of(rows).id("id"))
                .perturb(moves)
                .theta(-1, 0, 0.5, 1)
                .fit();
    }

    private static double[] map(double[] values, DoubleUnaryOperator image) {
        return Arrays.stream(values).map(image).toArray();
    }

    @Test
    void timesAndByFollowTheirFormulasOnEachSideAndWithinTheirLimits() {
        double[] x = values(rows(), "x");
        double[] term = values(rows(), "term");
        Fitted fitted = fit(
                rows(),
                Perturbation.of("x").by(-0.2, 0.4).within(0, 1.25),
                Perturbation.of("term").times(0.8));
        assertThat(values(fitted.rows(-1), "x")).isEqualTo(map(x, v -> Math.max(0, v - 0.2)));
        assertThat(values(fitted.rows(0), "x")).isEqualTo(x);
        assertThat(values(fitted.rows(0.5), "x")).isEqualTo(map(x, v -> v + 0.2));
        assertThat(values(fitted.rows(1), "x")).isEqualTo(map(x, v -> Math.min(1.25, v + 0.4)));
        assertThat(values(fitted.rows(-1), "term")).isEqualTo(term);
        assertThat(values(fitted.rows(0.5), "term")).isEqualTo(map(term, v -> v * 0.9));
        assertThat(fitted.warnings()).singleElement().asString().contains("times does not move term at theta below 0");
    }

    @Test
    void theFiguresAreThoseOfTheDeliveredRowsAndAreSaidInWords() {
        Audit audit = Stress.of(rows())
                .perturb(
                        Perturbation.of("term").times(1.15).where("g = 'a'").round(true),
                        Perturbation.of("x").noise(0.2).share(0.5))
                .model(Model.sql("term + x"))
                .theta(1)
                .audit();
        Results.Scenario scenario = audit.results().scenario(1);
        for (Results.Moved column : scenario.columns()) {
            double[] before = values(rows(), column.name());
            double[] after = values(audit.rows(1), column.name());
            int[] taken = Lists.indexes(ROWS, i -> column.name().equals("x") ? i % 50 != 0 : i % 3 == 0);
            assertThat(column.rmsMove())
                    .isCloseTo(
                            Math.sqrt(IntStream.of(taken)
                                    .mapToDouble(i -> Math.pow(after[i] - before[i], 2))
                                    .average()
                                    .orElseThrow()),
                            within(1e-12));
            assertThat(column.mean())
                    .isCloseTo(
                            IntStream.of(taken)
                                    .mapToDouble(i -> after[i])
                                    .average()
                                    .orElseThrow(),
                            within(1e-12));
        }
        assertThat(scenario.columns().get(0).w2())
                .isEqualTo(scenario.columns().get(0).rmsMove());
        assertThat(scenario.columns().get(1).w2()).isNaN();
        assertThat(scenario.outcome().metric("mean"))
                .isCloseTo(audit.rows(1).selectExpr("avg(term + x)").head().getDouble(0), within(1e-12));
        assertThat(scenario.inWords())
                .matches("term up 15% where \"g = 'a'\", and noise of about 0\\.05\\d+ in x in 50% of the rows");
        assertThat(audit.results().warnings())
                .anyMatch(warning ->
                        warning.contains("x has no negative value") && warning.contains("within = [0, null]"));
        assertThat(audit.report()).contains("term up 15%");
    }

    @Test
    void aShareTakesMoreRowsAsThetaGrowsInAnyPartitioning() {
        Perturbation late = Perturbation.of("term").by(1).share(0.2).round(true);
        double[] before = values(rows(), "term");
        Fitted fitted = fit(rows(), late);
        double[] half = MathArrays.ebeSubtract(values(fitted.rows(0.5), "term"), before);
        double[] whole = MathArrays.ebeSubtract(values(fitted.rows(1), "term"), before);
        assertThat(whole).containsOnly(0, 1);
        assertThat(Arrays.stream(half).sum()).isCloseTo(0.1 * ROWS, within(60.0));
        assertThat(Arrays.stream(whole).sum()).isCloseTo(0.2 * ROWS, within(80.0));
        assertThat(MathArrays.ebeSubtract(whole, half)).containsOnly(0, 1);
        assertThat(values(fit(rows().repartition(7), late).rows(1), "term"))
                .isEqualTo(MathArrays.ebeAdd(before, whole));
        assertThat(fitted.rows(1).schema().apply("term").dataType()).isEqualTo(DataTypes.IntegerType);
    }

    @Test
    void identicalRowsThatMissAShareLeaveAGateUndecided() {
        Results results = Stress.of(rows().select("term"))
                .perturb(Perturbation.of("term").by(1).share(0.01))
                .model(Model.sql("term"))
                .gate("calm", "meanAbsChange < 0.5")
                .theta(1)
                .run();
        assertThat(results.warnings())
                .anyMatch(warning -> warning.contains("share of shocked rows") && warning.contains("input.id"));
        assertThat(results.gates().get(0).inconclusive()).isNotNull();
    }

    @Test
    void noiseIsNormalIndependentBetweenColumnsAndTheSameDrawAtEveryTheta() {
        Dataset<Row> twins = Sparks.range(ROWS, "double(id) AS a", "double(id) AS b");
        Fitted fitted =
                fit(twins, Perturbation.of("a").noise(0.1), Perturbation.of("b").noise(0.1));
        double sd = 0.1 * Math.sqrt((ROWS * ROWS - 1) / 12.0);
        BiFunction<String, Double, double[]> draws = (column, theta) -> MathArrays.scale(
                1 / (theta * sd), MathArrays.ebeSubtract(values(fitted.rows(theta), column), values(twins, column)));
        double[] z = draws.apply("a", 1.0);
        assertThat(new KolmogorovSmirnovTest().kolmogorovSmirnovStatistic(new NormalDistribution(), z))
                .isLessThan(0.025);
        assertThat(draws.apply("a", -1.0)).containsExactly(z, within(1e-9));
        assertThat(draws.apply("a", 0.5)).containsExactly(z, within(1e-9));
        assertThat(new PearsonsCorrelation().correlation(z, draws.apply("b", 1.0)))
                .isCloseTo(0, within(0.05));
    }

    @Test
    void everyNumericMoveSnapsToTheWholeColumnsValuesAndKeepsTheType() {
        Dataset<Row> rows = rows().withColumn("g", functions.expr("if(term = 24, 'a', 'b')"));
        double[] term = values(rows, "term");
        Map<Perturbation, DoubleUnaryOperator> moves = Map.of(
                Perturbation.of("term").times(0.7), v -> v == 60 ? 36 : v == 36 ? 24 : 12,
                Perturbation.of("term").by(40).within(0, 50).where("g = 'a'"), v -> v == 24 ? 36 : v,
                Perturbation.of("term").set(Statistic.mean(), Target.by(7)), v -> v <= 24 ? v + 12 : v,
                Perturbation.of("term")
                                .set(0, Target.by(-7))
                                .set(1, Target.by(-7))
                                .smoothing(Smoothing.STRETCH),
                        v -> v == 60 ? 60 : Math.max(12, v - 12));
        moves.forEach((move, image) -> {
            Dataset<Row> moved = fit(rows, move.snap(true)).rows(1);
            assertThat(values(moved, "term")).isEqualTo(map(term, image));
            assertThat(moved.schema().apply("term").dataType()).isEqualTo(DataTypes.IntegerType);
        });
    }

    @Test
    void aSnapThatStopsAtTheColumnsEndSaysSo() {
        Stress job = Stress.of(rows())
                .model(Model.sql("term"))
                .gate("calm", "mean < 70")
                .theta(1);
        Results stretched = job.perturb(Perturbation.of("term")
                        .set(0.75, Target.times(3))
                        .set(1, Target.times(3))
                        .smoothing(Smoothing.STRETCH)
                        .snap(true))
                .run();
        assertThat(stretched.gates().get(0).inconclusive()).isEqualTo("missedTarget");
        assertThat(stretched.warnings())
                .anyMatch(warning -> warning.contains("reach 60 where 108 was asked. A snap cannot go beyond"));
        Results shocked =
                job.perturb(Perturbation.of("term").times(3).snap(true)).run();
        assertThat(shocked.scenario(1).inWords()).isEqualTo("term up 200% (at most 60)");
        assertThat(shocked.warnings()).anyMatch(warning -> warning.contains("A snap cannot go beyond"));
    }

    @Test
    void savedMapsAndASavedStageMoveRowsAsTheFitDid(@TempDir Path folder) throws IOException {
        Perturbation[] moves = {
            Perturbation.of("x").noise(0.3).within(0, Double.POSITIVE_INFINITY).snap(true),
            Perturbation.of("term").shift(0.5, Target.to(24), Target.to(33)).snap(true)
        };
        Fitted fitted = fit(rows(), moves);
        fitted.transport().save(spark(), folder + "/transport.json");
        Transport loaded = Transport.load(spark(), folder + "/transport.json");
        assertThat(loaded.perturbations()).containsExactly(moves);
        new StressEstimator().setPerturbations(moves).setIdCols("id").save(folder + "/stage");
        StressEstimator stage = StressEstimator.read().load(folder + "/stage");
        Dataset<Row> staged = stage.fit(rows()).transform(rows());
        for (String column : List.of("x", "term")) {
            double[] moved = values(fitted.rows(1), column);
            assertThat(moved).isNotEqualTo(values(rows(), column));
            assertThat(values(loaded.apply(rows(), 1), column)).isEqualTo(moved);
            assertThat(values(staged, column)).isEqualTo(moved);
            assertThat(stage.transformSchema(rows().schema()).apply(column).dataType())
                    .isEqualTo(staged.schema().apply(column).dataType());
        }
        Path file = folder.resolve("edited.json");
        Files.writeString(
                file,
                Files.readString(folder.resolve("transport.json"))
                        .replace("\"shares\":[1,0,1,1]", "\"shares\":[1,0,1,0.5]"));
        assertThatThrownBy(() -> Transport.load(spark(), file.toString())).hasMessageContaining("checksum");
    }

    @Test
    void aBreakingPointIsSaidAsTheShockThatReachesIt() {
        Perturbation stretch = Perturbation.of("term")
                .shift(0, Target.times(1), Target.times(1.5))
                .shift(1, Target.times(1), Target.times(1.5))
                .smoothing(Smoothing.STRETCH);
        for (Perturbation move : List.of(Perturbation.of("term").times(1.5), stretch)) {
            Results results = Stress.of(rows())
                    .perturb(move)
                    .model(Model.sql("term"))
                    .theta(0.1)
                    .gate("steady", "mean < 1.149 * baseline.mean")
                    .breaking(true)
                    .run();
            assertThat(new GateSentences(results).gate(results.gates().get(0)))
                    .contains("It breaks at theta = 0.3, with term up 15%.");
        }
    }

    @Test
    void shapleyEffectsSeeTheNoise() {
        Sample laws = Sample.of(3000).column("a", Law.normal(0, 1)).column("b", Law.normal(0, 1));
        Results results = Stress.of(Input.sample(spark(), laws))
                .perturb(Perturbation.of("a").noise(Math.sqrt(3)))
                .model(Model.sql("a + b"))
                .shapley(Shapley.of())
                .theta(1)
                .run();
        assertThat(results.scenario(1).outcome().shapley().get("a")).isCloseTo(0.8, within(0.04));
    }

    @Test
    void refusesWhatDoesNotGoTogether() {
        Perturbation x = Perturbation.of("x");
        Map.<Supplier<Stress>, String>of(
                        () -> Stress.of(rows()).perturb(x.times(0.9).by(1)), "one of times, by and noise",
                        () -> Stress.of(rows()).perturb(x.times(-0.2)), "times = 0.8",
                        () -> Stress.of(rows()).perturb(x.times(0.9).keep(0.5)), "both times and rules",
                        () -> Stress.of(rows()).perturb(x.keep(0.5).share(0.1)), "share for x without a plain shock",
                        () -> Stress.of(rows()).perturb(x.by(1).share(10)), "A tenth is 0.1",
                        () -> Stress.of(rows()).perturb(x.by(1).smoothing(Smoothing.STRETCH)), "does not go with by",
                        () -> Stress.of(rows()).perturb(x.by(1)).mode(Mode.REWEIGHT), "changes no value",
                        () -> Stress.of(rows()).perturb(x.by(9).within(5, 6).snap(true)),
                                "none of its values lies within [5, 6]",
                        () -> Stress.of(rows())
                                        .perturb(Perturbation.of("term")
                                                .times(1e9)
                                                .round(true)),
                                "its type, int",
                        () -> Stress.of(rows()).perturb(Perturbation.of("g").by(1)), "text column")
                .forEach((job, message) -> assertThatThrownBy(() -> job.get().fit())
                        .isInstanceOf(InvalidJobException.class)
                        .hasMessageContaining(message));
    }
}
