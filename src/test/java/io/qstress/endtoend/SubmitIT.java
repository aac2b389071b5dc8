package io.qstress.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.testing.Cli;
import io.qstress.testing.References;
import io.qstress.testing.Sparks;
import io.qstress.testing.Stubborn;
import io.qstress.testing.Submit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The built jar through spark-submit, on each build of Spark. */
class SubmitIT {
    private static final Path EXAMPLE = Path.of("conf/diamonds.conf").toAbsolutePath();

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"3.5.10, 2.12", "3.5.10, 2.13", "4.3.0, 2.13"})
    void givesTheSameResultsOnEveryBuild(String version, String scala) throws Exception {
        Object[] job = {
            "run",
            EXAMPLE,
            "--set",
            "theta=[-1, 1]",
            "--set",
            "slices=cut",
            "--set",
            "gates.0.require=flipRate < 0.001",
            "--set",
            "history.path=" + folder + "/past",
            "--out"
        };
        Cli expected = Cli.run(Stream.concat(Stream.of(job), Stream.of(folder + "/here"))
                        .toArray())
                .exits(4);
        try (Submit spark = new Submit(folder, version, scala)) {
            Cli found = spark.run(
                            Stream.of(new Object[] {"--master", "local[2]", Submit.JAR}, job, new Object[] {"there"})
                                    .flatMap(Stream::of)
                                    .toArray())
                    .exits(4);
            assertThat(found.out()).isEqualTo(expected.out());
            assertThat(found.err()).contains("Summarizing, scan 1").doesNotContain("INFO", "\033");
        }
        assertThat(References.json(folder.resolve("there/results.json"))
                        .get("versions")
                        .get("spark")
                        .text())
                .isEqualTo(version);
        assertThat(Sparks.spark()
                        .read()
                        .parquet(folder + "/there/data")
                        .exceptAll(Sparks.spark().read().parquet(folder + "/here/data"))
                        .count())
                .isZero();
    }

    @Test
    void aKilledRunLeavesTheEarlierOutputAndTheNextClearsUp() throws Exception {
        Path runs = folder.resolve("runs");
        Cli.run("run", EXAMPLE, "--out", runs + "/out", "--set", "theta=1").exits(0);
        String earlier = Files.readString(runs.resolve("out/results.json"));
        try (Submit spark = new Submit(folder, "4.3.0", "2.13")) {
            for (String moment : List.of("Summarizing", "Scoring the model", "Writing the rows of theta = -0.98")) {
                Process doomed = spark.begin(
                        "--master",
                        "local[2]",
                        Submit.JAR,
                        "run",
                        EXAMPLE,
                        "--out",
                        runs + "/out",
                        "--set",
                        "theta.count=201",
                        "--set",
                        "history.path=" + folder + "/past");
                spark.await("submit", "(" + moment + ")");
                assertThat(doomed.destroyForcibly().waitFor()).isEqualTo(137);
                assertThat(runs.resolve("out/results.json")).hasContent(earlier);
                assertThat(Sparks.spark().read().parquet(runs + "/out/data").count())
                        .isEqualTo(10_788);
            }
        }
        assertThat(runs.toFile().list()).hasSize(2);
        assertThat(folder.resolve("past").toFile().list()).isNullOrEmpty();
        Cli.run("run", EXAMPLE, "--out", runs + "/out", "--set", "theta=-1").exits(0);
        assertThat(runs.toFile().list()).containsExactly("out");
    }

    @ParameterizedTest
    @ValueSource(strings = {"program", "program-0.2.0"})
    void aProgramCompiledAgainstAReleasePrintsWhatItDid(String program) throws Exception {
        Path released = Path.of("src/test/resources/released", program).toAbsolutePath();
        try (Submit spark = new Submit(folder, "4.3.0", "2.13")) {
            Cli done = spark.run(
                    "--master",
                    "local[2]",
                    "--jars",
                    Submit.JAR,
                    "--class",
                    "Program",
                    released.resolve("program.jar"));
            assertThat(done.exits(0).out()).isEqualTo(Files.readString(released.resolve("output.txt")));
        }
    }

    @Test
    void sigtermEndsARunThatIsBusy() throws Exception {
        Path job = Files.writeString(
                folder.resolve("job.conf"),
                "input.path = \"" + Path.of("datasets/diamonds.csv").toAbsolutePath()
                        + "\"\nperturb = [{ column = carat, keep = [0.5] }], model.class = "
                        + Stubborn.class.getName());
        try (Submit spark = new Submit(folder, "4.3.0", "2.13")) {
            Process doomed =
                    spark.begin("--master", "local[2]", "--jars", Submit.helpers(folder), Submit.JAR, "run", job);
            spark.await("submit", "(spinning)");
            doomed.destroy();
            assertThat(doomed.waitFor(20, TimeUnit.SECONDS)).isTrue();
            assertThat(doomed.exitValue()).isEqualTo(143);
        }
    }

    @Test
    void icebergServesAsInputAndHistory() throws IOException {
        Sparks.spark().conf().set("spark.sql.catalog.ice", "org.apache.iceberg.spark.SparkCatalog");
        Sparks.spark().conf().set("spark.sql.catalog.ice.type", "hadoop");
        Sparks.spark().conf().set("spark.sql.catalog.ice.warehouse", folder + "/warehouse");
        Sparks.range(1000, "id AS x").write().format("iceberg").saveAsTable("ice.db.rows");
        Sparks.spark().sql("DELETE FROM ice.db.rows WHERE id >= 100");
        Path job = Files.writeString(
                folder.resolve("job.conf"),
                "input.table = ice.db.rows, perturb = [{ column = x, set = [{ level = 1, to = 50 }] }], model.sql = x\n"
                        + "history { table = ice.db.past }, output { path = out, overwrite = true }");
        for (String runId : List.of("first", "second", "second")) {
            Cli.run("run", job, "--set", "history.runId=" + runId).exits(0);
        }
        assertThat(Sparks.spark()
                        .read()
                        .parquet(folder + "/out/data")
                        .selectExpr("count(x)", "max(x)")
                        .head())
                .isEqualTo(RowFactory.create(100L, 50.0));
        assertThat(Sparks.spark()
                        .table("ice.db.past")
                        .filter("metric = 'max' AND theta = 1 AND value = 50")
                        .count())
                .isEqualTo(2);
    }
}
