package io.qstress.internal.onnx;

import io.qstress.internal.text.Numbers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** One node of a graph. The numbers are those of the fields in onnx.proto. */
record Operation(String operator, List<String> inputs, List<String> outputs, Map<String, Message> attributes) {
    private static final int NODE_INPUT = 1;
    private static final int NODE_OUTPUT = 2;
    private static final int NODE_OPERATOR = 4;
    private static final int NODE_ATTRIBUTE = 5;
    private static final int NAME = 1;
    private static final int FLOAT = 2;
    private static final int INT = 3;
    private static final int TEXT = 4;
    private static final int TENSOR = 5;
    private static final int GRAPH = 6;
    private static final int FLOATS = 7;
    private static final int INTS = 8;
    private static final int TEXTS = 9;

    static Operation of(Message node) {
        Map<String, Message> attributes = new LinkedHashMap<>();
        node.messages(NODE_ATTRIBUTE).forEach(attribute -> attributes.put(attribute.text(NAME), attribute));
        return new Operation(node.text(NODE_OPERATOR), node.texts(NODE_INPUT), node.texts(NODE_OUTPUT), attributes);
    }

    boolean is(String... operators) {
        return List.of(operators).contains(operator);
    }

    /** Whether the node holds a graph of its own, which may read any value without naming it as an input. */
    boolean hasBody() {
        return attributes.values().stream()
                .anyMatch(attribute -> !attribute.messages(GRAPH).isEmpty());
    }

    long whole(String name, long fallback) {
        return read(name, attribute -> attribute.wholes(INT)).findFirst().orElse(fallback);
    }

    String text(String name) {
        return read(name, attribute -> attribute.texts(TEXT)).findFirst().orElse("");
    }

    Optional<Message> tensor(String name) {
        return read(name, attribute -> attribute.messages(TENSOR)).findFirst();
    }

    long[] wholes(String name) {
        return read(name, attribute -> attribute.wholes(INTS))
                .mapToLong(Long::longValue)
                .toArray();
    }

    /** 0 where the attribute is absent. */
    float number(String name) {
        return read(name, attribute -> attribute.numbers(FLOAT, ByteBuffer::getFloat))
                .findFirst()
                .orElse(0f);
    }

    List<Float> floats(String name) {
        return read(name, attribute -> attribute.numbers(FLOATS, ByteBuffer::getFloat))
                .toList();
    }

    /** The items, as text, of the first list among the attributes whose names start with a prefix. */
    List<String> list(String prefix) {
        List<String> items = new ArrayList<>();
        attributes.forEach((name, attribute) -> {
            if (items.isEmpty() && name.startsWith(prefix)) {
                items.addAll(attribute.texts(TEXTS));
                attribute.wholes(INTS).forEach(whole -> items.add(whole.toString()));
                items.addAll(attribute.numbers(FLOATS, Operation::floatAsText));
            }
        });
        return items;
    }

    /** Reads the next float, as the shortest decimal that stands for it. */
    static String floatAsText(ByteBuffer bytes) {
        return Numbers.exact(Double.parseDouble(Float.toString(bytes.getFloat())));
    }

    private <T> Stream<T> read(String name, Function<Message, List<T>> values) {
        return Stream.ofNullable(attributes.get(name)).flatMap(attribute -> values.apply(attribute).stream());
    }
}
