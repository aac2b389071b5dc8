package io.qstress.internal.onnx;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** Follows a graph's inputs through its imputers, scalers and encoders, as steps that trees can repeat. */
public final class GraphColumns {
    private static final int FLOAT = 1;

    private final OnnxGraph graph;
    private final Map<String, List<TreeColumn>> tensors;
    private final Map<Integer, List<String>> texts;
    private List<TreeInput> inputs;

    /**
     * @param tensors the columns of each input tensor
     * @param texts for each input that is text, the text of each of its codes
     */
    public GraphColumns(
            OnnxGraph graph,
            List<TreeInput> inputs,
            Map<String, List<TreeColumn>> tensors,
            Map<Integer, List<String>> texts) {
        this.graph = graph;
        this.inputs = inputs;
        this.tensors = new HashMap<>(tensors);
        this.texts = texts;
    }

    /** The inputs, with what the steps so far refuse. */
    List<TreeInput> inputs() {
        return inputs;
    }

    /** A tensor's values for one row. */
    List<TreeColumn> of(String tensor) {
        List<TreeColumn> columns = tensors.get(tensor);
        if (columns == null) {
            columns = follow(graph.directMaker(tensor)
                    .orElseThrow(() -> new UnreadableTreesException("a constant is among the inputs of its trees")));
            tensors.put(tensor, columns);
        }
        return columns;
    }

    private List<TreeColumn> follow(Operation operation) {
        List<String> from = operation.inputs();
        boolean byColumn = operation.whole("axis", 0) != 0;
        if (operation.is("Identity", "Reshape", "Flatten", "Squeeze", "Unsqueeze")) {
            return of(from.get(0));
        } else if (operation.is("Cast") && operation.whole("to", 0) == FLOAT) {
            return each(from.get(0), (column, place) -> column);
        } else if (operation.is("Concat") && byColumn) {
            return Lists.flatMap(from, this::of);
        } else if ((operation.is("ArrayFeatureExtractor") || (operation.is("Gather") && byColumn))
                && graph.isConstant(from.get(1))) {
            List<TreeColumn> all = of(from.get(0));
            return Lists.map(
                    graph.constant(from.get(1)), place -> all.get(Math.floorMod(Integer.parseInt(place), all.size())));
        } else if (operation.is("Scaler")) {
            List<Float> offsets = operation.floats("offset");
            List<Float> scales = operation.floats("scale");
            return each(
                    from.get(0),
                    (column, place) -> column.then(
                            ColumnStep.of(ColumnStep.Op.ADD, -at(offsets, place)),
                            ColumnStep.FLOAT,
                            ColumnStep.of(ColumnStep.Op.MULTIPLY, at(scales, place)),
                            ColumnStep.FLOAT));
        } else if (operation.is("Imputer")
                && !operation.floats("imputed_value_floats").isEmpty()) {
            List<Float> fills = operation.floats("imputed_value_floats");
            return each(
                    from.get(0),
                    (column, place) -> column.then(ColumnStep.of(
                            ColumnStep.Op.REPLACE, operation.number("replaced_value_float"), at(fills, place))));
        } else if (operation.is("OneHotEncoder")) {
            return Lists.flatMap(
                    of(from.get(0)),
                    column -> oneHot(column, operation.list("cats_"), operation.whole("zeros", 1) == 0));
        }
        throw new UnreadableTreesException("it has the operator " + operation.operator() + " before its trees");
    }

    /** A tensor's numbers as floats, each after a step of its own. */
    List<TreeColumn> each(String tensor, BiFunction<TreeColumn, Integer, TreeColumn> step) {
        List<TreeColumn> columns = of(tensor);
        if (columns.stream().anyMatch(this::isText)) {
            throw new UnreadableTreesException("it reads text as a number");
        }
        return Lists.indexed(columns.size(), place -> {
            TreeColumn own = columns.get(place);
            return step.apply(own.steps().isEmpty() ? own.then(ColumnStep.FLOAT) : own, place);
        });
    }

    private boolean isText(TreeColumn column) {
        return column.steps().isEmpty() && texts.containsKey(column.input());
    }

    /** One number may stand for all columns. */
    private static double at(List<Float> numbers, int place) {
        return numbers.get(numbers.size() == 1 ? 0 : place);
    }

    private List<TreeColumn> oneHot(TreeColumn column, List<String> categories, boolean strict) {
        if (!isText(column)) {
            throw new UnreadableTreesException("its OneHotEncoder takes numbers");
        }
        List<String> own = requireNonNull(texts.get(column.input()));
        if (!own.containsAll(categories)) {
            throw new UnreadableTreesException("two of its encoders know different categories of one input");
        }
        Map<Double, Double> codes = new HashMap<>();
        categories.forEach(category -> codes.put((double) own.indexOf(category), 0.0));
        inputs = strict
                ? TreeInput.refusingMissing(
                        inputs, List.of(column.then(ColumnStep.lookup(codes, Double.NaN, Double.NaN))))
                : inputs;
        return Lists.map(
                categories,
                category -> column.then(ColumnStep.lookup(Map.of((double) own.indexOf(category), 1.0), 0, 0)));
    }
}
