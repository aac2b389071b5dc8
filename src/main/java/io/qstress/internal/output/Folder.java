package io.qstress.internal.output;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/**
 * An output folder that appears whole or not at all.
 *
 * <p>A run writes into a hidden folder of its own beside the target. To finish it renames the earlier output aside, its
 * own folder into place, and deletes the earlier one. The next run puts back an output that was left aside, and clears
 * the other hidden folders. If one of those belongs to a live run, that run finds its claim gone and fails, so two runs
 * never mix their files.
 */
public final class Folder implements AutoCloseable {
    public static final String RESULTS = "results.json";
    public static final String TRANSPORT = "transport.json";
    static final String METRICS = "metrics.csv";
    static final String REPORT = "report.html";
    static final String JUNIT = "junit.xml";
    static final String DATA = "data";

    private static final String SUCCESS = "_SUCCESS";
    private static final String CLAIM = "_qstress";
    private static final Set<String> OURS =
            Set.of(RESULTS, TRANSPORT, METRICS, REPORT, JUNIT, DATA, SUCCESS, CLAIM, "Thumbs.db");
    private static final String NEW = "new";
    private static final String EARLIER = "earlier";
    private static final String TRASH = "trash";

    private final Destination destination;
    private final Configuration hadoop;
    private final FileSystem system;
    private final Path target;
    private final Path work;

    /** Touches nothing yet. */
    public Folder(Destination destination, Configuration hadoop) {
        this.destination = destination;
        this.hadoop = hadoop;
        try {
            target = Overlap.resolve(destination.path(), hadoop);
            system = Storage.system(target, hadoop);
        } catch (IOException e) {
            throw Storage.failure("find", destination.path(), e);
        }
        if (target.isRoot()) {
            throw refusal("it is the root of its file system. Name a folder in it.");
        }
        work = beside(target, NEW);
    }

    private static Path beside(Path target, String kind) {
        return new Path(
                target.getParent(),
                new Path(null, null, "." + target.getName() + ".qstress-" + kind + "-" + UUID.randomUUID()));
    }

    /** Refuses a target that a run may not replace. */
    public void checkFree() {
        try {
            if (!system.exists(target)) {
                return;
            } else if (system.getFileStatus(target).isFile()) {
                throw refusal("it is a file. Choose a folder.");
            }
            List<String> names = Stream.of(system.listStatus(target))
                    .map(status -> status.getPath().getName())
                    .sorted()
                    .toList();
            List<String> foreign = names.stream()
                    .filter(name ->
                            !names.contains(CLAIM) || !(OURS.contains(name) || name.matches("\\.DS_Store|\\..*\\.crc")))
                    .toList();
            foreign = foreign.isEmpty() && names.contains(DATA) ? foreignData() : foreign;
            if (!foreign.isEmpty()) {
                throw refusal("it holds " + Names.list(foreign)
                        + ", which qstress did not write. Choose another folder, or move that away.");
            } else if (!names.isEmpty() && !destination.overwrite()) {
                throw refusal(
                        "it holds an earlier run. Choose another folder, or replace it with --overwrite or output.overwrite = true.");
            }
        } catch (IOException e) {
            throw Storage.failure("read", destination.path(), e);
        }
    }

    private List<String> foreignData() throws IOException {
        List<String> foreign = new ArrayList<>();
        for (FileStatus theta : system.listStatus(new Path(target, DATA))) {
            boolean ours = theta.isDirectory() && theta.getPath().getName().matches(".+=-?\\d\\.\\d+");
            Stream.of(ours ? system.listStatus(theta.getPath()) : new FileStatus[] {theta})
                    .map(status -> status.getPath().getName())
                    .filter(name -> !name.matches(ours ? "(part-|[._]).*" : "\\.DS_Store"))
                    .forEach(name -> foreign.add(name + " under " + DATA));
        }
        return foreign;
    }

