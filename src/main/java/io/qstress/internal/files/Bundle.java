package io.qstress.internal.files;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** Files and folders as bytes, which travel to the executors and are laid out there in one folder. */
public final class Bundle implements Serializable {
    private static final int MOST_MEGABYTES = 1900;

    /** By each file's path within the folder. */
    private final TreeMap<String, byte[]> files = new TreeMap<>();

    private transient @Nullable Scratch scratch;

    /** Reads some files and folders, each of which keeps its name. */
    public static Bundle read(List<String> paths, Configuration hadoop) {
        List<String> names = Lists.map(paths, path -> Storage.path(path).getName());
        if (Set.copyOf(names).size() < names.size()) {
            throw new InvalidJobException("Cannot copy the files " + Names.list(names)
                    + " into one folder: two have the same name. Rename one.");
        }
        Bundle bundle = new Bundle();
        for (String path : paths) {
            try {
                bundle.gather(path, Storage.path(path).getName(), hadoop);
            } catch (IOException e) {
                throw Storage.failure("read", path, e);
            }
        }
        return bundle;
    }

    private void gather(String path, String name, Configuration hadoop) throws IOException {
        Path place = Storage.path(path);
        FileSystem system = Storage.system(place, hadoop);
        if (!system.exists(place) || system.getFileStatus(place).isFile()) {
            files.put(name, Storage.read(path, hadoop, MOST_MEGABYTES));
        } else {
            for (FileStatus status : system.listStatus(place)) {
                Path child = status.getPath();
                if (!child.getName().matches("__pycache__|\\..*\\.crc")) {
                    gather(child.toString(), name + "/" + child.getName(), hadoop);
                }
            }
        }
        if (files.values().stream().mapToLong(bytes -> bytes.length).sum() > (long) MOST_MEGABYTES << 20) {
            throw new InvalidJobException(
                    "Cannot copy " + Secrets.redact(path) + " to the executors: the model's files hold more than "
                            + MOST_MEGABYTES + " MB. Check that they are the ones you meant.");
        }
    }

    public SortedMap<String, byte[]> files() {
        return Collections.unmodifiableSortedMap(files);
    }

    /** The files in a folder that lasts as long as the JVM. A JVM gets one copy of a broadcast, so it makes that once. */
    public synchronized java.nio.file.Path unpacked() throws IOException {
        if (scratch == null) {
            Scratch made = new Scratch();
            unpack(made.folder);
            scratch = made;
        }
        return scratch.folder;
    }

    /** Any of the files may be a program. */
    public void unpack(java.nio.file.Path folder) throws IOException {
        Files.createDirectories(folder);
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            Files.createDirectories(requireNonNull(folder.resolve(file.getKey()).getParent()));
            Files.write(folder.resolve(file.getKey()), file.getValue()).toFile().setExecutable(true);
        }
    }
}
