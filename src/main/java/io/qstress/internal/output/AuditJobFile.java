package io.qstress.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.text.JobLine;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.InputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** {@code job.conf}: the job that an audit ran, with the audit's parts as ordinary keys. */
public final class AuditJobFile {
    static final String NAME = "job.conf";

    private static final String STAMP =
            "# qstress wrote this file. It replaces the file only while the text below has the checksum ";
    private static final int WIDTH = 120;
    private static final Map<String, Object> DEFAULTS =
            Map.of("smoothing", "none", "ties", "together", "round", false, "columns", List.of());

    private static final String HEAD = """
            # The job that the audit ran. Copy it, keep what you need, add gates, and run it with: qstress run job.conf
            # Secrets read %s. A table and a model from Java must be given again. For a notebook's, save the frame with to_parquet
            # and the estimator with joblib.dump, name them in input.path and model.python, and remove model.files and model.interpreter.

            """;

    private static final String TAIL = """

            # Only gates pass or fail. Each must hold under every stress and in the scan, unless it reads baseline or monotone alone.
            # gates = [
            #   { name = "ranks well", require = "baseline.auc >= 0.7" }
            #   { name = "steady under noise", require = "stress <> 'noise' OR flipRate <= 0.02" }
            # ]
            # fairness = [{ column = "..." }]    # with model.favourable = positive or negative
            """;

    private AuditJobFile() {}

    /** {@code ran} is the request with the audit's parts, and {@code path} the audit's own folder. */
    public static void write(Folder folder, JobRequest ran, ReportData data, Provenance provenance, String path) {
        Map<Object, @Nullable Object> keys = new LinkedHashMap<>((Map<?, ?>) provenance.job());
        Results results = data.results();
        if (keys.remove("audit") != null) {
            keys.put("stresses", Lists.concat(ownStresses(keys), addedStresses(ran, results)));
            Optional.ofNullable(ran.scan()).ifPresent(scan -> keys.put("scan", scan.keys()));
            keys.putIfAbsent("segments", ran.validation().keys().get("segments"));
        }
        keys.put(
                "monotone",
                Lists.concat(
                        items(keys.get("monotone")),
                        Lists.map(
                                Lists.filter(results.monotone(), own -> !own.stated()),
                                own -> Json.object("column", own.column(), "goes", own.goes()))));
        // Another run must replace neither the audit's folder nor its rows in a history.
        keys.remove("history");
        keys.remove("output");
        keys.put("output", Json.object("path", Secrets.redact(path).replaceFirst("/+$", "") + "-job", "data", false));
        keys.values().removeIf(value -> value == null || value.equals(List.of()));
        String text = HEAD.formatted(Secrets.REDACTED)
                + keys.entrySet().stream()
                        .map(key -> key.getKey() + (key.getValue() instanceof Map ? " " : " = ")
                                + text(key.getValue(), "") + "\n")
                        .collect(Collectors.joining())
                + (results.gates().isEmpty() ? TAIL : "");
        folder.write(NAME, out -> out.write(STAMP + checksum(text) + "\n" + text));
    }

    /** Takes the job's own moves out of its keys, and gives them as named stresses. */
    private static List<?> ownStresses(Map<Object, @Nullable Object> keys) {
        Map<Object, @Nullable Object> unnamed = new LinkedHashMap<>();
        unnamed.put("name", keys.containsKey("worst") ? "worst" : "perturb");
        Stream.of("perturb", "worst", "correlation").forEach(key -> unnamed.put(key, keys.remove(key)));
        unnamed.values().removeIf(value -> value == null || value.equals(List.of()));
        return unnamed.size() > 1 ? List.of(unnamed) : items(keys.get("stresses"));
    }

    private static List<?> addedStresses(JobRequest ran, Results results) {
        return Lists.map(
                Lists.filter(ran.stresses(), stress -> AuditPart.made(results.audit(), stress.name())), stress -> {
                    Map<String, @Nullable Object> own = stress.keys(requireNonNull(stress.thetas()));
                    own.put("mode", Names.of(stress.mode()));
                    return withoutDefaults(own);
                });
    }

    private static @Nullable Object withoutDefaults(@Nullable Object tree) {
        if (tree instanceof Map<?, ?> keys) {
            Map<Object, @Nullable Object> kept = new LinkedHashMap<>();
            keys.forEach((key, value) -> kept.put(key, withoutDefaults(value)));
            DEFAULTS.forEach(kept::remove);
            return kept;
        }
        return tree instanceof List<?> items ? Lists.map(items, AuditJobFile::withoutDefaults) : tree;
    }

    private static List<?> items(@Nullable Object list) {
        return list instanceof List<?> items ? items : List.of();
    }

    /** A value on one line where that is short, and else an entry to a line. */
    private static String text(@Nullable Object tree, String indent) {
        String line = JobLine.of(tree);
        String inner = indent + "  ";
        if (indent.length() + line.length() > WIDTH && tree instanceof Map<?, ?> keys) {
            return keys.entrySet().stream()
                    .map(key -> inner + JobLine.of(key.getKey()) + " = " + text(key.getValue(), inner) + "\n")
                    .collect(Collectors.joining("", "{\n", indent + "}"));
        } else if (indent.length() + line.length() > WIDTH && tree instanceof List<?> items) {
            return items.stream()
                    .map(item -> inner + text(item, inner) + "\n")
                    .collect(Collectors.joining("", "[\n", indent + "]"));
        }
        return line;
    }

    private static String checksum(String text) {
        CRC32 sum = new CRC32();
        sum.update(text.getBytes(UTF_8));
        return Long.toHexString(sum.getValue());
    }

    /** Whether a file is one that an audit wrote, and that nobody has changed since. */
    static boolean isUntouched(FileSystem system, Path file) throws IOException {
        if (!system.getFileStatus(file).isFile()) {
            return false;
        }
        try (InputStream in = system.open(file)) {
            String[] parts = new String(in.readNBytes(1 << 24), UTF_8).split("\n", 2);
            return parts.length == 2 && parts[0].equals(STAMP + checksum(parts[1]));
        } catch (ChecksumException e) {
            return false;
        }
    }
}
