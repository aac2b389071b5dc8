package io.qstress.internal.monotone;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.Sparks.uniform;
import static io.qstress.testing.Sparks.values;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Monotone;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Cli;
import io.qstress.testing.PlainMetrics;
import io.qstress.testing.WideModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class MonotoneCheckTest {
    @TempDir
    Path folder;

    @Test
    void theFiguresAreThoseOfAPlainLoopWithDerivedColumnsWeightsAndCodes() {
        Dataset<Row> rows = range(
                500,
                "if(id % 11 = 0, null, if(id % 13 = 0, -99, int(100 * " + uniform(1) + "))) AS x",
                uniform(2) + " AS z",
                "id % 4 AS w");
        double[] z = values(rows, "z");
        double[] weights = values(rows, "w");
        double[] x = Arrays.stream(values(rows, "x"))
                .map(value -> value == -99 ? Double.NaN : value)
                .toArray();
        double[] knots = Numbers.array(21, k -> k == 0 ? 0 : PlainMetrics.quantile(x, weights, k / 20.0));
        double[] reversals = Numbers.array(x.length, i -> {
            double[] scores = Arrays.stream(knots)
                    .map(knot -> knot + 40 * z[i] * Math.sin(knot / 15))
                    .toArray();
            return 0 * x[i]
                    + IntStream.range(0, scores.length)
                            .mapToDouble(k -> StatUtils.max(scores, 0, k + 1) - scores[k])
                            .max()
                            .orElseThrow();
        });
        // The evaluator does not know element_at, so the challenger goes through Spark.
        Results results = Stress.of(Input.of(rows).weight("w").missing("x", -99))
                .derive("wave", "sin(x / 15)")
                .model(Model.sql("x + 40 * z * wave"))
                .challenger(Model.sql("element_at(array(x + 40 * z * wave), 1)"))
                .monotone(Monotone.up("X").tolerance(5))
                .run();
        for (ValidationResults.Reversals found :
                List.of(results.monotone().get(0), results.monotone().get(0).challenger())) {
            assertThat(found.violationRate())
                    .isStrictlyBetween(0.2, 0.8)
                    .isCloseTo(
                            PlainMetrics.mean(weights, i -> 0 * reversals[i] + (reversals[i] > 5 ? 1 : 0)),
                            within(1e-12));
            assertThat(found.largestReversal())
                    .isCloseTo(
                            IntStream.range(0, x.length)
                                    .filter(i -> weights[i] > 0 && x[i] >= 0)
                                    .mapToDouble(i -> reversals[i])
                                    .max()
                                    .orElseThrow(),
                            within(1e-9));
            assertThat(found.between().get(0)).isBetween(25.0, 45.0);
            assertThat(found.between().get(1)).isBetween(50.0, 70.0);
        }
    }

    @Test
    void aGateOnADirectionIsJudgedOnceAndFailsWhereNothingWasChecked() {
        Results results = Stress.of(range(100, "id AS a", "id AS b", "1 AS one"))
                .model(Model.sql("a + abs(b - 50) + one"))
                .challenger(Model.sql("b - a"))
                .perturb(Perturbation.of("a").times(2))
                .theta(0.5, 1)
                .monotone(Monotone.up("a"), Monotone.up("b"), Monotone.up("one"))
                .gate("a", "monotone.a = 0")
                .gate("b", "monotone.b = 0")
                .gate("one", "monotone.one = 0")
                .gate("rival", "challenger.monotone.a = 0")
                .gate("mixed", "baseline.monotone.a = 0 AND mean < 110")
                .breaking(true)
                .run();
        assertThat(results.gates())
                .extracting(
                        verdict -> verdict.failures().size(), ResultRecords::judgedOnce, Results.Verdict::inconclusive)
                .containsExactly(
                        tuple(0, true, null),
                        tuple(1, true, null),
                        tuple(1, true, null),
                        tuple(1, true, null),
                        tuple(1, false, null));
        assertThat(results.warnings()).anyMatch(warning -> warning.startsWith("The direction of one was not checked"));
    }

    @Test
    void everyKindOfModelKeepsTheDirectionOfItsWeights() throws IOException {
        WideModels.writeTable(folder.resolve("in.csv"), 1);
        for (String model : WideModels.ofEachKind(spark(), folder)) {
            Cli.run("run", Files.writeString(folder.resolve("job.conf"), model + """

                    input.path = in.csv, output { path = out, overwrite = true }
                    monotone = [{ column = x0, goes = up }, { column = x2, goes = down }]
                    """))
                    .exits(0);
            assertThat(Output.results(spark(), folder + "/out").monotone())
                    .as(model)
                    .extracting(
                            ValidationResults.Reversals::violationRate, ValidationResults.Reversals::largestReversal)
                    .containsExactly(tuple(0.0, 0.0), tuple(1.0, 8 * WideModels.weight(2)));
        }
    }

    @Test
    void whatHasNoDirectionIsRefused() {
        Stress stress = Stress.of(range(10, "string(id) AS name", "id AS a")).model(Model.sql("a"));
        assertThatThrownBy(stress.monotone(Monotone.up("name"))::check)
                .hasMessageContaining("Cannot check the direction of name");
        assertThatThrownBy(stress.monotone(Monotone.up("a"), Monotone.down("A"))::check)
                .hasMessageContaining("twice");
        assertThatThrownBy(stress.model(Model.sql("if(a > 3, 'x', 'y')")).monotone(Monotone.up("a"))::check)
                .hasMessageContaining("multiclass");
        assertThatThrownBy(stress.monotone(Monotone.up("a")).mean("monotone", "a")::check)
                .hasMessageContaining("Choose another");
    }
}
