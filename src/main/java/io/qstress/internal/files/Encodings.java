package io.qstress.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** Tells a text's encoding from its first bytes. */
public final class Encodings {
    public static final Charset WINDOWS = Charset.forName("windows-1252");

    private Encodings() {}

    /** The encoding that a byte-order mark or the zero bytes of UTF-16 show, if any. */
    public static Optional<Charset> marked(byte[] head) {
        String start = new String(head, 0, Math.min(head.length, 4), StandardCharsets.ISO_8859_1);
        if (start.equals("\u00ff\u00fe\0\0") || start.equals("\0\0\u00fe\u00ff")) {
            return Optional.of(Charset.forName(head[0] == 0 ? "UTF-32BE" : "UTF-32LE"));
        } else if (start.startsWith("\u00ef\u00bb\u00bf")) {
            return Optional.of(UTF_8);
        }
        int[] zeros = new int[2];
        for (int i = 0; i < head.length; i++) {
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        }
        if (start.startsWith("\u00ff\u00fe") || (zeros[1] > head.length / 8 && zeros[0] <= zeros[1] / 16)) {
            return Optional.of(StandardCharsets.UTF_16LE);
        } else if (start.startsWith("\u00fe\u00ff") || (zeros[0] > head.length / 8 && zeros[1] <= zeros[0] / 16)) {
            return Optional.of(StandardCharsets.UTF_16BE);
        }
        return Optional.empty();
    }

    /** A whole text: as it is marked, else UTF-8 if it is valid as such, else Windows-1252. */
    public static String decode(byte[] bytes) {
        String text =
                new String(bytes, marked(bytes).orElseGet(() -> isUtf8(bytes, 0, bytes.length) ? UTF_8 : WINDOWS));
        return text.startsWith("\ufeff") ? text.substring(1) : text;
    }

    public static boolean isUtf8(byte[] bytes, int from, int length) {
        try {
            UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, from, length));
            return true;
        } catch (CharacterCodingException e) {
            return false;
        }
    }

    /** Whether separators and line ends can be found in the bytes themselves, so that a file can be split. */
    public static boolean isBytewise(Charset charset) {
        return charset.equals(UTF_8)
                || charset.equals(StandardCharsets.US_ASCII)
                || charset.name().matches("ISO-8859-.*|windows-125.");
    }

    /** The same text in UTF-8. Bytes that are no text in {@code charset} raise a {@link CharacterCodingException}. */
    public static InputStream toUtf8(InputStream in, Charset charset) {
        Reader reader = new InputStreamReader(in, charset.newDecoder());
        return new InputStream() {
            private final char[] chars = new char[1 << 12];
            private InputStream ready = InputStream.nullInputStream();

            @Override
            public int read(byte[] into, int at, int length) throws IOException {
                if (ready.available() == 0) {
                    int count = reader.read(chars, 0, chars.length - 1);
                    if (count < 0) {
                        return -1;
                    }
                    if (Character.isHighSurrogate(chars[count - 1])) {
                        chars[count++] = (char) reader.read();
                    }
                    ready = new ByteArrayInputStream(new String(chars, 0, count).getBytes(UTF_8));
                }
                return ready.read(into, at, length);
            }

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public void close() throws IOException {
                reader.close();
            }
        };
    }
}
