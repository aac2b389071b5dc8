package io.qstress.internal.onnx;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows each feature through a graph, to find the encoder that it meets and whether it can reach an output at all.
 * Whatever passes an operator that is not understood here is taken to reach all that follows it.
 */
public final class FeatureLineage {
    /**
     * @param categories the categories that the feature's encoder knows
     * @param strict whether any other category is an error, rather than a row of zeros
     */
    public record Encoder(List<String> categories, boolean strict) {}

    /**
     * One column of a tensor.
     *
     * @param features the features that the column depends on
     * @param copyOf the feature of which the column is an unchanged copy, or -1
     */
    private record Cell(BitSet features, int copyOf) {}

    /**
     * A tensor.
     *
     * @param cells its columns, or none where they cannot be told apart
     * @param tested where the tensor tells whether a feature equals some text, that text
     */
    private record Trace(
            List<Cell> cells, BitSet features, @Nullable String tested) {
        static Trace of(List<Cell> cells) {
            return new Trace(cells, union(cells.stream().map(Cell::features)), null);
        }

        /** The same columns, once they are copies of their features no more. */
        List<Cell> changedCells() {
            return Lists.map(cells, cell -> new Cell(cell.features(), -1));
        }
    }

    private final OnnxGraph graph;
    private final BitSet all = new BitSet();
    private final Map<String, Trace> traces = new HashMap<>();
    private final Map<Integer, Encoder> encoders = new HashMap<>();
    private final Map<Integer, String> missingMarks = new HashMap<>();

    private FeatureLineage(OnnxGraph graph) {
        this.graph = graph;
    }

    /** The inputs take the features in turn. Each has its shape here, in which only the number of rows is open. */
    public static FeatureLineage of(OnnxGraph graph, Map<String, long[]> inputs) {
        FeatureLineage lineage = new FeatureLineage(graph);
        inputs.forEach(lineage::start);
        graph.operations().forEach(operation -> {
            Trace trace = lineage.follow(operation);
            operation.outputs().forEach(output -> lineage.traces.put(output, trace));
        });
        return lineage;
    }

    public Optional<Encoder> encoder(int feature) {
        return Optional.ofNullable(encoders.get(feature));
    }

    /** The text that an imputer replaces in a feature. */
    public Optional<String> missingMark(int feature) {
        return Optional.ofNullable(missingMarks.get(feature));
    }

    /** The features on which any of these outputs can depend. */
    public BitSet reaching(List<String> outputs) {
        return union(outputs.stream().map(output -> trace(output).features()));
    }

    private void start(String input, long[] shape) {
        List<Cell> cells = new ArrayList<>();
        for (long left = Arrays.stream(shape).skip(1).reduce(1, (a, b) -> a * b); left > 0; left--) {
            BitSet own = new BitSet();
            own.set(all.length());
            cells.add(new Cell(own, all.length()));
            all.or(own);
        }
        Trace trace = Trace.of(cells);
        traces.put(input, shape.length <= 2 ? trace : new Trace(List.of(), trace.features(), null));
    }

    private Trace trace(String value) {
        return traces.getOrDefault(
                value, new Trace(List.of(), value.isEmpty() || graph.isConstant(value) ? new BitSet() : all, null));
    }

    private Trace follow(Operation operation) {
        List<Trace> inputs = Lists.map(operation.inputs(), this::trace);
        Trace mixed = new Trace(
                List.of(), operation.hasBody() ? all : union(inputs.stream().map(Trace::features)), null);
        String tested = operation.is("Where") ? inputs.get(0).tested() : null;
        if (tested != null && inputs.get(1).features().isEmpty()) {
            inputs.get(2).cells().forEach(cell -> missingMarks.put(cell.copyOf(), tested));
            return inputs.get(0).features().equals(inputs.get(2).features()) ? inputs.get(2) : mixed;
        } else if (inputs.isEmpty() || inputs.get(0).cells().isEmpty()) {
            return mixed;
        }
        return understood(operation, inputs).orElse(mixed);
    }

