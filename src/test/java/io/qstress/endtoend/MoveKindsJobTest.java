package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.internal.text.Csv;
import io.qstress.internal.text.Json;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each kind of move from a job file: its files, its report and its refusals. */
class MoveKindsJobTest {
    private static final String ODD = "<b>\"=c";
    private static final String JOB = """
            input.path = rows.csv
            model { sql = "coalesce(x, 0) / 200 + int(g <=> 'b') / 4", task = binary, threshold = 0.3, label = "k = 0" }
            theta = [0, 1]
            """;

    @TempDir
    Path folder;

    /** x runs from 1 to 100, and each of four groups has a quarter of the rows. */
    private Cli run(String job) throws IOException {
        Files.writeString(
                folder.resolve("rows.csv"),
                IntStream.rangeClosed(1, 100)
                        .mapToObj(x -> Csv.line(
                                "" + x,
                                List.of("a", "b", ODD, "d").get(x % 4),
                                "" + (x * 37 % 101),
                                x % 5 == 0 ? "1" : "0",
                                "0" + x))
                        .collect(Collectors.joining("", "x,g,y,k,code\n", "")));
        Files.writeString(folder.resolve("other.csv"), "g,x\na,1\nnew,2\n");
        return Cli.run(
                "run",
                Files.writeString(folder.resolve("job.conf"), job),
                "--out",
                folder.resolve("out"),
                "--overwrite");
    }

    @Test
    @Tag("long")
    void everyKindIsWrittenStoredShownAndRunAgain() throws IOException {
        Cli done = run(JOB + """
                output.format = csv
                slices = [k]
                gates = [{ require = "mean < 0.36" }]
                breaking = true
                stresses = [
                  { name = mean, perturb = [{ column = x, keep = [0], shift = [{ statistic = tailMean, level = 0.9, by = [0, 5] }, { statistic = missingRate, by = [0, 0.3] }] }] }
                  { name = mix, perturb = [{ column = g, toward.path = other.csv }] }
                  { name = weights, mode = reweight, perturb = [{ column = g, shift = [{ category = %s, by = [0, 0.25] }] }, { column = x, shift = [{ level = 0.5, by = [0, 30] }] }] }
                  { name = bond, mode = reweight, theta = [1], correlation = [{ between = [x, y], by = [0, 0.3] }] }
                ]
                """.formatted(Json.compact(ODD))).exits(4);
        assertThat(done.out())
                .contains(
                        "effectiveRows",
                        "The new weights have their largest effect",
                        "g's share of",
                        "up from 25% to 46.8%");
        Path out = folder.resolve("out");
        Results results = Output.results(spark(), out.toString());
        Dataset<Row> rows = spark().read()
                .option("header", true)
                .option("escape", "\"")
                .csv(out + "/data")
                .where("theta = 1");
        assertThat(rows.where("stress = 'mix'").select("g").distinct().collectAsList())
                .extracting(row -> row.get(0))
                .containsExactlyInAnyOrder("a", "new");
        assertThat(rows.where("stress = 'mean' AND x IS NULL").count() / 100.0)
                .isEqualTo(results.stress("mean")
                        .scenario(1)
                        .columns()
                        .get(0)
                        .statistics()
                        .get(1)
                        .achieved());
        assertThat(rows.where(functions.col("g").equalTo(ODD))
                        .where("stress = 'weights'")
                        .selectExpr("sum(double(qstress_weight))")
                        .head()
                        .getDouble(0))
                .isCloseTo(50, within(1e-7));
        for (String stress : List.of("mean", "mix", "bond")) {
            Cli.run(
                            "apply",
                            out,
                            folder.resolve("rows.csv"),
                            "--theta=1",
                            "--stress",
                            stress,
                            "--out",
                            folder.resolve(stress))
                    .exits(0);
            String[] shown = {"double(x)", "g", "nullif(double(qstress_weight), 1)"};
            Dataset<Row> applied = spark().read().parquet(folder + "/" + stress + "/data");
            assertThat((stress.equals("bond") ? applied : applied.withColumn("qstress_weight", functions.lit(1)))
                            .selectExpr(shown)
                            .collectAsList())
                    .containsExactlyInAnyOrderElementsOf(rows.where("stress = '" + stress + "'")
                            .selectExpr(shown)
                            .collectAsList());
        }
        assertThat(Browser.read(out.resolve("report.html")))
                .contains(
                        ODD,
                        "Shares",
                        "Spread of the weights",
                        "Rank correlations of",
                        "missing rate",
                        "mean above level 0.9",
                        "every row is a real one");

        run(Json.compact(((Map<?, ?>) Json.read(new StringReader(Files.readString(out.resolve("results.json")))))
                        .get("job")))
                .exits(4);
        assertThat(Output.results(spark(), out.toString())).isEqualTo(results);
    }

