package io.qstress.internal.notebook;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.Transport;
import io.qstress.api.Checked;
import io.qstress.internal.cli.ModelFiles;
import io.qstress.internal.cli.Profile;
import io.qstress.internal.cli.ResultsText;
import io.qstress.internal.cli.StructFields;
import io.qstress.internal.files.Storage;
import io.qstress.internal.job.Hocon;
import io.qstress.internal.job.InputKeys;
import io.qstress.internal.job.Job;
import io.qstress.internal.job.Places;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The calls of the Python package. Each takes a job's keys as JSON, and reads them as it would a job file's. */
public final class Notebook {
    private final SparkSession spark;
    private final String directory;

    /** A relative path starts at Python's working directory, which need not be the JVM's. */
    public Notebook(SparkSession spark, String directory) {
        this.directory = directory;
        this.spark = spark;
    }

    public static String version() {
        return Provenance.version();
    }

    /** Gives an {@link Audit}. {@code call} is the Python function's name, for its errors. */
    public Call run(String call, String keys) {
        return withJob("qstress." + call, keys, job -> {
            Stress stress = job.stress().get();
            return (job.output() == null ? stress.audit() : stress.audit(job.output())).job(job.resolved());
        });
    }

    public Call check(String keys) {
        return withJob("qstress.check", keys, job -> {
            Stress stress = job.stress().get();
            Checked checked = job.output() == null ? stress.check() : stress.check(job.output());
            Map<String, @Nullable Object> found = Json.object("rows", checked.rows(), "thetas", checked.thetas());
            found.putAll(Json.object("rowsToWrite", checked.rowsToWrite(), "warnings", checked.warnings()));
            return Json.compact(found);
        });
    }

    public Call describe(String keys) {
        return withKeys("qstress.describe", keys, root -> {
            OpenedTable opened =
                    new InputKeys(spark, places()).open(root.only("input").get("input"));
            return Json.compact(Profile.json(Profile.of(StructFields.laidOut(opened.table())), opened.warnings()));
        });
    }

    /** Gives the key of {@code model} that takes a file or folder. */
    public Call modelKey(String path) {
        return Call.start(spark, () -> ModelFiles.key(places().given(path), Storage.hadoop(spark)));
    }

    /** Gives a {@link Transport}. */
    public Call load(String path) {
        return Call.start(spark, () -> Transport.load(spark, places().given(path)));
    }

    /** Gives the moved rows, and writes them if the keys name an output. */
    public Call apply(Transport all, String keys) {
        return withKeys("qstress.apply", keys, root -> {
            Input input = new InputKeys(spark, places())
                    .read(root.only("input", "output", "theta", "stress").get("input"));
            Transport transport = root.get("stress").update(all, (maps, stress) -> maps.stress(stress.text()));
            double theta = root.get("theta").number();
            if (root.get("output").present()) {
                transport.apply(input, theta, Job.output(root.get("output"), places()));
            }
            return transport.apply(input, theta);
        });
    }

    public Call transport(Audit audit) {
        return Call.start(spark, audit::transport);
    }

    public Call rows(Audit audit, @Nullable String stress, double theta) {
        return Call.start(spark, () -> stress == null ? audit.rows(theta) : audit.rows(stress, theta));
    }

    public Call report(Audit audit) {
        return Call.start(spark, audit::report);
    }

    /** Gives the name of a temporary view of a pandas frame, whose parts are in a file. */
    public Call frame(String file, String view) {
        return Call.start(spark, () -> {
            PandasFrames.read(spark, file).createOrReplaceTempView(view);
            return view;
        });
    }

    /** Writes the rows of a frame that came from pandas to a file, with only some columns. */
    public Call collect(Dataset<Row> rows, String columns, String file) {
        return Call.start(spark, () -> {
            Node names = Node.root("the columns", Hocon.ofJson(columns)).get("names");
            PandasFrames.write(rows, names.texts(), file);
            return file;
        });
    }

    /** The names of the columns that some maps change, as JSON. */
    public static String changed(Transport transport) {
        return Json.compact(transport.changedColumns());
    }

    /** What the command line prints. */
    public static String text(Audit audit) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text);
        ResultsText.print(out, audit.results(), out::println);
        return text.toString();
    }

    private Call withJob(String name, String keys, Function<Job, Object> work) {
        return withKeys(name, keys, root -> work.apply(Job.read("notebook", root, places(), spark)));
    }

    private Call withKeys(String name, String keys, Function<Node, Object> work) {
        return Call.start(spark, () -> {
            Node root = Node.root(name, Hocon.ofJson(keys));
            return root.check(() -> work.apply(root));
        });
    }

    private Places places() {
        return Places.at(directory, Storage.hadoop(spark));
    }
}
