package io.qstress.endtoend;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.api.WeightIs;
import io.qstress.testing.CaseRuns;
import io.qstress.testing.PlainMetrics;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Weights that are amounts, and weights of extreme sizes. */
class WeightKindsTest {

    private CaseRuns cases;

    @BeforeEach
    void choose(@TempDir Path folder) {
        cases = new CaseRuns(folder.resolve("out"));
    }

    @Test
    void amountsGiveTheIntervalsOfTheirRows() {
        assertThat(cases.results("weight-intervals").warnings())
                .anyMatch(warning -> warning.contains("look like amounts") && warning.contains("input.weightIs"));
        assertThat(cases.results("weight-intervals", "input.weightIs=count").warnings())
                .noneMatch(warning -> warning.contains("amounts"));
        Results results = cases.results("weight-intervals", "input.weightIs=amount");
        assertThat(results.warnings()).noneMatch(warning -> warning.contains("amounts"));
        Results.Interval flips = results.scenario(1).outcome().intervals().get("flipRate");
        assertThat(new double[] {flips.low(), flips.high()})
                .containsExactly(new double[] {0.00888, 0.23613}, within(1e-5));
        cases.run("weight-intervals", "input.weightIs=money").refuses("count", "amount");
        cases.run("sql-rand", "input.weightIs=amount").refuses("input.weightIs without weights");
    }

    private static Results inUnit(String unit, WeightIs meaning) {
        Perturbation rise = Perturbation.of("x").set(Statistic.mean(), Target.by(0.05));
        Dataset<Row> rows = range(
                300,
                uniform(1) + " AS x",
                "int(" + uniform(1) + " > " + uniform(2) + ") AS y",
                "(1 + id % 7) * " + unit + " AS w");
        return Stress.of(Input.of(rows).weight("w").weightIs(meaning))
                .model(Model.sql("x").task(Task.BINARY).label("y"))
                .challenger(Model.sql("x * x").task(Task.BINARY))
                .stresses(
                        NamedStress.of("moved").perturb(rise),
                        NamedStress.of("weighed").perturb(rise).mode(Mode.REWEIGHT))
                .run();
    }

    private static List<Results.Outcome> outcomes(Results results) {
        return Stream.concat(
                        Stream.of(results.baseline()),
                        results.stresses().stream()
                                .map(stress -> stress.scenario(1).outcome()))
                .flatMap(outcome -> Stream.of(outcome, outcome.challenger()))
                .toList();
    }

    @Test
    void theUnitOfAnAmountDoesNotMatter() {
        List<Results.Outcome> plain = outcomes(inUnit("1D", WeightIs.AMOUNT));
        double[] w = values(range(300, "1 + id % 7 AS w"), "w");
        double rows = Math.pow(PlainMetrics.sum(w, i -> 1), 2) / PlainMetrics.sum(w, i -> w[i]);
        Results.Interval mean = plain.get(0).intervals().get("mean");
        assertThat(mean.high() - mean.low())
                .isCloseTo(2 * 1.959963984540054 * plain.get(0).metric("sd") / Math.sqrt(rows - 1), within(1e-12));
        for (String unit : List.of("1e-200D", "1e200D")) {
            List<Results.Outcome> scaled = outcomes(inUnit(unit, WeightIs.AMOUNT));
            for (int o = 0; o < plain.size(); o++) {
                Results.Outcome expected = plain.get(o);
                assertThat(scaled.get(o).intervals())
                        .hasSameSizeAs(expected.intervals())
                        .allSatisfy((name, interval) -> {
                            assertThat(interval.low())
                                    .as(name)
                                    .isCloseTo(expected.intervals().get(name).low(), within(1e-8));
                            assertThat(interval.high())
                                    .as(name)
                                    .isCloseTo(expected.intervals().get(name).high(), within(1e-8));
                        });
                for (String name : List.of("auc", "ks", "psi", "median", "sd", "effectiveRows", "kl")) {
                    assertThat(scaled.get(o).metric(name)).as(name).isCloseTo(expected.metric(name), within(1e-7));
                }
            }
        }
    }

    @Test
    void hugeCountsDoNotOverflow() {
        assertThat(cases.results("effective-rows-overflow").baseline().metric("effectiveRows"))
                .isCloseTo(20, within(1e-12));
        assertThat(outcomes(inUnit("1e200D", WeightIs.COUNT)).stream()
                        .flatMap(outcome -> outcome.intervals().values().stream()))
                .allMatch(interval -> Math.abs(interval.high() - interval.low()) < 1e-9);
        assertThatThrownBy(() -> inUnit("1e306D", WeightIs.COUNT)).hasMessageContaining("it adds up to");
    }

    @Test
    void aDominantWeightDoesNotDrownTheOthersSpread() {
        Results results = cases.results("sd-dominant-weight");
        Results.StatisticTarget sd =
                results.scenario(1).columns().get(0).statistics().get(0);
        assertThat(new double[] {
                    sd.observed(),
                    sd.achieved(),
                    results.baseline().metric("sd"),
                    results.scenario(1).outcome().metric("sd")
                })
                .containsExactly(new double[] {7.726e-9, 8.499e-9, 7.726e-9, 8.499e-9}, within(1e-12));
        // The heavy row comes last here. The others' squared distances from it add up to 328,350.
        Results last = Stress.of(Input.of(range(100, "double(id) AS x", "if(id = 99, 1e20D, 1D) AS w"))
                        .weight("w"))
                .model(Model.sql("x"))
                .perturb(Perturbation.of("x").set(Statistic.mean(), Target.by(1)))
                .run();
        assertThat(last.baseline().metric("sd")).isCloseTo(Math.sqrt(328_350 / 1e20), within(1e-18));
    }
}
