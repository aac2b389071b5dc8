package io.qstress.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.files.Encodings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts a stream of bytes into records of cells. Space around a cell is dropped, unless it is inside quotes. */
final class Records {
    static final int LONGEST = 1 << 20;

    private static final int END = -1;

    /** The bytes do not follow the syntax. The message says how, and gives the remedy. */
    static final class Malformed extends IOException {

        Malformed(String message) {
            super(message);
        }
    }

    private final InputStream in;
    private final Syntax syntax;
    private final @Nullable Charset charset;
    private final byte[] buffer = new byte[1 << 16];
    private final List<String> cells = new ArrayList<>();
    private byte[] cell = new byte[256];
    private int cellSize;
    private int at;
    private int filled;
    private long bufferStart;
    private long recordStart;
    private long breaks;
    private long line;
    private boolean blank;

    boolean sawQuotedBreak;
    boolean sawUtf8;
    boolean sawWindows;

    /** The stream stands at {@code offset}, with this many lines before it. */
    Records(InputStream in, Syntax syntax, long offset, long lines) {
        this.in = in;
        this.syntax = syntax;
        charset = syntax.charset() == null ? null : Charset.forName(syntax.charset());
        bufferStart = offset;
        recordStart = offset;
        breaks = lines;
    }

    /** The offset of the next byte. */
    long offset() {
        return bufferStart + at;
    }

    /** The line, from 1, on which the last record began. */
    long line() {
        return line;
    }

    /** The lines that lie wholly before the next byte. */
    long linesRead() {
        return breaks;
    }

    /** Whether the last record was a comment, or held nothing but separators and space. */
    boolean blank() {
        return blank;
    }

    void skipLine() throws IOException {
        recordStart = offset();
        int b = read();
        while (b != END && b != '\n' && b != '\r') {
            b = read();
        }
        endLine(b);
    }

    /** The next record, or null at the end. */
    String @Nullable [] next() throws IOException {

        recordStart = offset();
        line = breaks + 1;
        if (peek() == END) {
            return null;
        }
        cells.clear();
        blank = true;
        if (peek() == syntax.comment()) {
            skipLine();
            return new String[0];
        }
        int b;
        do {
            cellSize = 0;
            b = skipSpace(read());
            b = b == syntax.quote() ? quoted() : bare(b);
            cells.add(text());
            while (syntax.separator() == Syntax.SPACES && parts(b) && parts(peek())) {
                b = read();
            }
            b = syntax.separator() == Syntax.SPACES && parts(b) && endsCell(peek()) ? read() : b;
        } while (parts(b));
        endLine(b);
        return cells.toArray(String[]::new);
    }

    private int bare(int first) throws IOException {
        int b = first;
        for (; !endsCell(b); b = read()) {
            append(b);
        }
        while (cellSize > 0 && (cell[cellSize - 1] == ' ' || cell[cellSize - 1] == '\t')) {
            cellSize--;
        }
        blank &= cellSize == 0;
        return b;
    }

    private int quoted() throws IOException {
        for (int b = read(); b != syntax.quote() || peek() == b; b = read()) {
            if (b == END) {
                throw new Malformed(
                        "a quote is never closed. Close it, or set input.options.quote = \"\" if quotes are plain text.");
            } else if (b == syntax.quote() || (b == syntax.escape() && (peek() == syntax.quote() || peek() == b))) {
                b = read();
            } else if (b == '\n' || b == '\r') {
                sawQuotedBreak = true;
                breaks += b == '\r' && peek() == '\n' ? 0 : 1;
            }
            append(b);
        }
        int after = syntax.separator() == Syntax.SPACES ? read() : skipSpace(read());
        if (!endsCell(after)) {
            throw new Malformed(
                    "text follows a closing quote. Double a quote inside a cell, or set input.options.escape or input.options.quote.");
        }
        // A lone "" is how a file of one column writes a missing value.
        blank &= cellSize == 0 && syntax.separator() != Syntax.NONE;
        return after;
    }

    private boolean parts(int b) {
        return b == syntax.separator() || (syntax.separator() == Syntax.SPACES && (b == ' ' || b == '\t'));
    }

    private boolean endsCell(int b) {
        return parts(b) || b == '\n' || b == '\r' || b == END;
    }

    private int skipSpace(int first) throws IOException {
        int b = first;
        while ((b == ' ' || b == '\t') && b != syntax.separator()) {
            b = read();
        }
        return b;
    }

    private void endLine(int b) throws IOException {
        breaks++;
        if (b == '\r' && peek() == '\n') {
            at++;
        }
    }

    private String text() throws Malformed {
        if (charset != null && !charset.equals(UTF_8)) {
            return new String(cell, 0, cellSize, charset);
        }
        String text = new String(cell, 0, cellSize, UTF_8);
        if (text.indexOf('\ufffd') < 0 || Encodings.isUtf8(cell, 0, cellSize)) {
            sawUtf8 |= text.length() < cellSize;
            return text;
        }
        if (charset != null) {
            throw new Malformed("a cell is not valid UTF-8. Save the file again, or set input.options.encoding.");
        }
        sawWindows = true;
        return new String(cell, 0, cellSize, Encodings.WINDOWS);
    }

    private void append(int b) {
        if (cellSize == cell.length) {
            cell = Arrays.copyOf(cell, 2 * cellSize);
        }
        cell[cellSize++] = (byte) b;
    }

    private int read() throws IOException {
        int b = peek();
        at += b == END ? 0 : 1;
        return b;
    }

    private int peek() throws IOException {
        if (at == filled) {
            bufferStart += filled;
            at = 0;
            if (bufferStart - recordStart > LONGEST) {
                throw new Malformed(
                        "a row is longer than 1 MB. Check that the file is CSV, and that every quote is closed.");
            }
            filled = in.readNBytes(buffer, 0, buffer.length);
        }
        return at < filled ? buffer[at] & 0xff : END;
    }
}
