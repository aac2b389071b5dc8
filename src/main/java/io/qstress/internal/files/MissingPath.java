package io.qstress.internal.files;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Says how much of a path is there, so that a partition that has not landed can be told from a typo. */
public final class MissingPath {
    private MissingPath() {}

    /** {@code shown} is what could not be read, and {@code advice} serves where the folders tell nothing more. */
    public static InvalidJobException refusal(String shown, FileSystem system, Path path, String advice) {
        String why = "there is no such file or folder. " + advice;
        if (Storage.isLocal(system.makeQualified(path))
                && "cluster".equals(System.getProperty("spark.submit.deployMode"))) {
            why =
                    "there is no such file on the driver's machine. Ship it with --files and give its bare name, or put it on shared storage.";
        } else {
            try {
                why = fromFolders(system, system.makeQualified(path)).orElse(why);
            } catch (IOException e) {
                // A user may read a path and yet not list the folders above it.
            }
        }
        return new InvalidJobException("Cannot read " + Secrets.redact(shown) + ": " + why);
    }

    private static Optional<String> fromFolders(FileSystem system, Path path) throws IOException {
        Path lacking = path;
        while (lacking.getParent() != null && !system.exists(lacking.getParent())) {
            lacking = lacking.getParent();
        }
        if (lacking.getParent() == null || Listing.isPattern(lacking.getName())) {
            return Optional.empty();
        }
        String name = lacking.getName();
        String folder = Storage.shown(lacking.getParent().toString());
        List<String> others = Stream.of(system.listStatus(lacking.getParent()))
                .map(status -> status.getPath().getName())
                .filter(other -> !other.equals(name))
                .sorted()
                .toList();
        List<String> series = Lists.filter(others, other -> isSameSeries(name, other));
        if (!series.isEmpty()) {
            return Optional.of((name.contains("=")
                            ? "the partition " + name + " is missing. "
                            : "there is no such file or folder as " + name + ". ")
                    + folder + " has "
                    + (series.size() == 1
                            ? "only " + series.get(0)
                            : series.size() + " others, from " + series.get(0) + " to " + series.get(series.size() - 1))
                    + ". If it is still to land, run again once it has.");
        }
        return Names.nearest(name, others)
                .map(near -> "there is no such file or folder. " + folder + " has no " + Names.excerpt(name)
                        + ". Did you mean " + Names.excerpt(near) + "?");
    }

    /** Two values of one partition key, or two names that differ in the digits of a date alone. */
    private static boolean isSameSeries(String name, String other) {
        int equals = name.indexOf('=');
        String shape = name.replaceAll("\\d", "0");
        return equals > 0
                ? other.startsWith(name.substring(0, equals + 1))
                : shape.matches("(?s)00|.*0000.*") && shape.equals(other.replaceAll("\\d", "0"));
    }
}
