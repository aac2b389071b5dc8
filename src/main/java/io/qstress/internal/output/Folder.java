package io.qstress.internal.output;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** A run's output folder: what it may replace, and by which way of {@link Publishing} it is filled. */
public final class Folder implements AutoCloseable {
    public static final String RESULTS = "results.json";
    public static final String TRANSPORT = "transport.json";
    static final String METRICS = "metrics.csv";
    static final String REPORT = "report.html";
    static final String JUNIT = "junit.xml";
    static final String DATA = "data";

    static final String STRESS = "stress";
    static final String TRIAL = "_trial";

    /** In the order in which they are deleted. */
    static final List<String> WRITTEN =
            List.of(Publishing.SUCCESS, RESULTS, JUNIT, METRICS, REPORT, TRANSPORT, AuditJobFile.NAME, DATA);

    private static final Pattern HARMLESS = Pattern.compile("lost\\+found|" + TRIAL);
    private static final Pattern BESIDE_OURS =
            Pattern.compile(Publishing.CLAIM + "|Thumbs\\.db|\\.DS_Store|\\..*\\.crc");
    private static final Pattern OBJECT_STORES = Pattern.compile("s3[an]?|gs|wasbs?|oss|cosn?|obs|swift|r2");

    private final Destination destination;
    private final Configuration hadoop;
    private final FileSystem system;
    private final Path target;
    private Publishing publishing;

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
        publishing = new InPlace(system, target);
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
                    .filter(HARMLESS.asMatchPredicate().negate())
                    .sorted()
                    .toList();
            boolean edited = names.contains(AuditJobFile.NAME)
                    && !AuditJobFile.isUntouched(system, new Path(target, AuditJobFile.NAME));
            Predicate<String> ours = name -> (WRITTEN.contains(name) && !(edited && name.equals(AuditJobFile.NAME)))
                    || BESIDE_OURS.matcher(name).matches();
            List<String> foreign = names.contains(Publishing.CLAIM) ? Lists.filter(names, ours.negate()) : names;
            foreign = foreign.isEmpty() && names.contains(DATA) ? foreignData(new Path(target, DATA)) : foreign;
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

    private List<String> foreignData(Path data) throws IOException {
        List<String> foreign = new ArrayList<>();
        for (FileStatus part : system.listStatus(data)) {
            if (part.isDirectory() && part.getPath().getName().startsWith(STRESS + "=")) {
                foreign.addAll(foreignData(part.getPath()));
                continue;
            }
            boolean ours = part.isDirectory() && part.getPath().getName().matches(".+=-?\\d\\.\\d+");
            Stream.of(ours ? system.listStatus(part.getPath()) : new FileStatus[] {part})
                    .map(status -> status.getPath().getName())
                    .filter(name -> !name.matches(ours ? "(part-|[._]).*" : "\\.DS_Store"))
                    .forEach(name -> foreign.add(name + " under " + DATA));
        }
        return foreign;
    }

    /** Runs a step that fills the {@link #claim claimed} folder, and puts the folder in place if that succeeds. */
    public void publish(Runnable filling) {
        try {
            publishing.begin(this::checkFree);
            try {
                filling.run();
            } finally {
                // Where another run took over, that is the cause of whatever else went wrong.
                checkClaim();
            }
            publishing.commit(this::checkFree);
        } catch (IOException e) {
            throw Storage.failure("finish", destination.path(), e);
        }
    }

    /** Clears up after earlier runs, and tries whatever could stop this one from publishing. */
    public void claim() {
        try {
            boolean renames = !OBJECT_STORES.matcher(target.toUri().getScheme()).matches();
            Renaming renaming = Renaming.of(system, hadoop, target);
            if (renames) {
                renaming.recover();
            }
            checkFree();
            publishing = renaming;
            if (!renames || !renaming.claim()) {
                InPlace inPlace = new InPlace(system, target);
                publishing = inPlace;
                inPlace.claim();
            }
        } catch (IOException e) {
            throw Storage.failure("write", destination.path(), e);
        }
    }

    /** A place to write. It fails once a later run has taken the folder over, whose files must stay its own. */
    Path path(String name) {
        try {
            checkClaim();
        } catch (IOException e) {
            throw Storage.failure("write", destination.path(), e);
        }
        return new Path(publishing.work(), new Path(null, null, name));
    }

    /** A file that every executor must see, where the folder is on a local disk; else null. */
    @Nullable
    String localClaim() {
        return Storage.isLocal(target) ? path(Publishing.CLAIM).toUri().getPath() : null;
    }

    void write(String name, Storage.Content content) {
        Storage.write(path(name), hadoop, content);
    }

    /** Fails where a later run has cleared this one's folder. */
    private void checkClaim() throws IOException {
        if (!publishing.isClaimed()) {
            throw new UncheckedIOException(
                    "Cannot finish " + Secrets.redact(destination.path())
                            + ": another run has started on that folder. Give each run its own.",
                    new IOException());
        }
    }

    /** Removes what an unfinished run wrote. */
    @Override
    public void close() {
        try {
            publishing.clear();
        } catch (IOException e) {
            throw Storage.failure("clear", publishing.work(), e);
        }
    }

    private InvalidJobException refusal(String why) {
        return new InvalidJobException("Cannot write to " + Secrets.redact(destination.path()) + ": " + why);
    }
}
