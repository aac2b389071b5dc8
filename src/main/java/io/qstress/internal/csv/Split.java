package io.qstress.internal.csv;

import com.github.luben.zstd.ZstdIOException;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.files.Encodings;
import io.qstress.internal.files.Storage;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.text.Names;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.zip.ZipException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a CSV file that begin within a range of its bytes.
 *
 * @param dialect the file
 * @param file its index among the table's files
 * @param order for each of the table's columns, its place among the file's cells and then its partition values
 * @param start 0, or an offset beyond the header
 * @param end the offset before which a row must begin
 */
record Split(Dialect dialect, int file, int[] order, long start, long end) implements Serializable {

    /** Reads rows one by one. Closing it closes the file. */
    final class Cursor implements Closeable {
        final Records records;
        long emptyRows;

        /** Where the last row that was read begins. */
        long lastOffset;

        private final InputStream in;
        private final String[] partition = dialect.file().partition().values().toArray(String[]::new);
        private long rowOffset = start;

        Cursor(Configuration hadoop) throws IOException {
            Path path = new Path(dialect.file().path());
            FileSystem system = Storage.system(path, hadoop);
            if (!system.exists(path)
                    || system.getFileStatus(path).getLen() != dialect.file().length()) {
                throw Summary.changed(dialect.file().shown());
            }
            FSDataInputStream raw = system.open(path);
            if (start > 0) {
                // A row that begins exactly at the start is ours, and the byte before it tells.
                raw.seek(start - 1);
                in = raw;
                records = new Records(in, dialect.syntax(), start - 1, 0);
            } else {
                InputStream plain = Head.decompress(
                        new BufferedInputStream(raw), dialect.file().path(), hadoop);
                in = dialect.recodeFrom() == null
                        ? plain
                        : Encodings.toUtf8(plain, Charset.forName(dialect.recodeFrom()));
                in.readNBytes((int) dialect.dataOffset());
                records = new Records(in, dialect.syntax(), dialect.dataOffset(), dialect.linesAbove());
            }
        }

        /** The next row in the table's order of columns, or null at the end. */
        String @Nullable [] next() throws IOException {
            try {
                if (records.offset() < start) {
                    records.skipLine();
                }
                while (records.offset() < end) {
                    rowOffset = records.offset();

                    String[] cells = records.next();
                    if (cells == null) {
                        break;
                    } else if (!records.blank()) {
                        lastOffset = rowOffset;
                        return arrange(cells);
                    }
                    emptyRows++;
                }
                return null;
            } catch (Records.Malformed e) {
                throw new InvalidJobException("Cannot read " + where() + ": " + e.getMessage(), e);
            } catch (CharacterCodingException e) {
                throw new InvalidJobException(
                        "Cannot read " + where() + ": what follows is not " + dialect.recodeFrom()
                                + " text. Set input.options.encoding.",
                        e);
            } catch (ZipException | EOFException | ZstdIOException e) {
                throw new InvalidJobException(
                        "Cannot read " + where() + ": the compressed file is damaged or cut off. Copy it again.", e);
            }
        }

        private String[] arrange(String[] cells) {
            int named = dialect.names().size();
            boolean fits = dialect.widths().contains(cells.length);
            for (int c = named; c < cells.length; c++) {
                fits &= cells[c].isEmpty();
            }
            if (!fits) {
                throw new InvalidJobException(
                        "Cannot read " + where() + ": the row " + Names.excerpt(String.join(", ", cells)) + " has "
                                + cells.length + (cells.length == 1 ? " cell" : " cells") + ", and the header has "
                                + named + ". Mend or remove the row, or quote a cell that holds the separator.");
            }
            String[] row = new String[order.length];
            for (int c = 0; c < row.length; c++) {
                row[c] = order[c] < named ? cells[order[c]] : partition[order[c] - named];
            }
            return row;
        }

        /** Where the last row is. Only a split that starts the file knows its line numbers. */
        String where() {
            return dialect.file().shown() + (start == 0 ? ", line " + records.line() : ", at byte " + rowOffset);
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }

    /** This split, less the rows that begin at an offset or after it. */
    Split before(long offset) {
        return new Split(dialect, file, order, start, Math.min(end, offset));
    }

    Cursor open(Configuration hadoop) throws IOException {
        return new Cursor(hadoop);
    }

    /** The rows, with null for an empty cell. The file closes when the task ends. */
    Iterator<@Nullable String[]> rows(Configuration hadoop) throws IOException {
        Cursor cursor = open(hadoop);
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> IOUtils.closeStream(cursor));
        return Stream.iterate(nextValues(cursor), Objects::nonNull, unused -> nextValues(cursor))
                .iterator();
    }

    /** The next row, with null for an empty cell. After the last row it closes the file, and gives null. */
    private @Nullable String @Nullable [] nextValues(Cursor cursor) {
        try {
            String[] cells = cursor.next();
            if (cells == null) {
                cursor.close();
                return null;
            }
            Arrays.setAll(cells, c -> cells[c].isEmpty() ? null : cells[c]);
            return cells;
        } catch (IOException e) {
            throw Storage.failure("read", dialect.file().shown(), e);
        }
    }
}