    @Test
    void aScanOfAllAndWeightsWithNoModelGetTheirReports() throws IOException {
        run(JOB + "scan.all = true").exits(0);
        assertThat(Browser.read(folder.resolve("out/report.html")))
                .contains("a quarter of the rows", "median", "share of");
        assertThat(
                        run("input.path = rows.csv, mode = reweight, perturb = [{ column = x, shift = [{ statistic = mean, to = [50.5, 60] }] }]")
                                .exits(0)
                                .out())
                .contains("kl", "mean x");
        assertThat(Browser.read(folder.resolve("out/report.html"))).contains("new weights: x's mean up 18.8% to 60");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            move | x | keep = [0, 1], set = [{ statistic = mean, to = 150.5 }] | 48% of the way can be gone, which takes x's mean from 50.5 to 98.5
            move | x | set = [{ statistic = sd, to = -1 }] | of the way
            move | x | shift = [{ statistic = mean, to = [60, 70] }] | leaves out the observed 50.5
            move | x | set = [{ statistic = mean, by = 1 }, { statistic = mean, by = 2 }] | twice
            move | x | set = [{ statistic = mean, by = 1 }], smoothing = stretch | smoothing = stretch
            move | x | set = [{ statistic = mean, by = 1 }], ties = spread | ties = spread
            move | x | set = [{ statistic = maen, by = 1 }] | Did you mean "mean"
            move | x | set = [{ statistic = tailMean, by = 1 }] | level
            move | x | set = [{ statistic = mean, level = 0.5, by = 1 }] | the others take none
            move | x | set = [{ statistic = missingRate, to = 1.5 }] | 66% of the way
            move | x | set = [{ category = 1, to = 0.5 }], keep = [0.5] | both as categories
            move | x | toward.path = other.csv | list levels
            move | g | set = [{ statistic = mean, by = 1 }] | text column
            move | g | set = [{ category = bb, to = 0.5 }] | Did you mean "b"
            move | g | set = [{ category = a, to = 0.75 }, { category = b, to = 0.75 }] | 50% of the way
            move | code | set = [{ category = 1, to = 0.5 }] | leading zeros
            reweight | x | set = [{ statistic = mean, to = 150.5 }] | 49% of the way
            reweight | x | set = [{ level = 1, to = 101 }] | beyond the observed values
            reweight | x | set = [{ statistic = missingRate, to = 0.1 }] | Hardly any
            reweight | x | keep = [0.5], round = true | round = true
            reweight | g | toward.path = other.csv | share of "new"
            """)
    void aWrongRuleIsRefused(String mode, String column, String rules, String message) throws IOException {
        run(JOB + "mode = " + mode + ", perturb = [{ column = " + column + ", " + rules + " }]")
                .refuses(message);
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            correlation = [{ between = [x, y], by = [0, 0.1] }] | Set mode = reweight
            mode = reweight, correlation = [{ between = [x, X], by = [0, 0.1] }] | two different
            mode = reweight, correlation = [{ between = [x, g], by = [0, 0.1] }] | text column
            mode = reweight, correlation = [{ between = [x, y], by = [0, 0.1] }], perturb = [{ column = x, keep = [0.5] }] | both perturb and correlate
            mode = reweight, scan = true | scan with mode = reweight
            mode = reweight, shapley = true, perturb = [{ column = x, keep = [0.5] }] | shapley with
            shapley = true, perturb = [{ column = g, set = [{ category = a, to = 0.5 }] }] | shapley with
            """)
    void whatDoesNotGoTogetherIsRefusedBeforeTheSummary(String keys, String message) throws IOException {
        Cli refused = run(JOB + keys);
        refused.refuses(message);
        assertThat(refused.err()).doesNotContain("Summarizing");
    }
}
