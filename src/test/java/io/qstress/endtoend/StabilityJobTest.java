package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Scorer;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.CaseRuns;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.Stresses;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code psi} of whole jobs, against a plain sort. */
class StabilityJobTest {

    private static final AtomicLong SCORED = new AtomicLong();

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    @Test
    void aCappedScoreCannotCollapseUnseen() {
        cases.run("psi-capped-score").exits(4);
        assertThat(cases.results().scenario(-1).outcome().metric("psi")).isCloseTo(1.4743, within(5e-5));
        cases.run("psi-capped-score", "model.sql=greatest(a, 281)", "theta=1").exits(4);
        assertThat(cases.results().scenario(1).outcome().metric("psi")).isCloseTo(1.4743, within(5e-5));
    }

    @Test
    void theBoundCanDecideAGate() {
        for (Results.Scenario scenario : cases.results("psi-bound").scenarios()) {
            assertThat(scenario.outcome().errors().get("psi")).isLessThanOrEqualTo(0.005);
            assertThat(scenario.outcome().slices())
                    .hasSize(4)
                    .allSatisfy(slice -> assertThat(slice.errors().get("psi")).isLessThanOrEqualTo(0.005));
        }
    }

    /** Ties among other scores, at a cap and within the range, which no histogram of bounded size tells apart. */
    @ParameterizedTest
    @ValueSource(strings = {"least(x, 0.7D)", "if(x BETWEEN 0.4 AND 0.6, 0.3D, x)"})
    void furtherPassesMakeALooseFigureExact(String score) {
        Dataset<Row> rows = range(40_000, uniform(1) + " AS x", "id % 2 AS c", "0.1D * (1 + id % 3) AS w");
        Results results = Stress.of(Input.of(rows).weight("w"))
                .model(Model.sql(score))
                .perturb(Perturbation.of("x").shift(Statistic.mean(), Target.by(-0.2), Target.by(0.2)))
                .slices("c")
                .run();
        double[] before = values(rows.selectExpr("id", score + " AS s"), "s");
        double[] after = values(rows.selectExpr("id", "x - 0.2D AS x").selectExpr("id", score + " AS s"), "s");
        double[] all = values(rows, "w");
        double[] even = IntStream.range(0, all.length)
                .mapToDouble(i -> i % 2 == 0 ? all[i] : 0)
                .toArray();
        Results.Outcome found = results.scenario(-1).outcome();
        assertThat(found.errors()).containsEntry("psi", 0.0);
        assertThat(found.metric("psi"))
                .isCloseTo(PlainMetrics.psi(before, after, all, PlainMetrics.deciles(before, all)), within(1e-9));
        assertThat(found.slices().get(0).metrics().get("psi"))
                .isCloseTo(PlainMetrics.psi(before, after, even, PlainMetrics.deciles(before, even)), within(1e-9));
    }

    @Test
    void aCostlyModelUnderManyThetasIsScoredOnceForAnExactFigure() {
        Dataset<Row> rows = range(4000, uniform(1) + " AS x");
        Scorer capped = batch -> {
            SCORED.addAndGet(batch.size());
            return Arrays.stream(batch.numbers(0)).map(x -> Math.min(x, 0.7)).toArray();
        };
        Results.Outcome found = Stress.of(rows)
                .model(Model.scorer(capped).features(List.of("x")))
                .perturb(Stresses.shift("x", 0.2))
                .thetaGrid(-1, 1, 301)
                .run()
                .scenario(-1)
                .outcome();
        double[] before = values(rows.selectExpr("id", "least(x, 0.7D) AS s"), "s");
        double[] after = values(rows.selectExpr("id", "least(x - 0.2D, 0.7D) AS s"), "s");
        double[] ones = Numbers.array(before.length, row -> 1);
        assertThat(found.errors()).containsEntry("psi", 0.0);
        assertThat(found.metric("psi"))
                .isCloseTo(PlainMetrics.psi(before, after, ones, PlainMetrics.deciles(before, ones)), within(1e-9));
        assertThat(SCORED.get()).isBetween(301 * 4000L, 320 * 4000L);
    }
}
