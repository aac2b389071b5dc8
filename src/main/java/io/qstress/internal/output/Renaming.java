package io.qstress.internal.output;

import io.qstress.internal.files.Storage;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;

/**
 * Makes a folder appear whole or not at all.
 *
 * <p>A run writes into a hidden folder of its own beside the target. To finish it renames the earlier output aside, its
 * own folder into place, and deletes the earlier one. The next run puts back an output that was left aside, and clears
 * the other hidden folders. If one of those belongs to a live run, that run finds its claim gone and fails, so two runs
 * never mix their files.
 */
record Renaming(FileSystem system, Configuration hadoop, Path target, Path work) implements Publishing {
    private static final String NEW = "new";
    private static final String EARLIER = "earlier";
    private static final String TRASH = "trash";

    static Renaming of(FileSystem system, Configuration hadoop, Path target) {
        return new Renaming(system, hadoop, target, beside(target, NEW));
    }

    private static Path beside(Path target, String kind) {
        return new Path(
                target.getParent(),
                new Path(null, null, "." + target.getName() + ".qstress-" + kind + "-" + UUID.randomUUID()));
    }

    /** Makes the hidden folder, and tries what the commit will do. False where the target cannot be renamed. */
    boolean claim() throws IOException {
        boolean replaces = system.exists(target);
        Path aside = beside(target, EARLIER);
        try {
            system.mkdirs(work);
            system.create(new Path(work, CLAIM), false).close();
        } catch (IOException e) {
            if (!replaces || system.exists(work)) {
                throw e;
            }
            return false;
        }
        if (replaces) {
            try {
                move(target, aside);
            } catch (IOException e) {
                clear();
                return false;
            }
            move(aside, target);
        }
        return true;
    }

    /** Clears up after earlier runs. */
    void recover() throws IOException {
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

    @Override
    public void begin(Runnable checkFree) {}

    @Override
    public boolean isClaimed() throws IOException {
        return system.exists(new Path(work, CLAIM));
    }

    @Override
    public void commit(Runnable checkFree) throws IOException {
        checkFree.run();
        system.create(new Path(work, SUCCESS), true).close();
        Path earlier = beside(target, EARLIER);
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
    }

    @Override
    public void clear() throws IOException {
        system.delete(work, true);
    }
}
