package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.job.Hocon;
import io.qstress.internal.job.InputKeys;
import io.qstress.internal.job.Job;
import io.qstress.internal.job.Places;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.io.File;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkFiles;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** What all commands share: their settings, a Spark session, and the way a failure is told. */
abstract class SparkCommand implements Callable<Integer> {
    private static final String TABLE = "table:";

    @CommandLine.Spec
    private CommandLine.Model.@Nullable CommandSpec spec;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Sets a key of the job, as in perturb.0.degree=5 or input.options.sep=';'.")
    private List<String> settings = new ArrayList<>();

    @Option(
            names = "--master",
            paramLabel = "URL",
            description = "Spark's master. The default is spark-submit's, else all local cores.")
    private @Nullable String master;

    @Option(names = "--conf", paramLabel = "KEY=VALUE", description = "Sets a property of Spark.")
    private Map<String, String> conf = new LinkedHashMap<>();

    @Option(names = "--verbose", description = "Shows Spark's log, and the stack trace of a failure.")
    private boolean verbose;

    private @Nullable CommandSession session;

    abstract int run();

    @Override
    public final Integer call() {
        try {
            conf.forEach(Secrets::remember);
            if (!verbose && !CommandSession.running()) {
                Logs.silence();
            }
            return run();
        } catch (Throwable failure) {
            return report(failure);
        } finally {
            close();
        }
    }

    /** The outcome is settled by now, and a failure to stop Spark must not change it. */
    private void close() {
        try {
            if (session != null) {
                session.close();
            }
        } catch (RuntimeException e) {
            say("warning: Spark did not stop cleanly: " + Failures.reason(e));
        }
    }

    private int report(Throwable failure) {
        Complaint complaint = Complaint.of(failure, verbose ? "" : " Run it with --verbose to see more.");
        say("error: " + complaint.message());
        if (verbose) {
            say(Complaint.trace(failure));
        }
        return complaint.invalid() ? Main.INVALID : Main.FAILED;
    }

    final PrintWriter out() {
        settle();
        return requireNonNull(spec).commandLine().getOut();
    }

    /** A line on standard error. */
    final void say(String line) {
        settle();
        requireNonNull(spec).commandLine().getErr().println(Secrets.redactMessage(line));
    }

    private void settle() {
        if (session != null) {
            session.progress().clear();
        }
    }

    /** Starts Spark if need be. Only a job that may name a table pays for a Hive catalog. */
    final SparkSession spark(boolean tables) {
        if (session == null) {
            session = CommandSession.start(
                    master, conf, tables, requireNonNull(spec).commandLine().getErr());
        }
        return session.spark();
    }

    /** A tree with the {@code --set} options applied, and then some more. */
    final Node settings(String name, Object tree, List<String> more) {
        return Node.root(
                Secrets.redact(name),
                Stream.concat(settings.stream(), more.stream()).reduce(tree, Hocon::set, (a, b) -> b));
    }

    /** A job, and the tree that it was read from, which can name the file in an error. */
    record Located(Job job, Node root) {}

    /**
     * Reads a job file from the local disk, from among the files that spark-submit shipped, or from any URI, and tells
     * what its input is.
     */
    final Located job(String file, List<String> more) {
        File local = new File(file).isFile() ? new File(file) : shipped(file);
        Configuration hadoop = session == null ? new Configuration() : Storage.hadoop(spark(true));
        String found = local.isFile()
                ? "file:" + local.getAbsoluteFile().toURI().normalize().getPath()
                : places().given(file);
        Map<String, Object> tree = Hocon.read(found, hadoop);
        Node root = settings(file, tree, more);
        SparkSession spark = spark(mayNameTable(tree));
        return located(root, root.check(() -> Job.read(found, root, spark)));
    }

    /** Whether a job's keys or the {@code --set} options may name a table of the catalog. */
    final boolean mayNameTable(Object tree) {
        return (tree + " " + settings).contains("table=");
    }

    /** Refuses a job whose output would be lost, and tells what its input is. */
    final Located located(Node root, Job job) {
        Node history = root.get("history").get("table");
        if (history.present() && requireNonNull(session).forgets(history.text())) {
            throw history.error(
                    "Cannot keep the history in a table: this Spark's catalog is forgotten when the run ends. Use history.path, or a Spark with a metastore.");
        }
        checkDurable(job.written());
        say("Input: " + root.get("input").check(job.input()::detected));
        return new Located(job, root);
    }

    private File shipped(String file) {
        spark(true);
        return new File(SparkFiles.get(file));
    }

    /** Reads a command's data, and tells what was found and what looks wrong. */
    final OpenedTable open(Node root) {
        OpenedTable opened =
                new InputKeys(spark(false), places()).open(root.only("input").get("input"));
        say("Input: " + opened.detected());
        return opened;
    }

    /** What each column holds. It prints any warnings. */
    final List<Profile> profile(OpenedTable opened) {
        List<Profile> profiles = Profile.of(opened.table());
        Profile.warnings(opened.warnings(), profiles).forEach(warning -> say("warning: " + warning));
        return profiles;
    }

    /** The data of a command that has no job file, with what {@code --set input.*} says of it. */
    final Node data(String data, List<String> more) {
        spark(isTable(data));
        List<String> all = new ArrayList<>(more);
        all.add(0, dataSetting("input", data));
        return settings("the command line", Map.of(), all);
    }

    static boolean isTable(String data) {
        return data.startsWith(TABLE);
    }

    /** The setting that gives a command's data, a path or a table, to a key of a job. */
    static String dataSetting(String key, String data) {
        return key + (isTable(data) ? ".table=" + data.substring(TABLE.length()) : ".path=" + data);
    }

    final Places places() {
        return Places.here(Storage.hadoop(spark(false)));
    }

    /** A driver that the cluster placed has a disk that nobody can read afterwards. */
    final void checkDurable(List<String> folders) {
        SparkSession spark = spark(false);
        for (String folder : folders) {
            if (Storage.isLocal(spark, folder)
                    && spark.sparkContext().deployMode().equals("cluster")) {
                throw new InvalidJobException(
                        "Cannot write to " + folder
                                + " in cluster mode: it is on the driver's own disk. Give a URI on shared storage, such as hdfs:// or s3a://.");
            }
        }
    }
}
