package io.qstress.endtoend;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import io.qstress.internal.files.Storage;
import io.qstress.testing.Cli;
import io.qstress.testing.LinearScorer;
import io.qstress.testing.MiniHadoop;
import io.qstress.testing.OnnxModels;
import io.qstress.testing.References;
import io.qstress.testing.Saboteur;
import io.qstress.testing.Submit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A standalone master with two workers, Kryo and HDFS, all on loopback. Each result must equal a local run's. */
class ClusterIT {
    private static final String JOB = """
    input.path = rows, theta = [-1, 1], output { path = out, overwrite = true }
    perturb = [{ column = a, shift = [{ level = 0.8, times = [0.9, 1.1] }], degree = 9 }]
    """;

    @TempDir
    static Path folder;

    private static Submit cluster;
    private static MiniHadoop hdfs;
    private static FileSystem files;
    private static String root;
    private static String master;
    private static String jars;
    private static Results expected;

    @BeforeAll
    static void start() throws Exception {
        cluster = new Submit(folder, "3.5.10", "2.12");
        cluster.java(
                "master",
                "org.apache.spark.deploy.master.Master",
                "--host",
                "127.0.0.1",
                "--port",
                0,
                "--webui-port",
                0);
        hdfs = new MiniHadoop(folder);
        files = hdfs.files();
        root = files.getUri() + "/work";
        master = "spark://127.0.0.1:" + cluster.await("master", "started service 'sparkMaster' on port (\\d+)");
        for (String worker : List.of("first", "second")) {
            cluster.java(
                    worker,
                    "org.apache.spark.deploy.worker.Worker",
                    "--host",
                    "127.0.0.1",
                    "--webui-port",
                    0,
                    "--cores",
                    2,
                    "--memory",
                    "2g",
                    "--work-dir",
                    folder.resolve(worker),
                    master);
        }
        Dataset<Row> rows = range(150_000, uniform(1) + " + id / 1e12 AS a", uniform(2) + " AS b")
                .selectExpr("*", "2 * a + 3 * b AS y");
        rows.write().option("header", true).csv(root + "/rows");
        new Pipeline()
                .setStages(new PipelineStage[] {
                    new VectorAssembler().setInputCols(new String[] {"a", "b"}).setOutputCol("features"),
                    new LinearRegression().setLabelCol("y")
                })
                .fit(rows.limit(100))
                .save(root + "/pipeline");
        files.copyFromLocalFile(
                Storage.path(OnnxModels.linear(OnnxModels.DOUBLE, -1).save(folder.resolve("model.onnx"))),
                Storage.path(root + "/model.onnx"));
        Storage.write(Storage.path(root + "/job.conf"), files.getConf(), out -> out.write(JOB));
        jars = Submit.helpers(folder) + ","
                + Path.of(ai.onnxruntime.OrtSession.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI());
        Cli.run("run", root + "/job.conf", "--set", "model.sql=2 * a + 3 * b", "--out", folder + "/local")
                .exits(0);
        expected = Output.results(spark(), folder + "/local");
        cluster.await("first", "(Successfully registered)");
        cluster.await("second", "(Successfully registered)");
    }

    @AfterAll
    static void stop() throws Exception {
        cluster.close();
        hdfs.close();
    }

    private static Cli submit(List<Object> options, Object... arguments) throws Exception {
        String quick = "-XX:TieredStopAtLevel=1";
        return cluster.run(Stream.of(
                        Stream.of(
                                "--master",
                                master,
                                "--total-executor-cores",
                                2,
                                "--executor-memory",
                                "700m",
                                "--driver-memory",
                                "700m",
                                "--conf",
                                "spark.executor.extraJavaOptions=" + quick,
                                "--conf",
                                // Spark 3.5 does not open Java's modules to a driver that a standalone worker starts.
                                "spark.driver.extraJavaOptions=" + quick + " @"
                                        + Path.of("submit/jvm.options").toAbsolutePath(),
                                "--conf",
                                "spark.serializer=org.apache.spark.serializer.KryoSerializer"),
                        options.stream(),
                        Stream.of(Submit.JAR, "run"),
                        Stream.of(arguments))
                .flatMap(words -> words)
                .toArray());
    }

