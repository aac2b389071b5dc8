package io.qstress.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Drift;
import io.qstress.api.DriftResults;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import io.qstress.testing.LinearScorer;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Drift beside the other keys of a job. From May to June, a rises by 10 and b stays. */
@Tag("long")
class DriftJobTest {
    private static final String MODEL =
            "model { sql = \"2 * a + 3 * b\", task = binary, threshold = 100, label = y }\n";
    private static final Offset<Double> EXACT = within(1e-9);

    @TempDir
    Path folder;

    @BeforeEach
    void writeTables() throws IOException {
        write("may.csv", "a,b,y", row -> row(row, 0));
        write("june.csv", "a,b,y", row -> row(row, 10));
    }

    /** Each a from 0 to 49 meets each b from 0 to 3. The label is true where a is 40 or more. */
    private static String row(int row, int rise) {
        int a = row % 50 + rise;
        return a + "," + row / 50 % 4 + "," + (a >= 40 ? 1 : 0);
    }

    private void write(String file, String header, IntFunction<String> row) throws IOException {
        Files.write(folder.resolve(file), Lists.concat(List.of(header), Lists.indexed(400, row)));
    }

    private Cli run(String command, String job) throws IOException {
        return Cli.run(
                command,
                Files.writeString(
                        folder.resolve("job.conf"),
                        "input.path = may.csv, drift.path = june.csv, output { path = out, overwrite = true }\n" + MODEL
                                + job));
    }

    private Results results() {
        return Output.results(Sparks.spark(), folder + "/out");
    }

    private DriftResults.Change change(String metric) {
        return results().drift().metrics().get(metric);
    }

    @Test
    void aNightlyJobExplainsItsOwnAlarm() throws IOException {
        Cli cli = run("run", """
                history { path = history, name = nightly, runId = june }
                gates = [
                  { name = level, require = "drift.mean <= baseline.mean + 5" }
                  { name = stable, require = "drift.psi.b < 0.1 AND drift.contributions.mean.b = 0" }
                ]
                """).exits(4);

        assertThat(results().gates()).extracting(Results.Verdict::passed).containsExactly(false, true);
        assertThat(results().gates().get(1).inconclusive()).isNull();
        assertThat(cli.out()).contains("is that of a", "\"level\"").doesNotContain("theta");
        Dataset<Row> history = Sparks.spark().read().parquet(folder + "/history");
        assertThat(history.where("metric IN ('drift.mean', 'drift.contributions.mean.a')")
                        .orderBy("metric")
                        .collectAsList())
                .extracting(row -> row.<Double>getAs("value"))
                .containsExactly(20.0, 73.5);
        assertThat(folder.resolve("out").toFile().list())
                .contains("junit.xml", "metrics.csv")
                .doesNotContain("data", "transport.json");
        assertThat(Browser.read(folder.resolve("out/report.html")))
                .contains(
                        "1 of 2 gates fails",
                        "What changed the model's figures",
                        "Drift against effect",
                        "The leading inputs, before and after",
                        "june.csv")
                .doesNotContain("θ");
    }

    @Test
    void theCommandNeedsOnlyTwoTablesAndAModel() throws IOException {
        Cli cli = Cli.run(
                        "compare",
                        "datasets/loans.csv",
                        "datasets/loans-later.csv",
                        "--model",
                        "conf/models/default.txt",
                        "--label",
                        "bad",
                        "--out",
                        folder.resolve("out"))
                .exits(0);

        assertThat(results().drift().metrics()).containsOnlyKeys("mean", "positiveRate", "accuracy");
        assertThat(cli.out()).contains("before", "unexplained", "The largest part");
        Cli.run("compare", folder.resolve("may.csv"), folder.resolve("june.csv"), "--label", "y")
                .refuses("without a model", "--model");
    }

    @Test
    void withoutLabelsTheExpectedFigureSaysWhatItAssumesAndNoGateHolds() throws IOException {
        // Only the top tenth of a is left, in which every earlier label is true.
        write("june.csv", "a,b", row -> 45 + row % 5 + "," + row / 5 % 4);

        Cli cli = run("run", "gates = [{ name = fits, require = \"drift.accuracy > 0\" }]")
                .exits(4);

        assertThat(change("accuracy").after()).isNaN();
        assertThat(change("accuracy").expected())
                .isCloseTo(
                        IntStream.range(0, 20)
                                        .filter(k -> 2 * (45 + k % 5) + 3 * (k / 5) > 100)
                                        .count()
                                / 20.0,
                        EXACT);
        assertThat(cli.out()).contains("which has no labels", "if outcomes follow from the inputs as they did");
    }

    @Test
    void aMetricOfTheLabelDoesNotTakeLateLabelsForGoodOutcomes() throws IOException {
        write("june.csv", "a,b,y", row -> row < 100 ? row(row, 0) : row(row, 0).replaceFirst(".$", ""));

        Cli cli = run("run", """
        metrics = [{ name = loss, mean = "if(y = 1, a, 0)" }]
        gates = [{ name = loss, require = "drift.loss <= baseline.loss" }]
        """).exits(4);

        assertThat(change("accuracy").after()).isCloseTo(change("accuracy").before(), within(0.05));
        assertThat(cli.err()).contains("It has no loss, which reads the label, since 75% of its rows have none yet");
    }

