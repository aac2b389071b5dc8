package io.qstress.internal.files;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.GlobFilter;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The data files under a path, listed once, so that a file which appears later is not read.
 *
 * @param roots the files and folders that the path names
 * @param files the data files among and under them, by name
 * @param picked whether Spark must be given the files themselves, since the path holds others too
 * @param codes the partition keys with values, such as 007 or 1d, that are more than plain numbers or dates
 */
public record Listing(List<String> roots, String sparkPath, List<DataFile> files, boolean picked, Set<String> codes) {
    private static final Pattern EXTENSION = Pattern.compile(
            "(?i).*\\.(csv|tsv|txt|psv|dat|parquet|pq|orc|json|jsonl|ndjson|avro|xlsx|xlsm|xls|ods)(\\.(gz|bz2|zst|zip|snappy|lz4|deflate))?");

    private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");

    /** @param partition the {@code key=value} folders between the root and the file */
    public record DataFile(String path, long length, Map<String, String> partition) implements Serializable {
        /** The file as a message shows it. */
        public String shown() {
            return Storage.shown(path);
        }
    }

    public static Listing of(String path, Configuration hadoop, ReaderOptions options) throws IOException {
        Path given = Storage.path(path);
        FileSystem system = Storage.system(given, hadoop);
        String pattern = pattern(system, given);
        FileStatus[] matches;
        GlobFilter filter;
        try {
            filter = new GlobFilter(options.get("pathGlobFilter").orElse("*"));
            matches = system.exists(given)
                    ? new FileStatus[] {system.getFileStatus(given)}
                    : system.globStatus(new Path(pattern));
        } catch (IOException e) {
            if (e.getCause() instanceof RuntimeException
                    && String.valueOf(e.getMessage()).startsWith("Illegal file pattern")) {
                throw new InvalidJobException(
                        "Cannot read " + Secrets.redact(path) + ": " + Failures.reason(e)
                                + " Check the path and any pathGlobFilter.",
                        e);
            }
            throw e;
        }
        boolean deep = !options.get("recursiveFileLookup").orElse("").equalsIgnoreCase("false");
        if (matches == null || matches.length == 0) {
            throw MissingPath.refusal(
                    path,
                    system,
                    given,
                    "A relative path starts from the job file's folder or, on the command line, from the working directory.");
        }
        List<DataFile> files = new ArrayList<>();
        boolean picked = false;
        for (FileStatus match : matches) {
            List<DataFile> own = new ArrayList<>();
            gather(system, match, Map.of(), deep, own);
            Optional<Set<String>> committed = SinkLog.committed(system, match);
            committed.ifPresent(names -> own.removeIf(file -> !names.contains(new Path(file.path()).getName())));
            picked |= committed.isPresent();
            files.addAll(own);
        }
        files.removeIf(file -> file.length() == 0 || !filter.accept(new Path(file.path())));
        if (files.isEmpty()) {
            throw new InvalidJobException("Cannot read " + Secrets.redact(path)
                    + ": it is empty. Check the path or, if its files are still to land, run again once they have.");
        }
        files.sort(Comparator.comparing(DataFile::path));
        List<String> roots =
                Stream.of(matches).map(match -> match.getPath().toString()).toList();
        Set<String> codes = files.stream()
                .flatMap(file -> file.partition().keySet().stream())
                .distinct()
                .filter(key -> isCode(key, files))
                .collect(Collectors.toSet());
        return new Listing(roots, pattern, files, picked, codes);
    }

    /** Whether the path is a file's own, with no pattern in it. */
    boolean isOneNamedFile() {
        return roots.equals(List.of(files.get(0).path())) && !isPattern(sparkPath.replaceAll("\\\\.", ""));
    }

    /** Whether a path has a mark that a glob gives a meaning. */
    static boolean isPattern(String path) {
        return path.matches("(?s).*[*?\\[{].*");
    }

    /** The same listing with only some of its files. */
    public Listing only(List<DataFile> some) {
        return some.size() == files.size() ? this : new Listing(roots, sparkPath, some, true, codes);
    }

    /** The rows, as one of Spark's readers gives them. Its partition columns keep their text where a type would not. */
    public Dataset<Row> load(Supplier<DataFrameReader> readers, ReaderOptions options) {
        boolean parted =
                picked && files.stream().anyMatch(file -> !file.partition().isEmpty());
        // Spark takes one folder from which to read the partitions' names.
        if (parted && roots.size() > 1) {
            return roots.stream()
                    .map(this::under)
                    .filter(own -> !own.files().isEmpty())
                    .map(own -> own.load(readers, options))
                    .reduce((a, b) -> a.unionByName(b, true))
                    .orElseThrow();
        }
        Function<DataFrameReader, Dataset<Row>> load = reader -> !picked
                ? reader.load(sparkPath)
                : (parted && options.get("basePath").isEmpty() ? reader.option("basePath", roots.get(0)) : reader)
                        .load(files.stream().map(file -> escaped(file.path())).toArray(String[]::new));
        Dataset<Row> rows = load.apply(readers.get());
        requireAllRead(rows, options);
        StructType kept = new StructType(Stream.of(rows.schema().fields())
                .map(field -> codes.contains(field.name())
                        ? DataTypes.createStructField(field.name(), DataTypes.StringType, true)
                        : field)
                .toArray(StructField[]::new));
        return kept.equals(rows.schema()) ? rows : load.apply(readers.get().schema(kept));
    }

