package io.qstress.internal.csv;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/** The one file in a zip archive. A second one is refused when the first has been read. */
final class OneEntry extends ZipInputStream {
    private final String path;
    private boolean ended;

    private OneEntry(InputStream in, String path) {
        super(in, StandardCharsets.ISO_8859_1);
        this.path = path;
    }

    static InputStream of(InputStream in, String path) throws IOException {
        OneEntry zip = new OneEntry(in, path);
        String first = zip.nextFile()
                .orElseThrow(
                        () -> zip.refusal(
                                "it is a zip archive or a workbook with no file in it. Save the sheet as CSV, or copy the file again."));
        if (first.matches("(?i).*\\.(xml|rels|xlsx|parquet)|mimetype")) {
            throw zip.refusal(
                    "it is an Excel workbook or the like, or holds one. Unpack it, or give a workbook a name that ends in .xlsx.");
        }
        return zip;
    }

    private Optional<String> nextFile() throws IOException {
        for (ZipEntry entry = getNextEntry(); entry != null; entry = getNextEntry()) {
            if (!entry.isDirectory() && !entry.getName().matches("__MACOSX/.*|(.*/)?\\.DS_Store")) {
                return Optional.of(entry.getName());
            }
        }
        return Optional.empty();
    }

    @Override
    public int read(byte[] into, int at, int length) throws IOException {
        int count = super.read(into, at, length);
        if (count < 0 && !ended) {
            ended = true;
            Optional<String> second = nextFile();
            if (second.isPresent()) {
                throw refusal("it holds more than one file, such as " + second.get()
                        + ". Unpack it, and name the files that you mean.");
            }
        }
        return count;
    }

    private InvalidJobException refusal(String why) {
        return new InvalidJobException("Cannot read " + Storage.shown(path) + ": " + why);
    }
}
