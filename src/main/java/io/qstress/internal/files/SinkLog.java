package io.qstress.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Secrets;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The log of a streaming sink, {@code _spark_metadata}. Files that it does not list are from batches that failed. */
final class SinkLog {
    private static final Pattern BATCH = Pattern.compile("(\\d+)(\\.compact)?");

    private SinkLog() {}

    /** The names of the files that count, where a folder has such a log. Spark makes each name unique. */
    static Optional<Set<String>> committed(FileSystem system, FileStatus folder) throws IOException {
        Path log = new Path(folder.getPath(), "_spark_metadata");
        if (!folder.isDirectory() || !system.exists(log)) {
            return Optional.empty();
        }
        List<Path> batches = Stream.of(system.listStatus(
                        log, file -> BATCH.matcher(file.getName()).matches()))
                .map(FileStatus::getPath)
                .sorted(Comparator.comparingLong(
                        file -> -Long.parseLong(file.getName().replace(".compact", ""))))
                .toList();
        Set<String> names = new HashSet<>();
        for (Path batch : batches) {
            try (BufferedReader in = new BufferedReader(new InputStreamReader(system.open(batch), UTF_8))) {
                if (!"v1".equals(in.readLine())) {
                    throw new InvalidJobException(
                            "Cannot read " + Secrets.redact(batch.toString())
                                    + ": it is no streaming log of a known version. Register the folder as a table, and name that in input.table.");
                }
                for (String line = in.readLine(); line != null; line = in.readLine()) {
                    String file = Node.parse(batch.getName(), line).get("path").text();
                    names.add(file.replaceFirst(".*/", ""));
                }
            }
            // A compacted batch repeats all before it.
            if (batch.getName().endsWith(".compact")) {
                break;
            }
        }
        return Optional.of(names);
    }
}
