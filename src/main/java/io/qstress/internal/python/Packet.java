package io.qstress.internal.python;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What crosses to or from Python: a header of JSON, and then arrays of little-endian numbers, one after the other. Each
 * of the two parts starts with its length. {@code qstress_worker/wire.py} is the other side.
 */
public record Packet(String header, byte[] body) {
    /** Some bytes as numbers. */
    public static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    public static Packet of(Map<String, @Nullable Object> header) {
        return new Packet(Json.compact(header), new byte[0]);
    }

    public Node fields() {
        return fields(header);
    }

    public static Node fields(String header) {
        try {
            return Node.parse("Python's message", header);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void write(OutputStream out) throws IOException {
        byte[] text = header.getBytes(UTF_8);
        byte[] lengths = new byte[2 * Integer.BYTES];
        view(lengths).putInt(text.length).putInt(body.length);
        out.write(lengths);
        out.write(text);
        out.write(body);
        out.flush();
    }

    public static Packet read(InputStream in) throws IOException {
        ByteBuffer lengths = view(exactly(in, 2 * Integer.BYTES));
        return new Packet(new String(exactly(in, lengths.getInt()), UTF_8), exactly(in, lengths.getInt()));
    }

    private static byte[] exactly(InputStream in, int length) throws IOException {
        byte[] bytes = new byte[length];
        new DataInputStream(in).readFully(bytes);
        return bytes;
    }
}