    /** Runs a step that fills the {@link #claim claimed} folder, and puts the folder in place if that succeeds. */
    public void publish(Runnable filling) {
        try {
            filling.run();
        } finally {
            // Where another run took over, that is the cause of whatever else went wrong.
            checkClaim();
        }
        commit();
    }

    /** Clears up after earlier runs, and makes this one's hidden folder. */
    public void claim() {
        try {
            recover();
            checkFree();
            system.mkdirs(work);
            system.create(new Path(work, CLAIM), false).close();
        } catch (IOException e) {
            throw Storage.failure("write", destination.path(), e);
        }
    }

    private void recover() throws IOException {
        Pattern ours = Pattern.compile(Pattern.quote("." + target.getName() + ".qstress-") + "(\\w+)-[0-9a-f-]{36}");
        for (FileStatus status :
                system.exists(target.getParent()) ? system.listStatus(target.getParent()) : new FileStatus[0]) {
            Matcher left = ours.matcher(status.getPath().getName());
            if (!left.matches()) {
                continue;
            }
            boolean superseded = !left.group(1).equals(EARLIER) || system.exists(new Path(target, SUCCESS));
            if (!superseded
                    && (!system.exists(target)
                            || (system.listStatus(target).length == 0 && system.delete(target, false)))) {
                move(status.getPath(), target);
            } else if (superseded) {
                discard(status.getPath());
            }
        }
    }

    /** Renamed first, so that nobody can put a half-deleted folder into place. */
    private void discard(Path folder) throws IOException {
        Path trash = beside(target, TRASH);
        try {
            move(folder, trash);
        } catch (IOException e) {
            if (system.exists(folder)) {
                throw e;
            }
        }
        system.delete(trash, true);
    }

    /** Hadoop's own rename would move a folder into one that exists, or copy it, instead of failing. */
    private void move(Path from, Path to) throws IOException {
        if (Storage.isLocal(from)) {
            Files.move(
                    new File(from.toUri().getPath()).toPath(),
                    new File(to.toUri().getPath()).toPath(),
                    StandardCopyOption.ATOMIC_MOVE);
        } else if (system.getScheme().equals("hdfs")) {
            FileContext.getFileContext(system.getUri(), hadoop).rename(from, to, Options.Rename.NONE);
        } else if (system.exists(to) || !system.rename(from, to)) {
            throw new IOException("cannot rename " + from + " to " + to);
        }
    }

    Path path(String name) {
        return new Path(work, new Path(null, null, name));
    }

    /** A file that every executor must see, where the folder is on a local disk; else null. */
    @Nullable
    String localClaim() {
        return Storage.isLocal(work) ? path(CLAIM).toUri().getPath() : null;
    }

    void write(String name, Storage.Content content) {
        Storage.write(path(name), hadoop, content);
    }

    /** Fails where a later run has cleared this one's folder. */
    private void checkClaim() {
        try {
            if (!system.exists(path(CLAIM))) {
                throw new UncheckedIOException(
                        "Cannot finish " + Secrets.redact(destination.path())
                                + ": another run has started on that folder. Give each run its own.",
                        new IOException());
            }
        } catch (IOException e) {
            throw Storage.failure("write", destination.path(), e);
        }
    }

    private void commit() {
        write(SUCCESS, unused -> {});
        checkClaim();
        checkFree();
        Path earlier = beside(target, EARLIER);
        try {
            boolean replaces = system.exists(target);
            if (replaces) {
                move(target, earlier);
            }
            try {
                move(work, target);
            } finally {
                if (replaces && !system.exists(target) && system.exists(earlier)) {
                    move(earlier, target);
                }
            }
            if (replaces) {
                discard(earlier);
            }
        } catch (IOException e) {
            throw Storage.failure("finish", destination.path(), e);
        }
    }

    /** Removes what an unfinished run wrote. */
    @Override
    public void close() {
        try {
            system.delete(work, true);
        } catch (IOException e) {
            throw Storage.failure("clear", work, e);
        }
    }

    private InvalidJobException refusal(String why) {
        return new InvalidJobException("Cannot write to " + Secrets.redact(destination.path()) + ": " + why);
    }
}
