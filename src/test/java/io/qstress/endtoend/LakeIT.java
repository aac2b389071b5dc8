package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Fitted;
import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Target;
import io.qstress.internal.files.Storage;
import io.qstress.internal.job.Job;
import io.qstress.internal.job.Places;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import io.qstress.testing.References;
import io.qstress.testing.Submit;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.StorageStatistics;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import scala.Function1;
import scala.runtime.BoxedUnit;

/** A real S3 server on loopback, and real Delta and Iceberg. */
class LakeIT {
    private static final Perturbation MOVE = Perturbation.of("x").shift(0.5, Target.by(-1), Target.by(1));

    @TempDir
    Path folder;

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    @Test
    void anObjectStoreGetsNoMoreCopiesThanSparksOwnWrite() throws Exception {
        Optional<Path> weed = References.program("weed");
        References.require(weed.isPresent(), "needs SeaweedFS");
        Path keys = Files.writeString(
                folder.resolve("keys.json"),
                Json.compact(Map.of(
                        "identities",
                        List.of(Map.of(
                                "name",
                                "test",
                                "credentials",
                                List.of(Map.of("accessKey", "test", "secretKey", "loopback")),
                                "actions",
                                List.of("Admin", "Read", "Write", "List"))))));
        int port = freePort();
        String filer = Integer.toString(freePort());
        List<String> command = new ArrayList<>(List.of(
                weed.get().toString(),
                "server",
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
                "-dir=" + folder,
                "-master.volumeSizeLimitMB=16",
                "-volume.max=20",
                "-master.telemetry=false",
                "-filer.port=" + filer,
                "-s3",
                "-s3.port=" + port,
                "-s3.port.iceberg=0",
                "-s3.config=" + keys));
        for (String option : List.of(
                "master.port",
                "master.port.grpc",
                "volume.port",
                "volume.port.grpc",
                "filer.port.grpc",
                "s3.port.grpc")) {
            command.add("-" + option + "=" + freePort());
        }
        Process server = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        try {
            createBucket(filer, port);
            SparkSession session = spark().newSession();
            Map.of(
                            "endpoint",
                            "http://127.0.0.1:" + port,
                            "path.style.access",
                            "true",
                            "access.key",
                            "test",
                            "secret.key",
                            "loopback",
                            "aws.credentials.provider",
                            "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider")
                    .forEach((key, value) -> session.conf().set("fs.s3a." + key, value));
            StorageStatistics counts = Storage.system(Storage.path("s3a://audits/"), Storage.hadoop(session))
                    .getStorageStatistics();
            Dataset<Row> rows = session.range(0, 100, 1, 1).selectExpr("double(id) AS x");
            rows.write().option("header", true).csv("s3a://audits/in");
            long own = counts.getLong("files_copied");
            Stress stress = Stress.of(Input.path(session, "s3a://audits/in")).perturb(MOVE);
            Output output = Output.to("s3a://audits/out").overwrite(true);
            stress.theta(-1).run(output);
            long before = counts.getLong("files_copied");
            stress.theta(1).run(output);
            assertThat(counts.getLong("files_copied") - before).isPositive().isLessThanOrEqualTo(own);
            assertThatThrownBy(() -> stress.model(Model.command("false")).run(output))
                    .isInstanceOf(ModelFailedException.class);
            assertThat(Output.results(session, "s3a://audits/out").scenarios())
                    .extracting(Results.Scenario::theta)
                    .containsExactly(1.0);
            assertThat(session.read()
                            .parquet("s3a://audits/out/data")
                            .filter("theta = 1")
                            .count())
                    .isEqualTo(100);
            assertThat(session.read().parquet("s3a://audits/out/data").count()).isEqualTo(100);
        } finally {
            server.destroyForcibly().waitFor();
        }
    }

