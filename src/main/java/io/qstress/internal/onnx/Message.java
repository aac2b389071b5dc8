package io.qstress.internal.onnx;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.text.Lists;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A protobuf message, read field by field. Bytes that are no protobuf raise an unchecked exception. */
final class Message {
    private final ByteBuffer bytes;

    Message(ByteBuffer bytes) {
        this.bytes = bytes;
    }

    List<Message> messages(int number) {
        return Lists.map(fields(number), Message::new);
    }

    List<String> texts(int number) {
        return Lists.map(fields(number), text -> UTF_8.decode(text).toString());
    }

    /** The empty text where the field is absent. */
    String text(int number) {
        return texts(number).stream().findFirst().orElse("");
    }

    /** Whole numbers, packed or not. */
    List<Long> wholes(int number) {
        return numbers(number, Message::varint);
    }

    /** Numbers, packed or not, each of which {@code read} takes from the bytes. */
    <T> List<T> numbers(int number, Function<ByteBuffer, T> read) {
        List<T> values = new ArrayList<>();
        for (ByteBuffer packed : fields(number)) {
            packed.order(ByteOrder.LITTLE_ENDIAN);
            while (packed.hasRemaining()) {
                values.add(read.apply(packed));
            }
        }
        return values;
    }

    /** The bytes of a field that holds text or a message. */
    static byte[] field(int number, byte[] content) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(number << 3 | 2);
        int length = content.length;
        for (; length > 0x7f; length >>= 7) {
            out.write(length | 0x80);
        }
        out.write(length);
        out.writeBytes(content);
        return out.toByteArray();
    }

    /** The bytes of each occurrence of a field. */
    private List<ByteBuffer> fields(int number) {
        List<ByteBuffer> found = new ArrayList<>();
        for (ByteBuffer rest = bytes.duplicate(); rest.hasRemaining(); ) {
            long tag = varint(rest);
            int length = switch ((int) tag & 7) {
                case 0 -> {
                    ByteBuffer ahead = rest.duplicate();
                    varint(ahead);
                    yield ahead.position() - rest.position();
                }
                case 1 -> Long.BYTES;
                case 2 -> Math.toIntExact(varint(rest));
                case 5 -> Integer.BYTES;
                default -> throw new IllegalArgumentException("it is not in ONNX's format");
            };
            if (tag >>> 3 == number) {
                found.add(rest.slice(rest.position(), length));
            }
            rest.position(rest.position() + length);
        }
        return found;
    }

    private static long varint(ByteBuffer bytes) {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            byte next = bytes.get();
            value |= (long) (next & 0x7f) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }
}
