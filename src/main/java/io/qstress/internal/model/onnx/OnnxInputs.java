package io.qstress.internal.model.onnx;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.TensorInfo;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.CategoryCheck;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.Vocabulary;
import io.qstress.internal.onnx.FeatureLineage;
import io.qstress.internal.onnx.OnnxGraph;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Which features feed an ONNX model's inputs.
 *
 * @param tensors the inputs
 * @param features the features that they take in turn
 */
record OnnxInputs(List<OnnxCall.Input> tensors, List<Feature> features) {
    static OnnxInputs bind(List<NodeInfo> given, List<String> recorded, String file, Binding binding) {
        int fixed = given.stream().mapToInt(node -> width(tensor(node, file))).sum();
        boolean open = given.size() == 1 && fixed < 0;
        // Names that do not fit the tensor are those of something else, such as an encoder's output.
        List<String> own = given.size() == 1 && (open || recorded.size() == fixed) ? recorded : List.of();
        List<String> names = names(given, own, file, binding);
        List<OnnxCall.Input> tensors = new ArrayList<>();
        int wanted = 0;
        for (NodeInfo node : given) {
            TensorInfo tensor = tensor(node, file);
            int width = open ? names.size() : Math.abs(width(tensor));
            tensors.add(new OnnxCall.Input(node.getName(), tensor.type, tensor.getShape(), wanted, width));
            wanted += width;
        }
        boolean listed = !binding.model().features().isEmpty();
        if (wanted != names.size()) {
            throw new InvalidJobException("Cannot feed " + file + ": it takes " + wanted + " values for a row, and "
                    + (listed ? "model.features lists " : "the table has ") + names.size() + " (" + Names.list(names)
                    + "). List its inputs, in its order, in model.features.");
        } else if (!listed && own.isEmpty() && wanted > given.size()) {
            binding.warn("The ONNX model does not name its columns, so it gets " + Names.list(names)
                    + " in that order. List them in model.features to confirm it.");
        }
        List<Feature> features = new ArrayList<>();
        for (OnnxCall.Input tensor : tensors) {
            Feature.Use use = tensor.type() == OnnxJavaType.STRING ? Feature.Use.TEXT : Feature.Use.NUMBER;
            for (String name : names.subList(tensor.first(), tensor.first() + tensor.width())) {
                features.add(Feature.of(name, use, binding));
            }
        }
        return new OnnxInputs(tensors, features);
    }

    /**
     * The listed features; else those that the file records; else the columns that the inputs name; else, for one wide
     * tensor, all the table's inputs.
     */
    private static List<String> names(List<NodeInfo> inputs, List<String> recorded, String file, Binding binding) {
        List<String> listed = binding.model().features();
        Table table = binding.table();
        if (!listed.isEmpty()) {
            List<String> sorted = recorded.stream().sorted().toList();
            if (!listed.equals(recorded)
                    && sorted.equals(listed.stream().sorted().toList())) {
                throw new InvalidJobException(
                        "Cannot feed " + file + " in the order of model.features: it was fitted on "
                                + Names.list(recorded) + ", in that order. Remove model.features.");
            }
            return listed;
        } else if (recorded.isEmpty()
                && inputs.size() == 1
                && (table.match(inputs.get(0).getName()).isEmpty() || width(tensor(inputs.get(0), file)) > 1)) {
            return binding.inputs();
        }
        return (recorded.isEmpty() ? inputs.stream().map(NodeInfo::getName) : recorded.stream())
                .map(name -> column(name, table, file))
                .toList();
    }

    private static String column(String input, Table table, String file) {
        return table.match(input).map(Field::name).orElseGet(() -> {
            // Exporters write an underscore for whatever an identifier cannot hold.
            List<String> alike = Lists.filter(
                    table.names(), name -> name.replaceAll("\\W", "_").equalsIgnoreCase(input));
            if (alike.size() != 1) {
                throw new InvalidJobException("Cannot find a column for the input \"" + input + "\" of " + file + ". "
                        + Names.suggest(input, table.names())
                        + " Rename the column, or list all inputs in model.features.");
            }
            return alike.get(0);
        });
    }

    static TensorInfo tensor(NodeInfo node, String file) {
        if (node.getInfo() instanceof TensorInfo tensor
                && OnnxCall.TYPES.contains(tensor.type)
                && tensor.getShape().length > 0) {
            return tensor;
        }
        throw new InvalidJobException(
                "Cannot use \"" + node.getName() + "\" of " + file + ": it is " + node.getInfo()
                        + ". Export the model with tensors of floats, doubles, whole numbers, booleans or text, whose first dimension is the row.");
    }

    /** How many values a row has in a tensor; negative where the model leaves that open. */
    static int width(TensorInfo tensor) {
        long[] shape = tensor.getShape();
        return Arrays.stream(shape).skip(1).anyMatch(size -> size < 0)
                ? -1
                : (int) Arrays.stream(shape).skip(1).reduce(1, (a, b) -> a * b);
    }

    FeatureLineage lineage(OnnxGraph graph) {
        Map<String, long[]> shapes = new LinkedHashMap<>();
        tensors.forEach(tensor -> shapes.put(tensor.name(), tensor.shape(1)));
        return FeatureLineage.of(graph, shapes);
    }

    /** Each feature's categories, once the table's values have been held against them. */
    List<Vocabulary> vocabularies(FeatureLineage lineage, Binding binding) {
        String stated = binding.model().missingText();
        List<Vocabulary> vocabularies = new ArrayList<>();
        List<CategoryCheck.Encoded> encoded = new ArrayList<>();
        for (OnnxCall.Input tensor : tensors) {
            boolean text = tensor.type() == OnnxJavaType.STRING;
            for (int f = tensor.first(); f < tensor.first() + tensor.width(); f++) {
                Optional<FeatureLineage.Encoder> encoder = lineage.encoder(f);
                Optional<String> mark = lineage.missingMark(f);
                List<String> categories = new ArrayList<>();
                encoder.ifPresent(own -> categories.addAll(own.categories()));
                mark.ifPresent(categories::add);
                String missing = !stated.isEmpty()
                        ? stated
                        : mark.or(() -> Vocabulary.missingAmong(categories)).orElse(null);
                boolean strict = encoder.isPresent() && encoder.get().strict();
                vocabularies.add(new Vocabulary(categories, missing, strict));
                if (encoder.isPresent()) {
                    Feature feature = features.get(f);
                    encoded.add(
                            new CategoryCheck.Encoded(feature.name(), feature.asText(), vocabularies.get(f), !text));
                }
            }
        }
        CategoryCheck.run(binding.table().rows(), encoded, binding.warn());
        return vocabularies;
    }
}