    /** Empty where the operation mixes its inputs' columns in a way that is not followed here. */
    private Optional<Trace> understood(Operation operation, List<Trace> inputs) {
        Trace first = inputs.get(0);
        int width = first.cells().size();
        return switch (operation.operator()) {
            case "Identity", "Cast", "Imputer" -> Optional.of(first);
            case "Scaler", "Binarizer" -> Optional.of(Trace.of(first.changedCells()));
            case "Squeeze", "Unsqueeze", "Flatten", "Reshape" ->
                keepsRows(operation, width) ? Optional.of(first) : Optional.empty();
            case "Concat" -> operation.whole("axis", 0) == 0 ? Optional.empty() : join(inputs);
            case "Gather" -> operation.whole("axis", 0) == 0 ? Optional.empty() : pick(first, argument(operation));
            case "ArrayFeatureExtractor" -> pick(first, argument(operation));
            case "OneHotEncoder", "LabelEncoder", "CategoryMapper" -> encode(operation, first);
            case "TreeEnsembleClassifier", "TreeEnsembleRegressor" -> blend(first, splitColumns(operation));
            case "LinearClassifier", "LinearRegressor" -> blend(first, weighedColumns(operation, width));
            default -> Optional.empty();
        };
    }

    /** The items of an operation's second input, if that is a constant. */
    private List<String> argument(Operation operation) {
        return graph.constant(operation.inputs().get(1));
    }

    private boolean keepsRows(Operation operation, int width) {
        if (!operation.is("Reshape")) {
            return width == 1 || (operation.is("Flatten") && operation.whole("axis", 1) == 1);
        }
        List<String> shape = argument(operation);
        return (width == 1 && shape.equals(List.of("-1"))) || shape.equals(List.of("-1", Integer.toString(width)));
    }

    private static Optional<Trace> join(List<Trace> parts) {
        List<Cell> cells = Lists.flatMap(parts, part -> part.cells());
        return parts.stream().anyMatch(part -> part.cells().isEmpty())
                ? Optional.empty()
                : Optional.of(Trace.of(cells));
    }

    private static Optional<Trace> pick(Trace from, List<String> places) {
        List<Cell> cells = new ArrayList<>();
        for (String place : places) {
            if (!place.matches("\\d{1,9}")
                    || Integer.parseInt(place) >= from.cells().size()) {
                return Optional.empty();
            }
            cells.add(from.cells().get(Integer.parseInt(place)));
        }
        return cells.isEmpty() ? Optional.empty() : Optional.of(Trace.of(cells));
    }

    private static Optional<Trace> blend(Trace from, List<String> places) {
        return pick(from, places).map(picked -> new Trace(List.of(), picked.features(), null));
    }

    private static List<String> splitColumns(Operation trees) {
        List<String> columns = trees.list("nodes_featureids");
        List<String> modes = trees.list("nodes_modes");
        return IntStream.range(0, modes.size())
                .filter(n -> !modes.get(n).equals("LEAF"))
                .mapToObj(columns::get)
                .distinct()
                .toList();
    }

    private static List<String> weighedColumns(Operation linear, int width) {
        List<Float> weights = linear.floats("coefficients");
        return IntStream.range(0, weights.size())
                .filter(i -> weights.get(i) != 0)
                .mapToObj(i -> Integer.toString(i % width))
                .distinct()
                .toList();
    }

    private Optional<Trace> encode(Operation operation, Trace from) {
        boolean oneHot = operation.is("OneHotEncoder");
        List<String> categories =
                operation.list(oneHot ? "cats_" : operation.is("LabelEncoder") ? "keys_" : "cats_strings");
        List<Cell> cells = from.changedCells();
        if (categories.isEmpty()) {
            return Optional.empty();
        }
        if (operation.is("LabelEncoder") && categories.size() == 1) {
            // This is how skl2onnx asks whether a text is missing.
            return Optional.of(new Trace(cells, from.features(), categories.get(0)));
        }
        Encoder encoder = new Encoder(categories, oneHot && operation.whole("zeros", 1) == 0);
        from.cells().forEach(cell -> encoders.putIfAbsent(cell.copyOf(), encoder));
        return !oneHot
                ? Optional.of(Trace.of(cells))
                : cells.size() == 1
                        ? Optional.of(Trace.of(Collections.nCopies(categories.size(), cells.get(0))))
                        : Optional.empty();
    }

    private static BitSet union(Stream<BitSet> sets) {
        return sets.collect(BitSet::new, BitSet::or, BitSet::or);
    }
}
