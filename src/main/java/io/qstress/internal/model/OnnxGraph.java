package io.qstress.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What ONNX Runtime does not tell about a model: its classes, and how an output is made. It reads the protobuf itself. */
final class OnnxGraph {
    // Field numbers of onnx.proto.
    private static final int MODEL_GRAPH = 7;
    private static final int GRAPH_NODE = 1;
    private static final int GRAPH_INITIALIZER = 5;
    private static final int GRAPH_OUTPUT = 12;
    private static final int NODE_INPUT = 1;
    private static final int NODE_OUTPUT = 2;
    private static final int NODE_OPERATOR = 4;
    private static final int NODE_ATTRIBUTE = 5;
    private static final int NAME = 1;
    private static final int ATTRIBUTE_INTS = 8;
    private static final int ATTRIBUTE_STRINGS = 9;
    private static final int TENSOR_INTS = 5;
    private static final int TENSOR_STRINGS = 6;
    private static final int TENSOR_LONGS = 7;
    private static final int TENSOR_NAME = 8;

    private final byte[] model;
    private final List<ByteBuffer> graphs;
    private final List<ByteBuffer> nodes;

    /** Throws an unchecked exception for bytes that are no protobuf. */
    OnnxGraph(byte[] model) {
        this.model = model;
        graphs = fields(ByteBuffer.wrap(model), MODEL_GRAPH);
        nodes = graphs.stream()
                .flatMap(graph -> fields(graph, GRAPH_NODE).stream())
                .toList();
    }

    /** The labels of the last node that has some, else those that skl2onnx stores as a tensor named "classes". */
    List<String> classes() {
        Optional<List<String>> attributes = nodes.stream()
                .flatMap(node -> fields(node, NODE_ATTRIBUTE).stream())
                .filter(attribute -> text(attribute, NAME).startsWith("classlabels_"))
                .map(attribute -> labels(attribute, ATTRIBUTE_STRINGS, ATTRIBUTE_INTS))
                .filter(labels -> !labels.isEmpty())
                .reduce((a, b) -> b);
        return attributes
                .or(() -> graphs.stream()
                        .flatMap(graph -> fields(graph, GRAPH_INITIALIZER).stream())
                        .filter(tensor -> text(tensor, TENSOR_NAME).equals("classes"))
                        .map(tensor -> labels(tensor, TENSOR_STRINGS, TENSOR_INTS, TENSOR_LONGS))
                        .findFirst())
                .orElse(List.of());
    }

    /** The node that makes a value, looking through those that only pass it on. */
    private Optional<ByteBuffer> maker(String value) {
        return nodes.stream()
                .filter(node -> fields(node, NODE_OUTPUT).stream()
                        .anyMatch(name -> text(name).equals(value)))
                .findFirst()
                .flatMap(
                        node -> Set.of("Identity", "Reshape", "Squeeze", "Cast").contains(text(node, NODE_OPERATOR))
                                ? maker(text(node, NODE_INPUT))
                                : Optional.of(node));
    }

    String operator(String output) {
        return maker(output).map(node -> text(node, NODE_OPERATOR)).orElse("");
    }

    /** The tensor behind an output. Reading a ZipMap's input spares a native map for every row. */
    String tensorOf(String output) {
        return operator(output).equals("ZipMap") ? text(maker(output).orElseThrow(), NODE_INPUT) : output;
    }

    /** The model with one more output. Protobuf merges a message with what is appended to it. */
    byte[] withOutput(String name) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(model);
        out.writeBytes(field(MODEL_GRAPH, field(GRAPH_OUTPUT, field(NAME, name.getBytes(UTF_8)))));
        return out.toByteArray();
    }

    private static byte[] field(int number, byte[] content) {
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

    private static List<String> labels(ByteBuffer message, int strings, int... numbers) {
        List<String> labels = new ArrayList<>(
                fields(message, strings).stream().map(OnnxGraph::text).toList());
        for (int number : numbers) {
            for (ByteBuffer packed : fields(message, number)) {
                while (packed.hasRemaining()) {
                    labels.add(Long.toString(varint(packed)));
                }
            }
        }
        return labels;
    }

    private static String text(ByteBuffer message, int number) {
        return fields(message, number).stream().findFirst().map(OnnxGraph::text).orElse("");
    }

    private static String text(ByteBuffer bytes) {
        return UTF_8.decode(bytes.duplicate()).toString();
    }

    /** The bytes of each occurrence of a field. */
    private static List<ByteBuffer> fields(ByteBuffer message, int number) {
        List<ByteBuffer> found = new ArrayList<>();
        for (ByteBuffer rest = message.duplicate(); rest.hasRemaining(); ) {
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
            ByteBuffer content = rest.slice(rest.position(), length);
            if (tag >>> 3 == number) {
                found.add(content);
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
