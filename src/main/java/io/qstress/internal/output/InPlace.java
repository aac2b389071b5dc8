package io.qstress.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.UUID;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Writes straight into the folder, where renaming it would copy every byte or cannot be done.
 *
 * <p>The earlier output stands until the new results are known. Its {@code _SUCCESS} and {@code results.json} then go
 * first, and the new ones come last, so a folder that has either is whole. The claim holds the id of the latest run.
 */
final class InPlace implements Publishing {
    private final FileSystem system;
    private final Path target;
    private final String id = UUID.randomUUID().toString();
    private boolean writing;

    InPlace(FileSystem system, Path target) {
        this.system = system;
        this.target = target;
    }

    /** Tries to write and to delete. */
    void claim() throws IOException {
        Path trial = new Path(target, Folder.TRIAL);
        system.create(trial, true).close();
        system.delete(trial, false);
    }

    @Override
    public Path work() {
        return target;
    }

    @Override
    public void begin(Runnable checkFree) throws IOException {
        checkFree.run();
        try (OutputStream out = system.create(new Path(target, CLAIM), true)) {
            out.write(id.getBytes(UTF_8));
        }
        writing = true;
        empty();
    }

    private void empty() throws IOException {
        for (String name : Folder.WRITTEN) {
            system.delete(new Path(target, name), true);
        }
    }

    @Override
    public boolean isClaimed() throws IOException {
        try (InputStream in = system.open(new Path(target, CLAIM))) {
            return new String(in.readAllBytes(), UTF_8).equals(id);
        } catch (FileNotFoundException e) {
            return false;
        }
    }

    @Override
    public void commit(Runnable checkFree) throws IOException {
        system.create(new Path(target, SUCCESS), true).close();
        writing = false;
    }

    @Override
    public void clear() throws IOException {
        if (writing && isClaimed()) {
            empty();
            system.delete(new Path(target, CLAIM), false);
        }
    }
}
