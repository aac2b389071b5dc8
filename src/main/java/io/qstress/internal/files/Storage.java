package io.qstress.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Secrets;
import java.io.BufferedWriter;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Objects;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.util.VersionInfo;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** Files at a path or at any Hadoop URI. */
public final class Storage {
    /** Writes a file's text. */
    public interface Content {
        void writeTo(Writer out) throws IOException;
    }

    private Storage() {}

    /** A fresh copy of Hadoop's settings as Spark's own readers have them: the context's, and then the session's. */
    public static Configuration hadoop(SparkSession spark) {
        return spark.sessionState().newHadoopConf();
    }

    public static Path path(String text) {
        try {
            return new Path(text);
        } catch (IllegalArgumentException e) {
            throw new InvalidJobException(
                    "Cannot use the path " + Secrets.redact(text) + ": " + Failures.reason(e)
                            + " Give an absolute path or a URI.",
                    e);
        }
    }

    /** The local system is taken raw: its hidden checksum files would clutter the output and reject an edited input. */
    public static FileSystem system(Path path, Configuration hadoop) throws IOException {
        try {
            FileSystem system = path.getFileSystem(hadoop);
            return system instanceof LocalFileSystem local ? local.getRawFileSystem() : system;
        } catch (UnsupportedFileSystemException | NoClassDefFoundError e) {
            throw noConnector(path, e);
        } catch (RuntimeException e) {
            throw e.getCause() instanceof ClassNotFoundException ? noConnector(path, e) : e;
        }
    }

    private static InvalidJobException noConnector(Path path, Throwable cause) {
        String scheme = Objects.toString(path.toUri().getScheme(), "");
        String remedy = switch (scheme) {
            case "s3a" -> "Add --packages org.apache.hadoop:hadoop-aws:" + VersionInfo.getVersion();
            case "s3", "s3n" ->
                "Write s3a://, and add --packages org.apache.hadoop:hadoop-aws:" + VersionInfo.getVersion();
            case "abfs", "abfss", "wasb", "wasbs" ->
                "Add --packages org.apache.hadoop:hadoop-azure:" + VersionInfo.getVersion();
            case "gs" -> "Add the shaded jar of com.google.cloud.bigdataoss:gcs-connector with --jars";
            default -> "Check the URI, or add its connector with --packages";
        };
        return new InvalidJobException(
                "Cannot open " + Secrets.redact(path.toString())
                        + ": Hadoop knows no such file system, or lacks its connector. " + remedy + ".",
                cause);
    }

    /** Refuses a path of the driver's own disk that an executor does not have. */
    public static void requireShared(SparkSession spark, String path, String what, String remedy) {
        JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
        URI place = path(path).toUri();
        if (context.isLocal() || !isLocal(spark, path)) {
            return;
        }
        int tasks = context.defaultParallelism();
        if (!context.parallelize(new ArrayList<>(Collections.nCopies(tasks, place.getPath())), tasks)
                .map(file -> new File(file).exists())
                .fold(true, (a, b) -> a && b)) {
            throw new InvalidJobException(
                    "Cannot use " + what + " " + place.getPath() + ": an executor does not have it. " + remedy);
        }
    }

    public static boolean isLocal(Path qualified) {
        return "file".equals(qualified.toUri().getScheme());
    }

    /** Whether a path is on a local disk, by its own scheme or else by that of the default file system. */
    public static boolean isLocal(SparkSession spark, String path) {
        URI own = path(path).toUri();
        URI deciding = own.getScheme() != null ? own : FileSystem.getDefaultUri(hadoop(spark));
        return "file".equals(deciding.getScheme());
    }

    /** A path as a message shows it: with no secrets, and no scheme for the local disk. */
    public static String shown(String path) {
        return Secrets.redact(path.replaceFirst("^file:", ""));
    }

    /** The file of this name in a folder; or the path itself, where that is no folder. */
    public static String inside(String path, String name, Configuration hadoop) {
        try {
            FileSystem system = system(path(path), hadoop);
            return system.exists(path(path)) && system.getFileStatus(path(path)).isDirectory()
                    ? new Path(path(path), name).toString()
                    : path;
        } catch (IOException e) {
            throw failure("read", path, e);
        }
    }

    /** Reads a file's text, given the name by which to call it. */
    public interface Parser<T> {
        T parse(String name, Reader in) throws IOException;
    }

    public static <T> T read(String file, Configuration hadoop, Parser<T> parser) {
        try (Reader in = new InputStreamReader(open(file, hadoop), UTF_8.newDecoder())) {
            return parser.parse(Secrets.redact(file), in);
        } catch (IOException e) {
            throw failure("read", file, e);
        }
    }

    public static InputStream open(String file, Configuration hadoop) throws IOException {
        Path path = path(file);
        FileSystem system = system(path, hadoop);
        if (!system.exists(path)) {
            throw MissingPath.refusal(file, system, path, "Check the path.");
        } else if (system.getFileStatus(path).isDirectory()) {
            throw new InvalidJobException("Cannot read " + Secrets.redact(file) + ": it is a folder. Name a file.");
        }
        return system.open(path);
    }

    /** A whole file, which is refused beyond a size without reading the rest. */
    public static byte[] read(String file, Configuration hadoop, int mostMegabytes) {
        try (InputStream in = open(file, hadoop)) {
            byte[] bytes = in.readNBytes(mostMegabytes << 20);
            if (in.read() >= 0) {
                throw new InvalidJobException("Cannot read " + Secrets.redact(file) + ": it is larger than "
                        + mostMegabytes + " MB. Check that it is the file you meant.");
            }
            return bytes;
        } catch (IOException e) {
            throw failure("read", file, e);
        }
    }

    public static void write(Path path, Configuration hadoop, Content content) {
        try (Writer out = writer(path, hadoop)) {
            content.writeTo(out);
        } catch (IOException e) {
            throw failure("write", path, e);
        }
    }

    private static Writer writer(Path path, Configuration hadoop) throws IOException {
        return new BufferedWriter(new OutputStreamWriter(system(path, hadoop).create(path, true), UTF_8));
    }

    /** Writes beside the file first, so that a failure leaves the earlier one whole. */
    public static void replace(Path path, Configuration hadoop, Content content) {
        Path draft = new Path(path.getParent(), ".qstress-" + UUID.randomUUID());
        try {
            FileSystem system = system(path, hadoop);
            if (system.exists(path) && system.getFileStatus(path).isDirectory()) {
                throw new InvalidJobException(
                        "Cannot write " + Secrets.redact(path.toString()) + ": it is a folder. Name a file.");
            }
            try (Writer out = writer(draft, hadoop)) {
                content.writeTo(out);
            } catch (IOException | RuntimeException e) {
                system.delete(draft, false);
                throw e;
            }
            // Should this fail, the draft may be the only copy, so it stays, and the message names it.
            renameOver(system, draft, path);
        } catch (IOException e) {
            throw failure("write", path, e);
        }
    }

    /** Renames a file onto another. Some file systems need the other deleted first. */
    public static void renameOver(FileSystem system, Path from, Path to) throws IOException {
        if (!system.rename(from, to) && !(system.delete(to, false) && system.rename(from, to))) {
            throw new IOException("cannot rename " + from);
        }
    }

    public static UncheckedIOException failure(String verb, Object path, IOException cause) {
        return new UncheckedIOException(
                "Cannot " + verb + " " + Secrets.redact(path.toString()) + ": " + Failures.reason(cause), cause);
    }
}