    private Listing under(String root) {
        List<DataFile> own = Lists.filter(files, file -> (file.path() + "/").startsWith(root + "/"));
        return new Listing(List.of(root), root, own, true, codes);
    }

    private static boolean isCode(String key, List<DataFile> files) {
        Set<String> values = files.stream()
                .map(file -> file.partition().getOrDefault(key, ""))
                .filter(value -> !value.isEmpty())
                .collect(Collectors.toSet());
        boolean numbers = values.stream().allMatch(value -> value.matches("0|-?[1-9]\\d{0,17}"))
                || values.stream()
                        .allMatch(value -> value.matches("-?\\d+\\.\\d+")
                                && Numbers.theta(Double.parseDouble(value)).equals(value));
        return !numbers
                && !values.stream().allMatch(value -> value.matches("\\d{4}-\\d\\d-\\d\\d( \\d\\d:\\d\\d:\\d\\d)?"));
    }

    private static String escaped(String literal) {
        return literal.replaceAll("[\\[\\]{}*?\\\\]", "\\\\$0");
    }

    /** A path as a glob, which is how Spark takes it. The part of it that exists as it is spelt means just that. */
    private static String pattern(FileSystem system, Path path) throws IOException {
        Path literal = path;
        while (literal != null && !literal.toString().isEmpty() && !system.exists(literal)) {
            literal = literal.getParent();
        }
        String start = literal == null || !path.toString().startsWith(literal.toString()) ? "" : literal.toString();
        return escaped(start) + path.toString().substring(start.length());
    }

    private static void gather(
            FileSystem system, FileStatus status, Map<String, String> partition, boolean deep, List<DataFile> files)
            throws IOException {
        if (status.isFile()) {
            files.add(new DataFile(status.getPath().toString(), status.getLen(), partition));
            return;
        }
        for (FileStatus child : system.listStatus(status.getPath())) {
            String name = child.getPath().getName();
            int equals = child.isDirectory() ? name.indexOf('=') : -1;
            if (name.equals("_delta_log")) {
                throw new InvalidJobException(
                        "Cannot read " + Secrets.redact(status.getPath().toString())
                                + " file by file: it is a Delta table. Set input.format = delta.");
            }
            if (equals > 0
                    ? !name.startsWith(".")
                    : !name.matches("(?s)[._].*|~\\$.*|.*\\._COPYING_") && (deep || child.isFile())) {
                Map<String, String> deeper = new LinkedHashMap<>(partition);
                if (equals > 0) {
                    String value = name.substring(equals + 1).replace("__HIVE_DEFAULT_PARTITION__", "");
                    deeper.put(name.substring(0, equals), ESCAPE.matcher(value).replaceAll(Listing::unescaped));
                }
                gather(system, child, deeper, deep, files);
            }
        }
    }

    private static String unescaped(MatchResult escape) {
        return Matcher.quoteReplacement(Character.toString(Integer.parseInt(escape.group(1), 16)));
    }

    /** Refuses a stray file, such as a backup, that would add its rows a second time. */
    public void requireAlike() {
        List<DataFile> odd =
                Lists.filter(files, file -> !EXTENSION.matcher(file.path()).matches());
        if (!odd.isEmpty() && odd.size() < files.size()) {
            throw new InvalidJobException("Cannot tell whether " + odd.get(0).shown()
                    + " belongs to the table: its name ends otherwise than the other files'."
                    + " Move it away, or pick the files with a path such as folder/*.csv.");
        }
    }

    /** Spark's readers pass over subfolders in silence. */
    private void requireAllRead(Dataset<Row> rows, ReaderOptions options) {
        int read = rows.inputFiles().length;
        if (read < files.size()
                && options.get("modifiedBefore", "modifiedAfter").isEmpty()) {
            throw new InvalidJobException(
                    "Cannot read all of " + Secrets.redact(roots.get(0)) + ": Spark takes " + read + " of its "
                            + files.size()
                            + " files, and leaves out subfolders. Set input.options.recursiveFileLookup to true to read them, or to false to leave them.");
        }
    }

    /** The format that the files' names show. What has no known extension is taken for CSV, and checked as such. */
    public String format() {
        Set<String> formats = files.stream()
                .map(file -> EXTENSION.matcher(file.path()))
                .filter(Matcher::matches)
                .map(match -> switch (match.group(1).toLowerCase(Locale.ROOT)) {
                    case "parquet", "pq" -> "parquet";
                    case "json", "jsonl", "ndjson" -> "json";
                    case "orc" -> "orc";
                    case "xlsx", "xlsm" -> "xlsx";
                    case "avro" -> "avro";
                    default -> "csv";
                })
                .collect(Collectors.toCollection(TreeSet::new));
        if (formats.size() > 1) {
            throw new InvalidJobException("Cannot tell the format of " + Secrets.redact(roots.get(0)) + ": it holds "
                    + String.join(" and ", formats)
                    + " files. Pick some with a path such as folder/*.csv. A run's rows are in its data folder.");
        }
        return formats.isEmpty() ? "csv" : formats.iterator().next();
    }
}
