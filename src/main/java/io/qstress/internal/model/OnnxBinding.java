package io.qstress.internal.model;

import static java.util.Objects.requireNonNull;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Task;
import io.qstress.internal.input.Storage;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Works out, on the driver, which features feed an ONNX model's inputs and which output is its score. */
final class OnnxBinding {
    private static final int MOST_MEGABYTES = 1900;

    private final Model model;
    private final Table table;
    private final String file;

    private OnnxBinding(Model model, Table table, String file) {
        this.model = model;
        this.table = table;
        this.file = Secrets.redact(file);
    }

    static Adapter bind(Model model, String file, Table table, Set<String> moved, Consumer<String> warn) {
        byte[] bytes = Storage.read(file, table.spark().sparkContext().hadoopConfiguration(), MOST_MEGABYTES);
        OnnxBinding binding = new OnnxBinding(model, table, file);
        try (OrtSession session = OnnxEngine.open(bytes)) {
            return binding.bind(bytes, session, moved, warn);
        } catch (OrtException e) {
            throw new InvalidJobException(
                    "Cannot load the ONNX model " + binding.file + ": " + Failures.reason(e)
                            + " Export it again, as one file with its weights inside.",
                    e);
        }
    }

    private Adapter bind(byte[] bytes, OrtSession session, Set<String> moved, Consumer<String> warn)
            throws OrtException {
        List<NodeInfo> given = List.copyOf(session.getInputInfo().values());
        List<String> names = featureNames(given);
        List<OnnxEngine.Input> inputs = new ArrayList<>();
        List<Feature> features = new ArrayList<>();
        for (NodeInfo node : given) {
            TensorInfo tensor = tensor(node);
            int width = given.size() == 1 && width(tensor) < 0 ? names.size() : Math.abs(width(tensor));
            inputs.add(new OnnxEngine.Input(node.getName(), tensor.type, tensor.getShape(), features.size(), width));
            for (String name : names.subList(
                    Math.min(names.size(), features.size()), Math.min(names.size(), features.size() + width))) {
                features.add(Feature.of(
                        name,
                        tensor.type == OnnxJavaType.STRING ? Feature.Use.TEXT : Feature.Use.NUMBER,
                        table,
                        moved,
                        warn));
            }
        }
        int wanted = inputs.stream().mapToInt(OnnxEngine.Input::width).sum();
        if (wanted != names.size()) {
            throw new InvalidJobException("Cannot feed " + file + ": it takes " + wanted + " values for a row, and "
                    + (model.features().isEmpty() ? "the table has " : "model.features lists ") + names.size() + " ("
                    + Names.list(names) + "). List its inputs, in its order, in model.features.");
        }
        if (model.features().isEmpty() && wanted > given.size()) {
            warn.accept("The ONNX model does not name its columns, so it gets " + Names.list(names)
                    + " in that order. List them in model.features to confirm it.");
        }
        OnnxGraph graph = new OnnxGraph(bytes);
        Map<String, NodeInfo> outputs = session.getOutputInfo();
        String output = output(outputs);
        String tensor = graph.tensorOf(output);
        Meaning meaning = meaning(graph, outputs.get(output), output);
        Engine engine = new OnnxEngine(
                Shipment.of(table, outputs.containsKey(tensor) ? bytes : graph.withOutput(tensor)),
                inputs,
                tensor,
                meaning,
                model.missingText());
        return new BatchAdapter(engine, features, meaning);
    }

    /** The listed features; else the columns that the inputs name; else, for one wide tensor, all the table's inputs. */
    private List<String> featureNames(List<NodeInfo> inputs) {
        if (!model.features().isEmpty()) {
            return model.features();
        }
        if (inputs.size() == 1
                && Names.match(inputs.get(0).getName(), table.names()).isEmpty()) {
            return table.inputs(model.label()).stream().map(Field::name).toList();
        }
        return inputs.stream()
                .map(input -> {
                    // skl2onnx writes an underscore for whatever an identifier cannot hold.
                    List<String> alike = table.names().stream()
                            .filter(name -> name.replaceAll("\\W", "_").equalsIgnoreCase(input.getName()))
                            .toList();
                    return Names.match(input.getName(), table.names())
                            .or(() -> alike.size() == 1 ? Optional.of(alike.get(0)) : Optional.empty())
                            .orElseThrow(() ->
                                    new InvalidJobException("Cannot find a column for the input \"" + input.getName()
                                            + "\" of " + file + ". " + Names.suggest(input.getName(), table.names())
                                            + " Rename the column, or list all inputs in model.features."));
                })
                .toList();
    }

    private TensorInfo tensor(NodeInfo node) {
        if (node.getInfo() instanceof TensorInfo tensor
                && OnnxEngine.TYPES.contains(tensor.type)
                && tensor.getShape().length > 0) {
            return tensor;
        }
        throw new InvalidJobException(
                "Cannot use \"" + node.getName() + "\" of " + file + ": it is " + node.getInfo()
                        + ". Export the model with tensors of floats, doubles, whole numbers, booleans or text, whose first dimension is the row.");
    }

    /** How many values a row has in a tensor; negative where the model leaves that open. */
    private static int width(TensorInfo tensor) {
        long[] shape = tensor.getShape();
        return Arrays.stream(shape).skip(1).anyMatch(size -> size < 0)
                ? -1
                : (int) Arrays.stream(shape).skip(1).reduce(1, (a, b) -> a * b);
    }

    /** The named output; else the only one; else the only one that holds no class labels. */
    private String output(Map<String, NodeInfo> outputs) {
        List<String> scores = outputs.keySet().stream()
                .filter(name -> outputs.size() == 1 || !holdsLabels(outputs.get(name)))
                .toList();
        if (model.output().isEmpty() && scores.size() != 1) {
            throw new InvalidJobException("Cannot tell which output of " + file + " is the score: name one of "
                    + Names.list(outputs.keySet()) + " in model.output.");
        }
        return model.output()
                .map(name -> Names.find("the model's output", name, outputs.keySet()))
                .orElseGet(() -> scores.get(0));
    }

    private static boolean holdsLabels(@Nullable NodeInfo output) {
        return output != null
                && output.getInfo() instanceof TensorInfo tensor
                && tensor.type != OnnxJavaType.FLOAT
                && tensor.type != OnnxJavaType.DOUBLE;
    }

    private Meaning meaning(OnnxGraph graph, @Nullable NodeInfo output, String name) {
        List<String> classes = graph.classes();
        String operator = graph.operator(name);
        if (operator.equals("ZipMap")) {
            return Meaning.classifier(model, classes);
        }
        TensorInfo tensor = tensor(requireNonNull(output));
        int width = width(tensor);
        if (classes.size() > 1 && (holdsLabels(output) || width < 0 || width == classes.size())) {
            return Meaning.classifier(model, classes);
        } else if (width <= 1) {
            return Meaning.single(
                    model,
                    tensor.type == OnnxJavaType.STRING
                            ? Task.MULTICLASS
                            : operator.equals("Sigmoid") ? Task.BINARY : Task.REGRESSION);
        } else if (model.task().isEmpty() && !operator.equals("Softmax")) {
            throw new InvalidJobException(
                    "Cannot tell what the " + width + " columns of \"" + name + "\" in " + file
                            + " mean. If they are classes, set model.task to binary or"
                            + " multiclass. If they are quantities, set it to regression, and give the column's number, from 0, in model.positiveClass.");
        }
        return Meaning.classifier(model, Meaning.numbered(width));
    }
}
