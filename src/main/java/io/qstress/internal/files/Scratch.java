package io.qstress.internal.files;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.fs.FileUtil;

/** A private temporary folder. It goes when it is closed, and at the latest when the JVM ends. */
public final class Scratch implements Closeable {
    private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

    static {
        Runtime.getRuntime()
                .addShutdownHook(new Thread(() -> OPEN.forEach(folder -> FileUtil.fullyDelete(folder.toFile()))));
    }

    public final Path folder;

    public Scratch() throws IOException {
        folder = Files.createTempDirectory("qstress");
        OPEN.add(folder);
    }

    @Override
    public void close() {
        FileUtil.fullyDelete(folder.toFile());
        OPEN.remove(folder);
    }
}
