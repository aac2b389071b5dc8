package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.testing.Cli;
import io.qstress.testing.MiniHadoop;
import io.qstress.testing.References;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code submit/yarn.sh}, with the spark-submit of PySpark 3.5 and 4, against YARN and HDFS on loopback. */
class YarnIT {
    @TempDir
    static Path folder;

    private static MiniHadoop hadoop;
    private static Path oldest;
    private static Path newest;

    @BeforeAll
    static void start() throws Exception {
        String homes = System.getenv("QSTRESS_SPARK_HOMES");
        References.require(homes != null, "needs the homes of a Spark 3.5 and a Spark 4 in QSTRESS_SPARK_HOMES");
        oldest = Path.of(homes.split(File.pathSeparator, -1)[0]);
        newest = Path.of(homes.split(File.pathSeparator, -1)[1]);
        hadoop = new MiniHadoop(folder);
        Path settings = Files.createDirectory(folder.resolve("settings"));
        hadoop.startYarn(settings);
        // Like a site's own defaults, with one that would have the recipe read a verdict that is not there yet.
        Files.writeString(settings.resolve("spark-defaults.conf"), """
                spark.yarn.submit.waitAppCompletion false
                spark.yarn.appMasterEnv.SPARK_LOCAL_IP 127.0.0.1
                spark.executorEnv.SPARK_LOCAL_IP 127.0.0.1
                spark.ui.enabled false
                spark.executor.instances 1
                spark.driver.extraJavaOptions -XX:TieredStopAtLevel=1
                spark.executor.extraJavaOptions -XX:TieredStopAtLevel=1
                """);
        // Hadoop's script for "hdfs dfs" starts this class.
        Path hdfs = Files.writeString(settings.resolve("hdfs"), """
                #!/bin/sh
                shift
                exec java -cp "$HADOOP_CONF_DIR:$SPARK_HOME/jars/*" org.apache.hadoop.fs.FsShell "$@"
                """);
        assertThat(hdfs.toFile().setExecutable(true)).isTrue();
    }

    @AfterAll
    static void stop() throws Exception {
        if (hadoop != null) {
            hadoop.close();
        }
    }

    private static Cli recipe(Path sparkHome, Object... arguments) throws Exception {
        Path out = folder.resolve("recipe.out");
        Path err = folder.resolve("recipe.err");
        String settings = folder + "/settings";
        ProcessBuilder builder = new ProcessBuilder(
                        Stream.of(new Object[] {Path.of("submit/yarn.sh").toAbsolutePath()}, arguments, new Object[] {
                                    "--conf", "spark.yarn.jars=local:" + sparkHome + "/jars/*"
                                })
                                .flatMap(Stream::of)
                                .map(String::valueOf)
                                .toList())
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        builder.environment()
                .putAll(Map.of(
                        "SPARK_HOME",
                        sparkHome.toString(),
                        "HADOOP_CONF_DIR",
                        settings,
                        "SPARK_CONF_DIR",
                        settings,
                        "SPARK_SUBMIT_OPTS",
                        "-XX:TieredStopAtLevel=1",
                        "PATH",
                        settings + File.pathSeparator + System.getenv("PATH")));
        Process process = builder.start();
        try {
            assertThat(process.waitFor(5, TimeUnit.MINUTES))
                    .as(Files.readString(err))
                    .isTrue();
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
        }
        return new Cli(process.exitValue(), Files.readString(out), Files.readString(err));
    }

    /** Lays out a job and its model as on a client's disk, with the table on HDFS. */
    private static Path job(String name, String table, String model, String keys) throws Exception {
        Path client = Files.createDirectory(folder.resolve(name + " job"));
        Files.copy(Path.of(model), client.resolve(Path.of(model).getFileName()));
        hadoop.files()
                .copyFromLocalFile(
                        Storage.path(Path.of(table).toAbsolutePath().toString()),
                        Storage.path("/tables/" + name + ".csv"));
        return Files.writeString(client.resolve("job.conf"), "input.path = \"/tables/" + name + ".csv\"\n" + keys);
    }

    private static Results assertAsLocal(Path job, String table, String out) {
        Cli.run(
                        "run",
                        job,
                        "--set",
                        "input.path=" + table,
                        "--set",
                        "history.path=" + job + ".past",
                        "--out",
                        job + ".out",
                        "--exit-zero")
                .exits(0);
        Results expected = Output.results(spark(), job + ".out");
        Results found = Output.results(spark(), hadoop.files().getUri() + out);
        assertThat(found.scenarios()).hasSameSizeAs(expected.scenarios());
        for (Results.Scenario scenario : expected.scenarios()) {
            for (String name : List.of("mean", "sd", "flipRate", "positiveRate")) {
                assertThat(found.scenario(scenario.theta()).outcome().metric(name))
                        .isCloseTo(scenario.outcome().metric(name), within(1e-12));
            }
        }
        return found;
    }

    @Test
    void aFailedGateIsExit4AndAWrongJobIsExit2WithItsCause() throws Exception {
        Path job = job("loans", "datasets/loans.csv", "conf/models/default.txt", """
                perturb = [{ column = income, times = [0.8, 1.2] }], theta = [-1, 1]
                model { trees = default.txt, label = bad, threshold = 0.2 }
                gates = [{ name = "no decision changes", require = "flipRate = 0" }]
                history { path = "/history", runId = today }
                """);
        Cli failed = recipe(oldest, job, "hdfs:///audits/loans", "--files", job.resolveSibling("default.txt"))
                .exits(4);
        assertThat(failed.err()).contains("no decision changes", "report.html");
        assertThat(assertAsLocal(job, "datasets/loans.csv", "/audits/loans").passed())
                .isFalse();
        assertThat(spark().read()
                        .parquet(hadoop.files().getUri() + "/audits/loans/data")
                        .count())
                .isEqualTo(8000);
        assertThat(spark().read().parquet(hadoop.files().getUri() + "/history").count())
                .isPositive();

        // The folder still holds a verdict, which must not be taken for this run's.
        recipe(oldest, job, "hdfs:///audits/loans", "--overwrite").refuses("default.txt", "--files");
    }

    @Test
    void anOnnxModelGetsItsRuntimeAndAGateThatHoldsIsExit0() throws Exception {
        String table = "src/test/resources/cases/onnx-svc/in.csv";
        Path job = job("svc", table, "src/test/resources/cases/onnx-svc/m.onnx", """
                theta = [1]
                perturb = [{ column = "a", shift = [{ level = 0.5, by = [-0.5, 0.5] }], smoothing = stretch }]
                model { onnx = "m.onnx", features = [a, b], label = y }
                gates = [{ require = "flipRate < 1" }]
                """);
        recipe(newest, job, "/audits/svc", "--files=" + job.resolveSibling("m.onnx"))
                .exits(0);
        assertThat(assertAsLocal(job, table, "/audits/svc").passed()).isTrue();
    }
}
