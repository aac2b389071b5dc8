package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Encodings;
import io.qstress.internal.files.Listing;
import io.qstress.internal.files.Storage;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.jspecify.annotations.Nullable;

/**
 * The first bytes of a text file, decompressed, and in an encoding that {@link Records} can cut.
 *
 * @param bytes the bytes
 * @param whole whether they are the whole file
 * @param compressed whether the file is compressed
 * @param encoding the encoding that the file or the options declare, if any
 * @param warnings what to tell a user of how a workbook became this text
 */
public record Head(
        byte[] bytes,
        boolean whole,
        boolean compressed,
        @Nullable Charset encoding,
        List<String> warnings) {
    private static final int SHORT = 1 << 16;
    private static final int LEAST_LINES = 12;
    private static final Pattern JSON = Pattern.compile("\\s*(\\{\\s*\"[^\"]*\"\\s*:|\\[\\s*\\{)");
    private static final Pattern MARKUP = Pattern.compile("(?i)\\s*<(\\?xml|!doctype|html|table)");

    public static Head of(Listing.DataFile file, Configuration hadoop, Optional<Charset> declared) throws IOException {
        Head head = read(file, hadoop, declared, SHORT);
        long lines = head.text().lines().count();
        return head.whole || lines >= LEAST_LINES ? head : read(file, hadoop, declared, 3 * Records.LONGEST);
    }

    private static Head read(Listing.DataFile file, Configuration hadoop, Optional<Charset> declared, int size)
            throws IOException {
        try (InputStream raw = new BufferedInputStream(Storage.open(file.path(), hadoop));
                InputStream in = decompress(raw, file.path(), hadoop)) {
            byte[] bytes = in.readNBytes(size);
            boolean whole = bytes.length < size;
            BinaryFiles.describe(bytes).ifPresent(what -> {
                throw notCsv(file, what);
            });
            Charset encoding = declared.filter(charset -> !charset.equals(StandardCharsets.UTF_16))
                    .or(() -> Encodings.marked(bytes))
                    .or(() -> declared)
                    .orElse(null);
            boolean recode = encoding != null && !Encodings.isBytewise(encoding);
            byte[] text = recode ? new String(bytes, requireNonNull(encoding)).getBytes(UTF_8) : bytes;
            List<String> warnings = in instanceof Workbook.SheetText sheet ? sheet.warnings : List.of();
            return new Head(text, whole, !in.equals(raw), encoding, warnings);
        } catch (ZipException | EOFException | ZstdIOException e) {
            throw new InvalidJobException(
                    "Cannot read " + file.shown() + ": the compressed file is damaged or cut off. Copy it again.", e);
        }
    }

    /**
     * Gzip, Zstandard and zip are known by their first bytes, and any other compression by the file's extension. The stream must support
     * marks.
     */
    static InputStream decompress(InputStream raw, String path, Configuration hadoop) throws IOException {
        raw.mark(4);
        String start = new String(raw.readNBytes(4), StandardCharsets.ISO_8859_1);
        raw.reset();
        if (start.startsWith("\u001f\u008b")) {
            return new GZIPInputStream(raw, SHORT);
        } else if (start.equals("(\u00b5/\u00fd")) {
            return new ZstdInputStreamNoFinalizer(raw);
        } else if (start.equals("PK\3\4") && Workbook.isNamed(path)) {
            return Workbook.asCsv(raw, path, hadoop);
        } else if (start.equals("PK\3\4")) {
            return OneEntry.of(raw, path);
        }
        CompressionCodec codec = path.endsWith(".gz") || path.endsWith(".zst")
                ? null
                : new CompressionCodecFactory(hadoop).getCodec(new Path(path));
        return codec == null ? raw : codec.createInputStream(raw);
    }

    /** Refuses text that is plainly something else. */
    void requireCsv(Listing.DataFile file) {
        String text = text();
        if (text.chars().anyMatch(c -> c < '\t')) {
            throw notCsv(
                    file,
                    "not text. Set input.format to what it is, or input.options.encoding if it is text after all");
        } else if (JSON.matcher(text).lookingAt()) {
            throw notCsv(file, "JSON. Set input.format = json, or rename it");
        } else if (MARKUP.matcher(text).lookingAt()) {
            throw notCsv(file, "HTML or XML, as a failed download often is. Fetch or export the table as CSV");
        }
    }

    /** The length of the byte-order mark. */
    int start() {
        return bytes.length >= 3 && bytes[0] == (byte) 0xef && bytes[1] == (byte) 0xbb && bytes[2] == (byte) 0xbf
                ? 3
                : 0;
    }

    /** The bytes as characters, one each: enough to find ASCII in. */
    public String text() {
        return new String(bytes, start(), bytes.length - start(), StandardCharsets.ISO_8859_1);
    }

    private static InvalidJobException notCsv(Listing.DataFile file, String what) {
        return new InvalidJobException("Cannot read " + file.shown() + " as CSV: it is " + what + ".");
    }
}
