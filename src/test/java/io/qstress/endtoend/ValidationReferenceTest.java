package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The answers of validation.json, whose intervals agree with R's pROC. */
class ValidationReferenceTest {
    private static final Offset<Double> CLOSE = within(1e-9);
    private static final Node EXPECTED = References.resource("validation.json");

    @TempDir
    Path folder;

    private Results run(Object job) throws IOException {
        Path file = Files.writeString(folder.resolve("job.conf"), Json.compact(job));
        Cli.run(
                        "run",
                        file,
                        "--set",
                        "input.path="
                                + Path.of("src/test/resources/reference/book.csv")
                                        .toAbsolutePath(),
                        "--set",
                        "output.data=false",
                        "--out",
                        folder.resolve("out"))
                .exits(0);
        return Output.results(spark(), folder + "/out");
    }

    private static void assertFairness(Results.Outcome found, Node expected) {
        assertThat(found.fairness()).containsOnlyKeys(expected.keys());
        found.fairness().forEach((column, parity) -> {
            assertThat(parity.approvalRatio())
                    .isCloseTo(expected.get(column).get("approvalRatio").number(), CLOSE);
            assertThat(parity.oddsGap())
                    .isCloseTo(expected.get(column).get("oddsGap").number(), CLOSE);
        });
    }

    private static double[] ends(Results.Interval interval) {
        return new double[] {interval.low(), interval.high()};
    }

    @Test
    void aClassifierAndItsChallenger() throws IOException {
        Results results = run(References.tree("validation.json").get("job"));
        Results.Outcome baseline = results.baseline();
        Node expected = EXPECTED.get("baseline");
        List.of("gini", "actualToExpected")
                .forEach(name -> assertThat(baseline.metric(name))
                        .isCloseTo(expected.get(name).number(), CLOSE));
        assertThat(ends(baseline.intervals().get("auc")))
                .containsExactly(expected.get("aucInterval").numbers(), CLOSE);
        assertThat(ends(baseline.challenger().intervals().get("aucDifference")))
                .containsExactly(expected.get("aucDifferenceInterval").numbers(), CLOSE);
        assertFairness(baseline, expected.get("fairness"));
        assertFairness(results.scenario(1).outcome(), EXPECTED.get("atTheta1").get("fairness"));
        assertThat(baseline.calibration())
                .zipSatisfy(
                        EXPECTED.get("calibration").items(),
                        (grade, known) -> assertThat(new double[] {
                                    grade.rows(), grade.meanScore(), grade.observedRate(), grade.jeffreys()
                                })
                                .containsExactly(
                                        Numbers.array(
                                                List.of("rows", "meanScore", "observedRate", "jeffreys"),
                                                name -> known.get(name).number()),
                                        CLOSE));
        assertThat(Lists.concat(
                        results.monotone(), Lists.map(results.monotone(), ValidationResults.Reversals::challenger)))
                .zipSatisfy(EXPECTED.get("monotone").items(), (found, known) -> {
                    assertThat(found.column()).isEqualTo(known.get("column").text());
                    assertThat(found.violationRate())
                            .isCloseTo(known.get("violationRate").number(), CLOSE);
                    assertThat(found.largestReversal())
                            .isCloseTo(known.get("largestReversal").number(), CLOSE);
                });
        assertThat(results.monotone().get(1).challenger().between()).containsExactly(11.0, 40.0);
    }

    @Test
    void aWeightedRegressionWithNoStress() throws IOException {
        Results results = run(((Map<?, ?>) References.tree("validation.json").get("regression")).get("job"));
        List.of("gini", "actualToExpected", "r2")
                .forEach(name -> assertThat(results.baseline().metric(name))
                        .isCloseTo(EXPECTED.get("regression").get(name).number(), CLOSE));
        assertThat(results.scenarios()).isEmpty();
        assertThat(folder.resolve("out").toFile().list())
                .contains("report.html", "metrics.csv")
                .doesNotContain("data", "transport.json", "job.conf");
    }
}
