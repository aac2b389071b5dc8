package io.qstress.internal.files;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The folders of Delta and Iceberg, in which rows that were deleted or changed stay until the table is cleaned. */
public final class LakeFolders {
    private LakeFolders() {}

    /** Refuses an Iceberg table's own folder, and gives a warning for files from inside a table of either kind. */
    public static Optional<String> check(Listing listing, Configuration hadoop) throws IOException {
        Optional<Listing.DataFile> first =
                Lists.first(listing.files(), file -> file.path().matches("(?s).*\\.(parquet|orc)"));
        if (first.isEmpty() || listing.isOneNamedFile()) {
            return Optional.empty();
        }
        Path folder = new Path(first.get().path()).getParent();
        FileSystem system = Storage.system(folder, hadoop);
        while (folder.getName().contains("=")) {
            folder = folder.getParent();
        }
        boolean iceberg = folder.getName().equals("data") && hasIcebergMetadata(system, folder.getParent());
        if (!iceberg && !has(system, new Path(folder, "_delta_log"))) {
            return Optional.empty();
        }
        String kind = iceberg ? "Iceberg" : "Delta";
        String table = Storage.shown((iceberg ? folder.getParent() : folder).toString());
        String remedy = " input.format = " + kind.toLowerCase(Locale.ROOT) + ", or name the table in input.table.";
        if (iceberg && listing.files().stream().anyMatch(file -> file.path().endsWith(".metadata.json"))) {
            throw new InvalidJobException(
                    "Cannot read " + table + " file by file: it is an Iceberg table. Set" + remedy);
        }
        return Optional.of("These files belong to the " + kind + " table " + table
                + ", and may hold rows that it has since deleted or changed. To read its current rows, give that folder with"
                + remedy);
    }

    private static boolean hasIcebergMetadata(FileSystem system, Path table) throws IOException {
        Path metadata = new Path(table, "metadata");
        return has(system, metadata)
                && system.listStatus(metadata, file -> file.getName().endsWith(".metadata.json")).length > 0;
    }

    /** A user may have no right to look beside or above the files that were named. */
    static boolean has(FileSystem system, Path path) {
        try {
            return system.exists(path);
        } catch (IOException e) {
            return false;
        }
    }
}