    private static Results assertAsExpected(double tolerance) {
        Results found = Output.results(spark(), root + "/out");
        for (Results.Scenario scenario : expected.scenarios()) {
            assertThat(found.scenario(scenario.theta()).w2()).isCloseTo(scenario.w2(), within(1e-12));
            assertThat(found.scenario(scenario.theta()).columns().get(0).constraints())
                    .isEqualTo(scenario.columns().get(0).constraints());
            Stream.of("mean", "sd", "max", "meanAbsChange")
                    .forEach(name -> assertThat(
                                    found.scenario(scenario.theta()).outcome().metric(name))
                            .isCloseTo(scenario.outcome().metric(name), within(tolerance)));
        }
        return found;
    }

    @Test
    void losingAnExecutorInEachStepChangesNothing() throws Exception {
        Path marks = Files.createDirectory(folder.resolve("marks"));
        submit(
                        List.of("--jars", jars),
                        root + "/job.conf",
                        "--set",
                        "model={ class = " + LinearScorer.class.getName() + ", features = [a, b] }",
                        "--set",
                        "gates=[{ require = \"mean < 10\" }]",
                        "--set",
                        "breaking=true",
                        "--set",
                        "input.where=reflect('" + Saboteur.class.getName() + "', 'pass', '" + marks
                                + "', string(id)) = 'true'")
                .exits(0);
        assertThat(marks.toFile().list()).containsExactlyInAnyOrder("Summarizing,", "Scoring", "Looking", "Writing");
        assertThat(assertAsExpected(1e-12).columns().get(0).count()).isEqualTo(150_000);
        Dataset<Row> written = spark().read().parquet(root + "/out/data");
        Dataset<Row> undisturbed =
                spark().read().parquet(folder + "/local/data").selectExpr("id", "theta", "a AS wanted");
        assertThat(written.count()).isEqualTo(300_000);
        assertThat(written.join(undisturbed, new String[] {"id", "theta"})
                        .filter("abs(a - wanted) < 1e-12 AND abs(qstress_score - 2 * wanted - 3 * b) < 1e-11")
                        .select("id", "theta")
                        .distinct()
                        .count())
                .isEqualTo(300_000);
    }

    @Test
    void losingAnExecutorInTheMiddleOfASearchChangesNothing() throws Exception {
        Path marks = Files.createDirectory(folder.resolve("searches"));
        Path job = Files.writeString(folder.resolve("search.conf"), """
                input.path = "%s/rows", output { data = false, overwrite = true }, theta = [1]
                model { class = %s, features = [a, b] }
                stresses = [
                  { name = move, worst { raise = mean, budget = 0.3 } }
                  { name = mix, mode = reweight, worst { raise = mean, budget = 0.1 } }
                ]
                """.formatted(root, Saboteur.class.getName()));
        submit(List.of("--jars", jars, "--conf", "spark.executorEnv.MARKS=" + marks), job, "--out", root + "/searched")
                .exits(0);
        assertThat(marks.toFile().list()).hasSize(2);
        Cli.run("run", job, "--out", folder + "/undisturbed").exits(0);
        for (String stress : List.of("move", "mix")) {
            WorstResults undisturbed = Output.results(spark(), folder + "/undisturbed")
                    .stress(stress)
                    .worst();
            assertThat(undisturbed.value()).isGreaterThan(undisturbed.baseline() + 0.1);
            assertThat(Output.results(spark(), root + "/searched")
                            .stress(stress)
                            .worst())
                    .usingRecursiveComparison()
                    .withEqualsForType((a, b) -> a.equals(b) || Math.abs(a - b) < 1e-12, Double.class)
                    .isEqualTo(undisturbed);
        }
    }

    @Test
    void anOnnxModelRunsOnceItsRuntimeIsThere() throws Exception {
        Object[] job = {
            root + "/job.conf", "--set", "model.onnx=" + root + "/model.onnx", "--set", "model.features=[a, b]"
        };
        submit(List.of("--conf", "spark.cores.max=1"), job)
                .refuses("--packages com.microsoft.onnxruntime:onnxruntime:1.29.0");
        submit(List.of("--jars", jars), job).exits(0);
        assertAsExpected(1e-12);
    }

