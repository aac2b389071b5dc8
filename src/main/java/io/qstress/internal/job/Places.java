package io.qstress.internal.job;

import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Node;
import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Makes a job's paths absolute. A relative one starts from the job file's folder or, on the command line, from the
 * working directory. An absolute one with no scheme is on Hadoop's default file system, as it is for Spark.
 *
 * @param folder the job file's folder
 * @param workingDirectory the working directory
 */
public record Places(Path folder, Path workingDirectory) {
    /** For a job that has no file. */
    public static Places here(Configuration hadoop) {
        return at("", hadoop);
    }

    /** The same, from another working directory. */
    public static Places at(String directory, Configuration hadoop) {
        Path here = local(new File(directory).getAbsoluteFile(), hadoop);
        return new Places(here, here);
    }

    public static Places of(String jobFile, Configuration hadoop) {
        Path folder = Storage.path(jobFile).getParent();
        return new Places(
                Storage.isLocal(folder) ? local(new File(folder.toUri().getPath()), hadoop) : folder,
                here(hadoop).folder());
    }

    /** A scheme is spelt out only where it is needed. */
    private static Path local(File file, Configuration hadoop) {
        return new Path(
                "file".equals(FileSystem.getDefaultUri(hadoop).getScheme()) ? null : "file",
                null,
                file.toURI().getPath());
    }

    static String resolve(Path folder, String path) {
        if (path.matches("(?s)[A-Za-z][\\w+.-]*:/.*|/.*")) {
            return path;
        }
        // A colon in a relative name is no scheme.
        return new Path(folder, path.isEmpty() ? Storage.path(path) : new Path(null, null, path)).toString();
    }

    public String given(String commandLinePath) {
        return resolve(workingDirectory, commandLinePath);
    }

    String path(Node node) {
        return node.note(node.check(() -> resolve(node.fromCommandLine() ? workingDirectory : folder, node.text())));
    }

    /** A program's path starts as any other does, if it leads to a file here. Otherwise it is the executors' to find. */
    String program(Node node) {
        String given = node.text();
        File found = new File(node.fromCommandLine() ? workingDirectory.toUri().getPath() : localFolder(), given);
        return given.contains("/") && !given.startsWith("/") && found.isFile()
                ? node.note(found.getAbsolutePath())
                : given;
    }

    /** A folder of the local disk for a command to run in: the job file's, where that is local. */
    String localFolder() {
        return folder.toUri().getScheme() == null || Storage.isLocal(folder)
                ? folder.toUri().getPath()
                : ".";
    }
}
