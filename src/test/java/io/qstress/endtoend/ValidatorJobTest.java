package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A validator's job file, and what it leaves in the terminal and the files. */
class ValidatorJobTest {
    private static final String ODD = "a/../<b>,\"%=";
    private static final String JOB = """
            input.path = rows.csv
            derive = [{ column = twice, as = "2 * x" }]
            model { sql = "twice / 400", task = binary, threshold = 0.25, grades = [0.1, 0.3], label = "x > 45" }
            challenger { sql = "x / 250", task = binary, threshold = 0.25 }
            theta = [0.5, 1]
            metrics = [{ name = "=<b>loss", sum = "qstress_score" }]
            """;
    private static final String STRESSES = """
            stresses = [
              { name = up, perturb = [{ column = x, smoothing = stretch, shift = [{ level = 0, by = [0, 10] }, { level = 1, by = [0, 10] }] }] }
              { name = %s, theta = [1], perturb = [{ column = x, smoothing = stretch, shift = [{ level = 0, by = [0, -1] }, { level = 1, by = [0, -1] }] }] }
            ]
            """.formatted(Json.compact(ODD));

    @TempDir
    Path folder;

    /** x runs from 1 to 100. The group low ends at 50, so only its rows can flip upward. */
    private Cli run(String job) throws IOException {
        Files.writeString(
                folder.resolve("rows.csv"),
                IntStream.rangeClosed(1, 100)
                        .mapToObj(x -> x + "," + (x == 50 ? "tiny" : x < 50 ? "<b>low" : "high"))
                        .collect(Collectors.joining("\n", "x,g\n", "\n")));
        return Cli.run(
                "run",
                Files.writeString(folder.resolve("job.conf"), job),
                "--out",
                folder.resolve("out"),
                "--overwrite");
    }

    @Test
    void aGateOnEachGroupNamesTheGroupEverywhereAndUsersTextStaysText() throws IOException {
        Cli done = run(JOB + STRESSES + """
                gates = [
                  { name = groups, require = "flipRate <= 0.1", each = g, minRows = 2 }
                  { name = loss, require = "`=<b>loss` <= baseline.`=<b>loss` + 3.725 AND challenger.mean < mean" }
                ]
                breaking = true
                history { path = history, runId = one }
                """).exits(4);
        Path out = folder.resolve("out");
        Results results = Output.results(spark(), out.toString());
        Results.Verdict groups = results.gates().get(0);
        assertThat(groups.failures())
                .extracting(failure -> failure.stress() + " " + failure.theta() + " " + failure.group())
                .containsExactly("up 1.0 <b>low");
        assertThat(groups.failures().get(0).values().get("flipRate")).isEqualTo(9.0 / 49);
        assertThat(results.gates().get(1).breaksByStress())
                .extracting(
                        breaks -> breaks.above() == null ? null : breaks.above().theta())
                .containsExactly(0.75, null);
        assertThat(done.out()).contains("for g = <b>low at theta = 1 of up", "Stress " + ODD);
        assertThat(Files.readString(out.resolve("junit.xml"))).contains("for g = &lt;b&gt;low");

        Dataset<Row> metrics =
                spark().read().option("header", true).option("escape", "\"").csv(out + "/metrics.csv");
        assertThat(metrics.select("stress").collectAsList())
                .extracting(row -> row.get(0))
                .containsExactly(null, "up", "up", ODD);
        assertThat(metrics.columns())
                .contains("challenger.mean", "gradeChangeRate", "disagreement")
                .anyMatch(name -> name.endsWith("=<b>loss"));
        assertThat(spark().read()
                        .parquet(out + "/data")
                        .groupBy("stress", "theta")
                        .agg(functions.max("twice"))
                        .collectAsList())
                .extracting(row -> row.mkString(" "))
                .containsExactlyInAnyOrder("up 0.5 210.0", "up 1.0 220.0", ODD + " 1.0 198.0");
        assertThat(spark().read()
                        .parquet(folder + "/history")
                        .where("scanned = 'up' AND theta = 1 AND metric = 'challenger.mean'")
                        .head()
                        .<Double>getAs("value"))
                .isCloseTo(60.5 / 250, within(1e-12));

        Object[] apply = {"apply", out, folder.resolve("rows.csv"), "--theta=1", "--out", folder.resolve("applied")};
        Cli.run(apply).refuses("which stress", "up");
        Cli.run(Stream.concat(Stream.of(apply), Stream.of("--stress", ODD)).toArray())
                .exits(0);
        assertThat(spark().read()
                        .parquet(folder + "/applied/data")
                        .agg(functions.min("twice"))
                        .head()
                        .get(0))
                .isEqualTo(0.0);

        assertThat(Browser.read(out.resolve("report.html")))
                .contains(
                        ODD,
                        "=<b>loss",
                        "g = <b>low",
                        "The labels did not move",
                        "not reconciled",
                        "How the grades migrate",
                        "Calibration",
                        "The challenger less the model");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            metrics = [{ name = psi, sum = x }] | built in
            metrics = [{ name = a, sum = x }, { name = A, mean = x }] | given twice
            metrics = [{ name = a, sum = "y + 1" }] | `y`
            metrics = [{ name = a, sum = g }] | gives string
            metrics = [{ name = a, sum = "sum(x)" }] | sum(x)
            metrics = [{ name = a, sum = "rand()" }] | rand()
            derive = [{ column = twice, as = "b + 1" }, { column = b, as = "twice + 1" }] | twice
            derive = [{ column = twice, as = "2 *" }] | 2 *
            model.grades = [0.3, 0.1] | rising
            slices = [{ column = g, bins = 3 }] | Cannot cut
            gates = [{ require = "challenger.nothing < 1" }] | nothing
            gates = [{ require = "flipRate < 1", minRows = 5 }] | each
            gates = [{ require = "flipRate < 1", each = g, minRows = 500 }] | Lower minRows
            challenger.sql = "nothing" | The challenger
            perturb = [{ column = x, keep = [0.5] }] | with stresses
            """)
    void aWrongQuestionIsRefused(String line, String message) throws IOException {
        run(JOB + STRESSES + line).refuses(message);
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @Test
    void theResolvedJobRunsAgainToTheSameResults() throws IOException {
        run(JOB + STRESSES + "slices = [g, { column = x, bins = 3 }], output.data = false")
                .exits(0);
        Results first = Output.results(spark(), folder + "/out");
        run(Json.compact(((Map<?, ?>) Json.read(new StringReader(Files.readString(folder.resolve("out/results.json")))))
                        .get("job")))
                .exits(0);
        assertThat(Output.results(spark(), folder + "/out")).isEqualTo(first);
    }
}
