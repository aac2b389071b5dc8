package io.qstress.internal.files;

import java.util.Collections;
import java.util.TreeMap;
import java.io.Serializable;
import java.io.IOException;
import io.qstress.internal.text.Names;
import org.apache.hadoop.conf.Configuration;
import java.util.List;
import java.util.SortedMap;
import java.nio.file.Files;
import java.util.Map;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Secrets;
import org.apache.hadoop.fs.FileSystem;
import java.util.Set;
import org.apache.hadoop.fs.FileStatus;
import static java.util.Objects.requireNonNull;


/** Files and folders as bytes, which travel to the executors and are laid out there in one folder. */
public final class Bundle implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final int MOST_MEGABYTES = 1900;

    /** By each file's path within the folder. */
    private final TreeMap<String, byte[]> files = new TreeMap<>();

    /** Reads some files and folders, each of which keeps its name. */
    public static Bundle read(List<String> paths, Configuration hadoop) {
        List<String> names = paths.stream().map(path -> Storage.path(path).getName()).toList();
        if (Set.copyOf(names).size() < names.size()) {
            throw new InvalidJobException("Cannot copy the files " + Names.list(names) + " into one folder: two have the same name. Rename one.");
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
        FileSystem system = Storage.system(Storage.path(path), hadoop);
        if (!system.exists(Storage.path(path)) || system.getFileStatus(Storage.path(path)).isFile()) {
            files.put(name, Storage.read(path, hadoop, MOST_MEGABYTES));
        } else {
            for (FileStatus child : system.listStatus(Storage.path(path))) {
                if (!child.getPath().getName().matches("__pycache__|\\..*\\.crc")) {
                    gather(child.getPath().toString(), name + "/" + child.getPath().getName(), hadoop);
                }
            }
        }
        if (files.values().stream().mapToLong(bytes -> bytes.length).sum() > (long) MOST_MEGABYTES << 20) {
            throw new InvalidJobException("Cannot copy " + Secrets.redact(path) + " to the executors: the model's files hold more than "
                    + MOST_MEGABYTES + " MB. Check that they are the ones you meant.");
        }
    }

    public SortedMap<String, byte[]> files() {
        return Collections.unmodifiableSortedMap(files);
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
