package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.Input;
import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.ModelFailedException;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Target;
import io.qstress.testing.Cli;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedAction;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a platform asks of a run: its settings, its user, its databases, and folders that cannot be renamed. */
class PlatformsTest {
    private static final Perturbation MOVE = Perturbation.of("x").shift(0.5, Target.by(-1), Target.by(1));

    @TempDir
    Path folder;

    /** The local disk under a scheme of its own. It notes who opens a file, and takes one folder for a mount point. */
    public static final class Mounted extends RawLocalFileSystem {
        static final Set<String> READERS = ConcurrentHashMap.newKeySet();

        @Override
        public URI getUri() {
            return URI.create("mounted:///");
        }

        @Override
        public String getScheme() {
            return "mounted";
        }

        @Override
        public FSDataInputStream open(org.apache.hadoop.fs.Path file, int size) throws IOException {
            if (TaskContext.get() == null) {
                READERS.add(UserGroupInformation.getCurrentUser().getUserName());
            }
            return super.open(file, size);
        }

        @Override
        public boolean rename(org.apache.hadoop.fs.Path from, org.apache.hadoop.fs.Path to) throws IOException {
            return !from.getName().equals("mount") && super.rename(from, to);
        }
    }

    private static SparkSession session() {
        SparkSession session = spark().newSession();
        session.conf().set("fs.mounted.impl", Mounted.class.getName());
        session.conf().set("fs.mounted.impl.disable.cache", "true");
        return session;
    }

    @Test
    void theSessionsSettingsAndTheCallersUserReachEveryFile() throws IOException {
        for (int file = 0; file < 40; file++) {
            Files.writeString(folder.resolve(file + ".csv"), "x\n" + file + "\n");
        }
        Mounted.READERS.clear();
        String found = UserGroupInformation.createRemoteUser("validator")
                .doAs((PrivilegedAction<String>) Input.path(session(), "mounted://" + folder)::detected);
        assertThat(found).contains("40 rows");
        assertThat(Mounted.READERS).containsExactly("validator");
    }

    @Test
    void aMountPointIsFilledInPlace() throws IOException {
        Files.createDirectories(folder.resolve("mount/lost+found"));
        Stress stress =
                Stress.of(session().range(9).selectExpr("double(id) AS x")).perturb(MOVE);
        Output output = Output.to("mounted://" + folder + "/mount");
        stress.theta(1).run(output);
        assertThatThrownBy(() -> stress.run(output)).hasMessageContaining("earlier run");
        assertThatThrownBy(() -> stress.model(Model.command("false")).run(output.overwrite(true)))
                .isInstanceOf(ModelFailedException.class);
        assertThat(folder.resolve("mount/data/theta=1.0")).exists();
        stress.theta(-1).run(output.overwrite(true));
        assertThat(folder.resolve("mount/data").toFile().list()).containsExactly("theta=-1.0");
        assertThat(folder.resolve("mount/_SUCCESS")).exists();
        assertThat(folder.toFile().list()).containsExactly("mount");
    }

    @ParameterizedTest
    @CsvSource({
        "s3a://bucket/table, hadoop-aws:",
        "abfss://box@account/table, hadoop-azure:",
        "gs://bucket/table, gcs-connector"
    })
    void aMissingConnectorIsNamed(String path, String remedy) {
        Cli.run("describe", path).refuses("lacks its connector", remedy);
        Cli.run("run", "conf/diamonds.conf", "--out", path).refuses("lacks its connector", remedy);
    }

    @Test
    void sparkConnectIsRefused() {
        Cli.run("describe", "datasets/diamonds.csv", "--conf", "spark.remote=local")
                .refuses("Spark Connect", "classic");
    }

    @Test
    void aDatabaseIsAskedOnlyForTheColumnsThatAreNeeded() throws SQLException {
        String url = "jdbc:h2:mem:loans";
        try (Connection database = DriverManager.getConnection(url);
                Statement sql = database.createStatement()) {
            sql.execute(
                    "CREATE TABLE loans AS SELECT CAST(x AS DOUBLE) x, MOD(x, 2) k, 'long' essay FROM SYSTEM_RANGE(1, 100)");
            sql.execute("SET QUERY_STATISTICS TRUE");
            Results results = Stress.of(Input.source(spark(), "jdbc")
                            .option("url", url)
                            .option("dbtable", "loans")
                            .where("k = 1"))
                    .perturb(MOVE)
                    .model(Model.sql("x"))
                    .run();
            assertThat(results.baseline().metric("mean")).isEqualTo(50);
            List<String> queries = new ArrayList<>();
            try (ResultSet asked = sql.executeQuery("SELECT sql_statement FROM INFORMATION_SCHEMA.QUERY_STATISTICS")) {
                while (asked.next()) {
                    queries.add(asked.getString(1));
                }
            }
            assertThat(queries).anyMatch(query -> query.contains("\"X\"")).noneMatch(query -> query.contains("ESSAY"));
        }
    }
}
