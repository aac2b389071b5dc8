package io.qstress.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/**
 * A Hudi table's folder, which keeps the old versions of each file beside the current one. Its timeline, {@code .hoodie},
 * has a file for each state of each write.
 */
public final class HudiFolder {
    private static final String TIMELINE = ".hoodie";

    /** A file's group, the task that wrote it, and the time of that write. */
    private static final Pattern VERSION = Pattern.compile("([^_]+)_\\d+-\\d+-\\d+_(\\d{14,17})\\.(?:parquet|orc)");

    /** When a write began, and its action and state. From Hudi 1.0 a finished one also says when it ended. */
    private static final Pattern STEP = Pattern.compile("(\\d{14,17})(?:_\\d+)?\\.(.+)");

    private static final Pattern FINISHED = Pattern.compile("(delta|replace)?commit");

    private final FileSystem system;
    private final Path root;
    private final TreeSet<String> begun = new TreeSet<>();
    private final Set<String> finished = new HashSet<>();

    /** The groups, each as its folder and its name, that an overwrite or a clustering put an end to. */
    private final Set<Path> replaced = new HashSet<>();

    private HudiFolder(FileSystem system, Path root) throws IOException {
        this.system = system;
        this.root = root;
        Properties settings = new Properties();
        Path timeline = new Path(root, TIMELINE);
        if (system.exists(new Path(timeline, "hoodie.properties"))) {
            try (InputStream in = system.open(new Path(timeline, "hoodie.properties"))) {
                settings.load(in);
            }
        }
        if (settings.containsKey("hoodie.bootstrap.base.path")) {
            throw refusal("whose rows lie in another table's files");
        } else if (!"COPY_ON_WRITE".equals(settings.getProperty("hoodie.table.type")) && hasLogs(root)) {
            throw refusal("with changes in log files, which only Hudi can merge");
        }
        Path nested = new Path(timeline, settings.getProperty("hoodie.timeline.path", "timeline"));
        for (FileStatus file : system.listStatus(system.exists(nested) ? nested : timeline)) {
            see(file.getPath());
        }
    }

    /** The listed files, less the old versions where they belong to a Hudi table. A file that is named by itself is read as it is. */
    public static Listing current(Listing listing, Configuration hadoop, Consumer<String> warn) throws IOException {
        if (listing.isOneNamedFile()
                || listing.files().stream().noneMatch(file -> version(file).matches())) {
            return listing;
        }
        FileSystem system = Storage.system(new Path(listing.roots().get(0)), hadoop);
        Map<Path, Optional<HudiFolder>> tables = new HashMap<>();
        Map<Path, Listing.DataFile> latest = new HashMap<>();
        List<Listing.DataFile> data =
                Lists.filter(listing.files(), file -> !file.path().contains("/" + TIMELINE + "/"));
        List<Listing.DataFile> kept = new ArrayList<>();
        for (Listing.DataFile file : data) {
            Matcher version = version(file);
            if (!version.matches()) {
                kept.add(file);
                continue;
            }
            Path folder = new Path(file.path()).getParent();
            Path group = new Path(folder, version.group(1));
            Optional<HudiFolder> table = around(system, folder, tables);
            if (table.isEmpty()) {
                requireOneVersion(latest.put(group, file), file);
                kept.add(file);
            } else if (table.get().counts(group, version.group(2))) {
                latest.merge(group, file, table.get()::later);
            }
        }
        Set<Listing.DataFile> current = new HashSet<>(latest.values());
        current.addAll(kept);
        String shown = Storage.shown(listing.sparkPath());
        if (current.isEmpty()) {
            throw new InvalidJobException("Cannot read " + shown
                    + ": it is a Hudi table, and none of these files is of a finished, current write. Check the path.");
        } else if (current.size() < data.size()) {
            warn.accept(shown + " is a Hudi table, so only its current files are read: " + Numbers.count(current.size())
                    + " of " + Numbers.count(data.size()) + ". The others are old versions, or of unfinished writes.");
        }
        return listing.only(Lists.filter(data, current::contains));
    }

    private static Matcher version(Listing.DataFile file) {
        return VERSION.matcher(file.path().substring(file.path().lastIndexOf('/') + 1));
    }

    /** The table that a folder belongs to. */
    private static Optional<HudiFolder> around(FileSystem system, Path folder, Map<Path, Optional<HudiFolder>> known)
            throws IOException {
        if (!known.containsKey(folder)) {
            Optional<HudiFolder> table = LakeFolders.has(system, new Path(folder, TIMELINE))
                    ? Optional.of(new HudiFolder(system, folder))
                    : folder.isRoot() ? Optional.empty() : around(system, folder.getParent(), known);
            known.put(folder, table);
        }
        return known.getOrDefault(folder, Optional.empty());
    }

    /** With no timeline, as in a copy of a table's files, nothing tells which version is the current one. */
    private static void requireOneVersion(Listing.@Nullable DataFile other, Listing.DataFile file) {
        if (other != null) {
            throw new InvalidJobException("Cannot read " + file.shown() + " with " + other.shown()
                    + ": by their names they are versions of one file of a Hudi table, whose folder " + TIMELINE
                    + " is missing. Read the table itself, or rename the files if each has rows of its own.");
        }
    }

    private void see(Path file) throws IOException {
        Matcher step = STEP.matcher(file.getName());
        if (!step.matches() || !step.group(2).matches(".*(commit|compaction|clustering).*|inflight")) {
            return;
        }
        begun.add(step.group(1));
        if (FINISHED.matcher(step.group(2)).matches()) {
            finished.add(step.group(1));
        }
        if (step.group(2).equals("replacecommit")) {
            String text;
            try (InputStream in = system.open(file)) {
                text = new String(in.readAllBytes(), UTF_8).strip();
            }
            if (!text.startsWith("{")) {
                throw refusal("that was overwritten or clustered, and only Hudi can tell which files that replaced");
            }
            Node partitions = Node.parse(file.getName(), text).get("partitionToReplaceFileIds");
            for (String partition : partitions.keys()) {
                Path folder = partition.isEmpty() ? root : new Path(root + "/" + partition);
                partitions.get(partition).texts().forEach(group -> replaced.add(new Path(folder, group)));
            }
        }
    }

    /** Whether a version of a file is from a finished write. A write that is older than the timeline was archived, and so had finished. */
    private boolean counts(Path group, String time) {
        return !replaced.contains(group)
                && (finished.contains(time) || (!finished.isEmpty() && time.compareTo(begun.first()) < 0));
    }

    private Listing.DataFile later(Listing.DataFile one, Listing.DataFile other) {
        int order = time(one).compareTo(time(other));
        if (order == 0) {
            throw refusal("in which one write left two versions of a file, such as " + one.shown());
        }
        return order > 0 ? one : other;
    }

    private static String time(Listing.DataFile file) {
        return version(file).replaceFirst("$2");
    }

    private boolean hasLogs(Path folder) throws IOException {
        for (FileStatus child : system.listStatus(folder)) {
            String name = child.getPath().getName();
            if (child.isFile()
                    ? name.matches("\\..+\\.log\\.\\d.*")
                    : !name.equals(TIMELINE) && hasLogs(child.getPath())) {
                return true;
            }
        }
        return false;
    }

    private InvalidJobException refusal(String which) {
        return new InvalidJobException("Cannot read " + Storage.shown(root.toString())
                + " file by file: it is a Hudi table " + which
                + ". Set input.format = hudi, and add Hudi's Spark bundle with --packages.");
    }
}
