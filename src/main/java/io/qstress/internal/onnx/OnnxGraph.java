package io.qstress.internal.onnx;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A model's graph: how each output is made, which classes it names, and the features' names if they were recorded. */
public final class OnnxGraph {
    // Field numbers and tensor types of onnx.proto.
    private static final int MODEL_GRAPH = 7;
    private static final int MODEL_METADATA = 14;
    private static final int GRAPH_NODE = 1;
    private static final int GRAPH_INITIALIZER = 5;
    private static final int GRAPH_OUTPUT = 12;
    private static final int NAME = 1;
    private static final int VALUE = 2;
    private static final int TENSOR_TYPE = 2;
    private static final int TENSOR_FLOATS = 4;
    private static final int TENSOR_INTS = 5;
    private static final int TENSOR_TEXTS = 6;
    private static final int TENSOR_LONGS = 7;
    private static final int TENSOR_NAME = 8;
    private static final int TENSOR_RAW = 9;
    private static final long FLOAT = 1;
    private static final long INT32 = 6;
    private static final long INT64 = 7;

    private static final List<String> NAME_KEYS = List.of("feature_names", "feature_names_in_", "features");

    private final byte[] bytes;
    private final Message model;
    private final List<Operation> operations = new ArrayList<>();
    private final Map<String, Operation> makers = new HashMap<>();
    private final Map<String, Message> constants = new HashMap<>();

    public OnnxGraph(byte[] bytes) {
        this.bytes = bytes;
        model = new Message(ByteBuffer.wrap(bytes));
        for (Message graph : model.messages(MODEL_GRAPH)) {
            graph.messages(GRAPH_NODE).forEach(node -> operations.add(Operation.of(node)));
            graph.messages(GRAPH_INITIALIZER).forEach(tensor -> constants.put(tensor.text(TENSOR_NAME), tensor));
        }
        for (Operation operation : operations) {
            operation.outputs().forEach(output -> makers.put(output, operation));
            if (operation.is("Constant")) {
                operation
                        .tensor("value")
                        .ifPresent(tensor -> constants.put(operation.outputs().get(0), tensor));
            }
        }
    }

    List<Operation> operations() {
        return operations;
    }

    /** The node whose output a value is. */
    Optional<Operation> directMaker(String value) {
        return Optional.ofNullable(makers.get(value));
    }

    boolean isConstant(String value) {
        return constants.containsKey(value);
    }

    /** The items of a constant tensor, as text. Anything else has none. */
    List<String> constant(String value) {
        Message tensor = constants.get(value);
        if (tensor == null) {
            return List.of();
        }
        long type = tensor.wholes(TENSOR_TYPE).stream().findFirst().orElse(0L);
        List<Object> items = new ArrayList<>();
        if (type == INT64) {
            items.addAll(tensor.numbers(TENSOR_RAW, ByteBuffer::getLong));
        } else if (type == INT32) {
            items.addAll(tensor.numbers(TENSOR_RAW, ByteBuffer::getInt));
        } else if (type == FLOAT) {
            items.addAll(tensor.numbers(TENSOR_RAW, Operation::floatAsText));
            items.addAll(tensor.numbers(TENSOR_FLOATS, Operation::floatAsText));
        }
        items.addAll(tensor.texts(TENSOR_TEXTS));
        items.addAll(tensor.wholes(TENSOR_INTS));
        items.addAll(tensor.wholes(TENSOR_LONGS));
        return Lists.map(items, String::valueOf);
    }

    /** The names in the metadata, as a JSON list or parted by commas; else none. */
    public List<String> featureNames() {
        for (String key : NAME_KEYS) {
            for (Message entry : model.messages(MODEL_METADATA)) {
                if (entry.text(NAME).equals(key)) {
                    return names(entry.text(VALUE).strip());
                }
            }
        }
        return List.of();
    }

    private static List<String> names(String text) {
        try {
            return Node.parse("the feature names", text).texts();
        } catch (IOException | InvalidJobException e) {
            // Python's str() of a list, or a plain one.
            return Stream.of(text.replaceAll("^\\[|]$", "").split(",", -1))
                    .map(name -> name.strip().replaceAll("^'|'$", ""))
                    .toList();
        }
    }

    /** The node that makes a value, looking through those that only pass it on. */
    Optional<Operation> maker(String value) {
        return Optional.ofNullable(makers.get(value))
                .flatMap(operation -> operation.is("Identity", "Reshape", "Squeeze", "Unsqueeze", "Flatten", "Cast")
                        ? maker(operation.inputs().get(0))
                        : Optional.of(operation));
    }

    /** The operator that makes an output. It is empty for one that is a constant or an input. */
    public String operator(String output) {
        return maker(output).map(Operation::operator).orElse("");
    }

    /** The classes that this very output names, in the model's order. An ensemble's members have classes of their own. */
    public List<String> classes(String output) {
        return maker(output).map(this::classes).orElse(List.of());
    }

    private List<String> classes(Operation maker) {
        return switch (maker.operator()) {
            case "ArrayFeatureExtractor", "Gather" -> constant(maker.inputs().get(0));
            case "Normalizer", "Softmax" -> classes(maker.inputs().get(0));
            case "LabelEncoder" -> maker.list("values_");
            case "CategoryMapper" -> maker.list("cats_strings");
            default -> maker.list("classlabels_");
        };
    }

    /** Whether an output holds a support vector machine's margins, which are for pairs of classes. */
    public boolean isPairwise(String output) {
        return maker(output)
                .filter(operation -> operation.is("SVMClassifier")
                        && operation.floats("prob_a").isEmpty()
                        && !operation.floats("support_vectors").isEmpty())
                .isPresent();
    }

    /** Whether any step turns margins into probabilities. */
    public boolean squashes() {
        return operations.stream()
                .anyMatch(operation -> operation.is("Sigmoid", "Softmax")
                        || operation.text("post_transform").matches("LOGISTIC|SOFTMAX.*"));
    }

    /** The tensor behind an output. Reading a ZipMap's input spares a native map for every row. */
    public String tensorOf(String output) {
        return maker(output)
                .filter(operation -> operation.is("ZipMap"))
                .map(operation -> operation.inputs().get(0))
                .orElse(output);
    }

    /** The model with one more output. Protobuf merges a message with what is appended to it. */
    public byte[] withOutput(String name) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(bytes);
        out.writeBytes(
                Message.field(MODEL_GRAPH, Message.field(GRAPH_OUTPUT, Message.field(NAME, name.getBytes(UTF_8)))));
        return out.toByteArray();
    }
}
