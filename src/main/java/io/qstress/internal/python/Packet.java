package io.qstress.internal.python;

import java.io.OutputStream;
import java.io.InputStream;
import io.qstress.internal.text.Node;
import java.io.IOException;
import java.io.EOFException;
import java.io.StringReader;
import java.nio.ByteOrder;
import io.qstress.internal.text.Json;
import org.jspecify.annotations.Nullable;
import java.io.UncheckedIOException;
import java.util.Map;
import java.nio.ByteBuffer;
import static java.nio.charset.StandardCharsets.UTF_8;


/**
 * What crosses to or from Python: a header of JSON, and then arrays of little-endian numbers, one after the other. Each
 * of the two parts starts with its length. {@code qstress_worker/wire.py} is the other side.
 */
public record Packet(String header, ByteBuffer body) {
    public static ByteBuffer buffer(int bytes) {
        return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    public static Packet of(Map<String, @Nullable Object> header) {
        return new Packet(Json.compact(header), buffer(0));
    }

    public Node fields() {
        try {
            return Node.root("Python's message", Json.read(new StringReader(header)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The body is written up to its position. */
    public void write(OutputStream out) throws IOException {
        byte[] text = header.getBytes(UTF_8);
        out.write(buffer(2 * Integer.BYTES).putInt(text.length).putInt(body.position()).array());
        out.write(text);
        out.write(body.array(), 0, body.position());
        out.flush();
    }

    public static Packet read(InputStream in) throws IOException {
        ByteBuffer lengths = exactly(in, 2 * Integer.BYTES);
        return new Packet(new String(exactly(in, lengths.getInt()).array(), UTF_8), exactly(in, lengths.getInt()));
    }

    private static ByteBuffer exactly(InputStream in, int length) throws IOException {
        ByteBuffer bytes = buffer(length);
        if (in.readNBytes(bytes.array(), 0, length) < length) {
            throw new EOFException();
        }
        return bytes;
    }
}