    /** A bucket is a folder of the server's filer. */
    private void createBucket(String filer, int port) throws Exception {
        HttpRequest put = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + filer + "/buckets/audits/first"))
                .PUT(HttpRequest.BodyPublishers.ofString("first"))
                .build();
        for (int tries = 0; ; tries++) {
            try {
                new Socket(InetAddress.getLoopbackAddress(), port).close();
                if (HttpClient.newHttpClient()
                                .send(put, HttpResponse.BodyHandlers.discarding())
                                .statusCode()
                        < 300) {
                    return;
                }
            } catch (IOException e) {
                // It is still starting.
            }
            assertThat(tries).as(Files.readString(folder.resolve("log"))).isLessThan(90);
            Thread.sleep(1000);
        }
    }

    @Test
    void aDeltaTableMayHaveASpaceInItsPath() throws Exception {
        String jars = Stream.of("io.delta.tables.DeltaTable", "io.delta.storage.LogStore")
                .map(LakeIT::jarOf)
                .collect(Collectors.joining(","));
        Path job = Files.writeString(folder.resolve("job.conf"), """
                input.path = "%s", theta = 1, perturb { column = carat, set { level = 0.5, by = 0.125 } }
                output { path = "first run", format = delta }
                """.formatted(
                        Path.of("datasets/diamonds.csv").toAbsolutePath()));
        String table = folder + "/first run/data/theta=1.0";
        try (Submit spark = new Submit(folder, "3.5.10", "2.12")) {
            List<Object> submit = List.of(
                    "--master",
                    "local[2]",
                    "--jars",
                    jars,
                    "--conf",
                    "spark.databricks.delta.snapshotPartitions=2",
                    "--conf",
                    "spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension",
                    "--conf",
                    "spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog",
                    Submit.JAR,
                    "run",
                    job);
            spark.run(submit.toArray()).exits(0);
            spark.run(Stream.concat(
                                    submit.stream(),
                                    Stream.of(
                                            "--set",
                                            "input=" + Json.compact(Map.of("table", "delta.`" + table + "`")),
                                            "--set",
                                            "output.data=false",
                                            "--out",
                                            "second"))
                            .toArray())
                    .exits(0);
        }
        double target = Output.results(spark(), folder + "/first run")
                .scenario(1)
                .columns()
                .get(0)
                .constraints()
                .get(0)
                .target();
        assertThat(Output.results(spark(), folder + "/second")
                        .scenario(1)
                        .columns()
                        .get(0)
                        .constraints()
                        .get(0)
                        .observed())
                .isEqualTo(target);
    }

    /** A session on the tests' Spark with Delta and an Iceberg catalog. Delta looks for the session that is active. */
    @SuppressWarnings("unchecked")
    private SparkSession lakeSession() throws ReflectiveOperationException {
        spark();
        SparkSession.clearActiveSession();
        SparkSession.clearDefaultSession();
        Function1<SparkSessionExtensions, BoxedUnit> delta = Class.forName("io.delta.sql.DeltaSparkSessionExtension")
                .asSubclass(Function1.class)
                .getConstructor()
                .newInstance();
        return SparkSession.builder()
                .withExtensions(delta)
                .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
                .config("spark.databricks.delta.snapshotPartitions", 1)
                .config("spark.sql.catalog.lake", "org.apache.iceberg.spark.SparkCatalog")
                // Iceberg reads a path through this catalog, which by default needs Hive.
                .config("spark.sql.catalog.default_iceberg", "org.apache.iceberg.spark.SparkCatalog")
                .config("spark.sql.catalog.default_iceberg.type", "hadoop")
                .config("spark.sql.catalog.default_iceberg.warehouse", folder.toString())
                .config("spark.sql.catalog.lake.type", "hadoop")
                .config("spark.sql.catalog.lake.warehouse", folder.toString())
                .getOrCreate();
    }

    @AfterEach
    void returnToTheSharedSession() {
        SparkSession.setActiveSession(spark());
        SparkSession.setDefaultSession(spark());
    }

    private static double mean(Input input) {
        return Stress.of(input)
                .perturb(MOVE)
                .theta(1)
                .model(Model.sql("x"))
                .run()
                .baseline()
                .metric("mean");
    }

    @ParameterizedTest
    @CsvSource({"delta, loans, version 0", "iceberg, lake.db.loans, snapshot"})
    void aWriteBetweenScansChangesNothing(String format, String name, String version) throws Exception {
        SparkSession lake = lakeSession();
        String path = folder + "/db/loans";
        lake.sql(
                "CREATE TABLE " + name + " USING " + format + (format.equals("delta") ? " LOCATION '" + path + "'" : "")
                        + " AS SELECT double(id) AS x FROM range(0, 11, 1, 1)");
        List<Input> inputs =
                List.of(Input.table(lake, name), Input.path(lake, path).format(format));
        inputs.forEach(input -> assertThat(input.detected()).contains(version));
        Fitted fitted = Stress.of(inputs.get(0)).perturb(MOVE).theta(1).fit();
        // The other table of a toward is read first, and here it is the input's own.
        Map<String, Object> toward = Map.of("table", name, "where", "x >= 4", "levels", 0.5);
        Stress job = Job.read(
                        "job",
                        Node.root(
                                "job",
                                Map.of(
                                        "input",
                                        Map.of("table", name, "types", Map.of("column", "x", "type", "double")),
                                        "theta",
                                        1,
                                        "perturb",
                                        Map.of("column", "x", "toward", toward))),
                        Places.here(Storage.hadoop(lake)),
                        lake)
                .stress()
                .get();

        lake.sql("INSERT INTO " + name + " VALUES (65D)");

        assertThat(fitted.rows(1).count()).isEqualTo(11);
        inputs.forEach(input -> assertThat(mean(input)).isEqualTo(5));
        assertThat(inputs.get(0).where("x >= 4").quantiles("x", 1)).containsExactly(10);
        Results results = job.run();
        assertThat(results.rows()).isEqualTo(11);
        assertThat(results.scenario(1).columns().get(0).constraints().get(0).target())
                .isEqualTo(7);
        assertThat(mean(Input.table(lake, name))).as("a new input").isEqualTo(10);
        String first = inputs.get(0).detected().replaceFirst(".* ", "");
        assertThat(mean(Input.table(lake, name).option(format.equals("delta") ? "versionAsOf" : "snapshot-id", first)))
                .as("a version that the user names")
                .isEqualTo(5);
        lake.sql("DROP TABLE " + name);
    }

    @Test
    void anIcebergBranchAndARenamedColumnAreHeldToo() throws Exception {
        SparkSession lake = lakeSession();
        lake.sql("CREATE TABLE lake.db.old USING iceberg AS SELECT double(id) AS w FROM range(0, 11, 1, 1)");
        lake.sql("ALTER TABLE lake.db.old RENAME COLUMN w TO x");
        List<Input> inputs = List.of(
                Input.table(lake, "lake.db.old"),
                Input.path(lake, folder + "/db/old").format("iceberg"),
                Input.table(lake, "lake.db.old.branch_main"),
                Input.table(lake, "lake.db.old").option("branch", "main"));
        inputs.forEach(Input::detected);
        lake.sql("INSERT INTO lake.db.old VALUES (65D)");
        inputs.forEach(input -> assertThat(mean(input.where("x > 0"))).isEqualTo(5.5));
    }

    private static String jarOf(String name) {
        return LakeIT.class
                .getClassLoader()
                .getResource(name.replace('.', '/') + ".class")
                .getPath()
                .replaceFirst("!.*", "");
    }
}