    @Test
    void aClassRunsWithShapleyEffects() throws Exception {
        submit(
                        List.of("--jars", jars),
                        root + "/job.conf",
                        "--set",
                        "model.class=" + LinearScorer.class.getName(),
                        "--set",
                        "model.features=[a, b]",
                        "--set",
                        "shapley.rows=5000",
                        "--set",
                        "output.data=false")
                .exits(0);
        assertThat(assertAsExpected(1e-12).baseline().shapley().get("a")).isCloseTo(4 / 13.0, within(0.03));
    }

    @Test
    void aPipelineRunsInClusterModeWithTheJobShippedBesideTheJar() throws Exception {
        files.delete(Storage.path(root + "/out"), true);
        Path job = Files.writeString(
                Files.createDirectory(folder.resolve("client")).resolve("shipped.conf"),
                JOB.replace("= rows", "= \"" + root + "/rows\"") + "model.pipeline = \"" + root
                        + "/pipeline\", gates = [{ require = \"mean < 0\" }]");
        List<Object> options = List.of(
                "--deploy-mode", "cluster", "--files", job, "--conf", "spark.standalone.submit.waitAppCompletion=true");
        Cli client = submit(options, "shipped.conf", "--exit-zero", "--out", root + "/out")
                .exits(0);
        assertThat(driverLogs()).as(client.err()).contains("Open report.html");
        assertThat(assertAsExpected(1e-8).passed()).isFalse();
        submit(options, "shipped.conf", "--exit-zero");
        assertThat(driverLogs()).contains("it is on the driver's own disk");
    }

    private static String driverLogs() throws IOException {
        StringBuilder text = new StringBuilder();
        try (Stream<Path> logs = Files.find(
                folder,
                3,
                (file, unused) -> file.endsWith("stderr") && file.toString().contains("driver-"))) {
            for (Path log : logs.toList()) {
                text.append(Files.readString(log));
            }
        }
        return text.toString();
    }

    @Test
    void aPythonModelRunsInAPackedEnvironmentAndOutlivesItsWorkers() throws Exception {
        String python = System.getenv("QSTRESS_PYTHON");
        References.require(python != null, "needs an interpreter with pandas in QSTRESS_PYTHON");
        Path packed = folder.resolve("packed");
        assertThat(new ProcessBuilder(
                                "sh",
                                "-c",
                                "\"$0\" -m venv --copies --system-site-packages --without-pip \"$1\" && tar -czf \"$1.tar.gz\" -C \"$1\" . && rm -r \"$1\"",
                                python,
                                packed.toString())
                        .inheritIO()
                        .start()
                        .waitFor())
                .isZero();
        Path marks = Files.createDirectory(folder.resolve("deaths"));
        Path model = Files.writeString(folder.resolve("score.py"), """
                import os, sys
                seen = 0
                def score(rows):
                    global seen
                    assert sys.prefix.endswith('environment')
                    seen += len(rows)
                    for moment in (2000, 40000, 100000):
                        if seen > moment and not os.path.exists(f'MARKS/{moment}'):
                            open(f'MARKS/{moment}', 'w').close()
                            os.kill(os.getpid(), 9)
                    return 2 * rows.a + 3 * rows.b
                """.replace("MARKS", marks.toString()));
        submit(
                        List.of("--archives", packed + ".tar.gz#environment", "--conf", "spark.task.maxFailures=8"),
                        root + "/job.conf",
                        "--set",
                        "model.python=" + model + ":score",
                        "--set",
                        "model.interpreter=environment/bin/python",
                        "--set",
                        "model.features=[a, b]")
                .exits(0);
        assertThat(marks.toFile().list()).hasSize(3);
        assertAsExpected(1e-12);
    }

    @Test
    void aFolderThatOnlyTheDriverHasIsRefused() throws Exception {
        // Each process has its own working folder, and only the driver's holds Spark's home.
        Cli refused = submit(
                List.of(),
                root + "/job.conf",
                "--set",
                "model.command=cat",
                "--set",
                "model.directory=/proc/self/cwd/jars");
        refused.refuses("an executor does not have it", "model.files");
        assertThat(refused.err()).doesNotContain("Summarizing");
    }
}
