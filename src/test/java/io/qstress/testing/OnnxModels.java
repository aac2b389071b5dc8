package io.qstress.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes small ONNX models, field by field as onnx.proto numbers them. */
public final class OnnxModels {
    public static final int FLOAT = 1;
    public static final int INT64 = 7;
    public static final int STRING = 8;
    public static final int DOUBLE = 11;

    private final ByteArrayOutputStream graph = new ByteArrayOutputStream();

    /** A size of -1 is left open. */
    public OnnxModels input(String name, int type, int... shape) {
        return add(11, join(text(1, name), field(2, tensorType(type, shape))));
    }

    public OnnxModels output(String name, int type, int... shape) {
        return add(12, join(text(1, name), field(2, tensorType(type, shape))));
    }

    /** A sequence of maps from text to float, as ZipMap makes. */
    public OnnxModels mapOutput(String name) {
        return add(
                12,
                join(
                        text(1, name),
                        field(
                                2,
                                field(
                                        4,
                                        field(
                                                1,
                                                field(
                                                        5,
                                                        join(
                                                                number(1, STRING),
                                                                field(2, field(1, number(1, FLOAT))))))))));
    }

    public OnnxModels weights(String name, int type, int rows, int columns, double... values) {
        ByteBuffer bytes =
                ByteBuffer.allocate(values.length * (type == FLOAT ? 4 : 8)).order(ByteOrder.LITTLE_ENDIAN);
        for (double value : values) {
            bytes = type == FLOAT ? bytes.putFloat((float) value) : bytes.putDouble(value);
        }
        return add(
                5, join(number(1, rows), number(1, columns), number(2, type), text(8, name), field(9, bytes.array())));
    }

    /** Inputs and outputs are separated by spaces. */
    public OnnxModels node(String operator, String inputs, String outputs, byte[]... attributes) {
        boolean classical = Set.of("ZipMap", "LinearClassifier").contains(operator);
        return add(
                1,
                join(
                        each(1, inputs.split(" ", -1)),
                        each(2, outputs.split(" ", -1)),
                        text(4, operator),
                        text(7, classical ? "ai.onnx.ml" : ""),
                        join(attributes)));
    }

    public static byte[] attribute(String name, String value) {
        return field(5, join(text(1, name), text(4, value), number(20, 3)));
    }

    public static byte[] attribute(String name, int value) {
        return field(5, join(text(1, name), number(3, value), number(20, 2)));
    }

    public static byte[] attribute(String name, List<String> values) {
        return field(5, join(text(1, name), each(9, values.toArray(String[]::new)), number(20, 8)));
    }

    public static byte[] attribute(String name, float... values) {
        ByteBuffer bytes = ByteBuffer.allocate(4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
        bytes.asFloatBuffer().put(values);
        return field(5, join(text(1, name), field(7, bytes.array()), number(20, 6)));
    }

    /** {@code y = 2a + 3b}, from one tensor. */
    public static OnnxModels linear(int type, int batch) {
        return new OnnxModels()
                .input("X", type, batch, 2)
                .weights("W", type, 2, 1, 2, 3)
                .node("MatMul", "X W", "y")
                .output("y", type, batch, 1);
    }

    public String save(Path file) throws IOException {
        Files.write(
                file,
                join(
                        number(1, 8),
                        field(8, number(2, 17)),
                        field(8, join(text(1, "ai.onnx.ml"), number(2, 1))),
                        field(7, join(text(2, "test"), graph.toByteArray()))));
        return file.toString();
    }

    private OnnxModels add(int number, byte[] content) {
        graph.writeBytes(field(number, content));
        return this;
    }

    private static byte[] tensorType(int type, int[] shape) {
        return field(
                1,
                join(
                        number(1, type),
                        field(
                                2,
                                join(IntStream.of(shape)
                                        .mapToObj(size -> field(1, size < 0 ? text(2, "N") : number(1, size)))
                                        .toArray(byte[][]::new)))));
    }

    private static byte[] each(int number, String[] texts) {
        return join(Stream.of(texts).map(text -> text(number, text)).toArray(byte[][]::new));
    }

    private static byte[] text(int number, String text) {
        return field(number, text.getBytes(UTF_8));
    }

    private static byte[] field(int number, byte[] content) {
        return join(varint(number << 3 | 2), varint(content.length), content);
    }

    private static byte[] number(int number, int value) {
        return join(varint(number << 3), varint(value));
    }

    private static byte[] varint(int value) {
        return value < 128 ? new byte[] {(byte) value} : join(new byte[] {(byte) (value | 128)}, varint(value >> 7));
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Stream.of(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