    @Test
    void aMetricNeedsTheLabelWhereItReadsWhatOnlyTheLabelIsMadeFrom() throws IOException {
        run("run", """
        derive = [{ column = late, as = "y * a > 0" }], model.label = late
        metrics = [{ name = ofOutcome, mean = "y" }, { name = ofInput, mean = "a" }], drift.metrics = [ofOutcome, ofInput]
        """).exits(0);

        assertThat(results().drift().metrics().values())
                .extracting(DriftResults.Change::mode)
                .containsExactly(Mode.REWEIGHT, Mode.MOVE);
    }

    @Test
    void aGateThatIsMetByUnsurePartsIsNotSaidToHold() throws IOException {
        write("june.csv", "a,b,y", row -> "49,3,1");

        Cli cli = run("run", "gates = [{ name = fits, require = \"drift.expected.accuracy > 0.5\" }]")
                .exits(0);

        assertThat(results().gates().get(0).inconclusive()).isEqualTo("unsure");
        assertThat(cli.out())
                .contains("is met, but by parts of a drift that are unsure")
                .doesNotContain("holds");
    }

    @Test
    void aLaterFileOfTheSameKindGetsTheInputsOptions() throws IOException {
        write("june.csv", "a,b,y", row -> row < 200 ? row(row, 0) : "-1,0,0");

        run("run", "input.options.nullValue = \"-1\"").exits(0);

        assertThat(results().drift().later()).containsEntry("unscored", 200.0);
    }

    @Test
    void outcomesThatChangeAreLeftUnexplained() throws IOException {
        write("june.csv", "a,b,y", row -> row(row, 0).replaceFirst(".$", row % 50 < 10 || row % 50 >= 40 ? "1" : "0"));

        Cli cli = run("run", "drift.metrics = [accuracy]").exits(0);

        assertThat(change("accuracy").contributions().values()).containsOnly(0.0);
        assertThat(change("accuracy").unexplained()).isCloseTo(-0.2, EXACT);
        assertThat(cli.out()).contains("outcomes may no longer follow from these inputs");
    }

    @Test
    void twoFiltersOfOneWeightedSourceTakeDerivedColumnsOwnMetricsAndAChallenger() throws IOException {
        // In June the weight doubles where b is 0, which lowers the mean of b from 1.5 to 1.2.
        write(
                "both.csv",
                "a,b,y,month,w",
                row -> row(row, row < 200 ? 0 : 10) + (row < 200 ? ",5,1" : row < 250 ? ",6,2" : ",6,1"));

        run("run", """
                input { path = both.csv, where = "month = 5", weight = w }
                drift = null
                drift { where = "month = 6", columns = [a, b], metrics = [loss, "challenger.mean"] }
                derive = [{ column = twice, as = "2 * a" }]
                challenger { sql = "twice" }
                metrics = [{ name = loss, mean = "qstress_score + twice" }]
                """).exits(0);

        assertThat(results().drift().rows()).isEqualTo(200);
        assertThat(change("loss").contributions().get("a")).isCloseTo(40, EXACT);
        assertThat(change("loss").after() - change("loss").before()).isCloseTo(40 - 3 * 0.3, EXACT);
        assertThat(change("challenger.mean").contributions())
                .containsEntry("a", 20.0)
                .containsEntry("b", 0.0);
    }

    @Test
    void aDriftStandsBesideAStressWhoseBreakIsSought() throws IOException {
        run("run", """
                perturb = [{ column = b, by = [-1, 1] }], theta = [1], breaking = true
                gates = [{ name = stress, require = "mean <= baseline.mean + 1.5" }, { name = later, require = "drift.psi.b < 0.1" }]
                """).exits(4);

        assertThat(results().scenario(1).outcome().metric("mean")).isCloseTo(56.5, EXACT);
        assertThat(change("mean").contributions()).containsEntry("a", 20.0);
        assertThat(results().gates()).extracting(Results.Verdict::passed).containsExactly(false, true);
    }

    @Test
    void underWeightsEachRowIsScoredOnce() {
        Function<Integer, Dataset<Row>> table =
                kinds -> Sparks.range(20_000, "double(id % " + kinds + ") AS a", Sparks.uniform(kinds) + " AS b");
        LinearScorer.ROWS.set(0);

        DriftResults drift = Stress.of(table.apply(10))
                .mode(Mode.REWEIGHT)
                .model(Model.scorer(new LinearScorer()).features(List.of("a", "b")))
                .drift(Drift.to(Input.of(table.apply(5))))
                .run()
                .drift();

        assertThat(drift.metrics().get("mean").contributions().get("a")).isCloseTo(-5, within(0.01));
        // The model is also tried on the first rows.
        assertThat(LinearScorer.ROWS.get()).isBetween(40_000L, 42_000L);
    }

    @Test
    void aCheckSaysWhatARunWouldCompare() throws IOException {
        assertThat(run("check", "").exits(0).out())
                .contains("The job is valid: 400 rows", "no stress")
                .doesNotContain("theta");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            drift.metrics = [flipRate]                            | is no figure of one table
            drift.metrics = [acuracy]                             | accuracy
            drift.columns = [a, A]                                | Cannot compare a twice
            drift.columns = [nowhere]                             | nowhere
            drift.path = july.csv                                 | The later table
            drift.where = "a < 0"                                 | no row
            model = null                                          | Cannot use drift without a model
            breaking = true                                       | without a stress
            metrics = [{ name = up, mean = "qstress_score - qstress_baseline_score" }], drift.metrics = [up] | is no figure of one table
            gates = [{ name = g, require = "drift.psi.c < 1" }]   | drift.psi.c
            metrics = [{ name = expected, mean = "a" }]           | Cannot name a metric
            """)
    void aWrongJobIsRefusedByName(String lines, String message) throws IOException {
        run("run", lines).refuses(message);
    }
}
