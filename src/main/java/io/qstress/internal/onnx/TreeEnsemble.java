package io.qstress.internal.onnx;

import static io.qstress.internal.trees.UnreadableTreesException.require;
import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeNode;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** A graph's TreeEnsembleClassifier or TreeEnsembleRegressor, as ONNX Runtime runs it: in floats, with the base values added last. */
public final class TreeEnsemble {
    private static final String[] OPERATORS = {"TreeEnsembleClassifier", "TreeEnsembleRegressor"};

    private record Place(long tree, long node) {}

    private final Operation operation;
    private final boolean classifier;
    private final String prefix;

    /** By the leaf's place, the weight that it adds to each target. */
    private final Map<Place, Map<Integer, Double>> leaves = new HashMap<>();

    private final Map<Place, Integer> nodes = new LinkedHashMap<>();
    private final List<String> modes;
    private final List<Float> thresholds;
    private final long[] features;
    private final long[] ifTrue;
    private final long[] ifFalse;
    private final long[] missingIsTrue;

    private TreeEnsemble(Operation operation) {
        this.operation = operation;
        classifier = operation.is(OPERATORS[0]);
        prefix = classifier ? "class_" : "target_";
        if (operation.attributes().keySet().stream().anyMatch(name -> name.endsWith("_as_tensor"))) {
            throw new UnreadableTreesException("its trees are in doubles");
        }
        modes = operation.list("nodes_modes");
        thresholds = operation.floats("nodes_values");
        features = operation.wholes("nodes_featureids");
        ifTrue = operation.wholes("nodes_truenodeids");
        ifFalse = operation.wholes("nodes_falsenodeids");
        missingIsTrue = Arrays.copyOf(operation.wholes("nodes_missing_value_tracks_true"), modes.size());
        List<Place> places = places("nodes_");
        IntStream.range(0, places.size()).forEach(n -> nodes.put(places.get(n), n));
        List<Place> weighted = places(prefix);
        long[] targets = operation.wholes(prefix + "ids");
        List<Float> weights = operation.floats(prefix + "weights");
        for (int w = 0; w < targets.length; w++) {
            leaves.computeIfAbsent(weighted.get(w), unused -> new HashMap<>(2))
                    .merge((int) targets[w], (double) weights.get(w), Double::sum);
        }
    }

    public static boolean isIn(OnnxGraph graph) {
        return graph.operations().stream()
                .anyMatch(operation -> operation.operator().startsWith("TreeEnsemble"));
    }

    /** The trees that make all of some outputs. */
    public static Trees read(OnnxGraph graph, List<String> outputs, GraphColumns columns) {
        Operation last = graph.maker(outputs.get(0))
                .orElseThrow(() -> new UnreadableTreesException("its score does not come from its trees"));
        boolean exp = last.is("Exp");
        Operation own = exp ? graph.maker(last.inputs().get(0)).orElse(last) : last;
        for (Operation maker : Lists.concat(
                List.of(own),
                Lists.flatMap(
                        outputs.subList(1, outputs.size()),
                        output -> graph.maker(output).stream().toList()))) {
            if (!maker.is(OPERATORS) || !maker.outputs().equals(own.outputs())) {
                throw new UnreadableTreesException("its output comes from the operator " + maker.operator());
            }
        }
        return new TreeEnsemble(own).trees(columns, exp);
    }

    private List<Place> places(String start) {
        long[] trees = operation.wholes(start + "treeids");
        long[] own = operation.wholes(start + "nodeids");
        return Lists.indexed(trees.length, n -> new Place(trees[n], own[n]));
    }

    private Trees trees(GraphColumns columns, boolean exp) {
        List<TreeColumn> given = columns.each(operation.inputs().get(0), (column, place) -> column);
        // By tree, its first node and the targets that it adds to.
        Map<Long, Place> roots = new LinkedHashMap<>();
        nodes.keySet().forEach(place -> roots.putIfAbsent(place.tree(), place));
        Map<Long, Set<Integer>> targets = new HashMap<>();
        leaves.forEach((place, weights) ->
                targets.computeIfAbsent(place.tree(), unused -> new HashSet<>()).addAll(weights.keySet()));
        int stated = ForestBuilder.outputs(
                classifier ? operation.list("classlabels_").size() : operation.whole("n_targets", 1));
        boolean paired = classifier
                && stated == 2
                && targets.values().stream().flatMap(Set::stream).distinct().count() == 1;
        int outputs = paired ? 1 : stated;
        int width = targets.values().stream().allMatch(own -> own.size() == 1) ? 1 : outputs;
        ForestBuilder builder = new ForestBuilder(columns.inputs(), new double[outputs], width, true);
        roots.forEach((tree, root) -> {
            int first = width > 1
                    ? 0
                    : targets.getOrDefault(tree, Set.of(0)).iterator().next();
            builder.add(paired ? 0 : first, root, place -> describe(place, given, first, width));
        });
        List<Float> bases = operation.floats("base_values");
        for (int k = 0; k < outputs && bases.size() >= outputs; k += width) {
            int from = paired ? bases.size() - 1 : k;
            builder.add(
                    k, 0, unused -> new TreeNode.Leaf<Integer>(Numbers.array(width, place -> bases.get(from + place))));
        }
        String aggregate = operation.text("aggregate_function");
        if (!aggregate.matches("|SUM") && !(aggregate.equals("AVERAGE") && bases.isEmpty())) {
            throw new UnreadableTreesException("it takes the " + aggregate + " of its trees");
        }
        return builder.build(output(paired, exp).dividedBy(aggregate.equals("AVERAGE") ? roots.size() : 1));
    }

    /** With one weight for two classes, ONNX Runtime takes the sum for a probability if no weight is below 0, and else for a margin. */
    private TreeOutput output(boolean paired, boolean exp) {
        boolean shares = operation.floats(prefix + "weights").stream().allMatch(weight -> weight >= 0);
        String transform = operation.text("post_transform");
        Link link = transform.matches("|NONE")
                ? (exp ? Link.EXP : paired && !shares ? Link.MARGIN : Link.IDENTITY)
                : switch (exp ? "" : transform) {
                    case "LOGISTIC" -> Link.MIRRORED_SIGMOID;
                    case "SOFTMAX" -> Link.SOFTMAX;
                    default -> throw new UnreadableTreesException("its trees end in the transform " + transform);
                };
        return TreeOutput.of(link).cutAt(paired && shares ? 0.5 : 0);
    }

    private TreeNode<Place> describe(Place place, List<TreeColumn> columns, int firstTarget, int width) {
        require(nodes.containsKey(place), "a tree names a node that it lacks");
        int n = requireNonNull(nodes.get(place));
        String mode = modes.get(n);
        if (mode.equals("LEAF")) {
            return new TreeNode.Leaf<>(Numbers.array(
                    width, k -> leaves.getOrDefault(place, Map.of()).getOrDefault(firstTarget + k, 0.0)));
        }
        TreeColumn column = columns.get((int) features[n]);
        double threshold = thresholds.get(n);
        Place yes = new Place(place.tree(), ifTrue[n]);
        Place no = new Place(place.tree(), ifFalse[n]);
        boolean missing = missingIsTrue[n] != 0;
        if (mode.equals("BRANCH_EQ") && threshold == (int) threshold && threshold >= 0) {
            return new TreeNode.Categories<>(
                    column.then(ColumnStep.of(ColumnStep.Op.REPLACE_FRACTION, -1)),
                    new int[] {(int) threshold},
                    missing,
                    yes,
                    no);
        }
        return switch (mode) {
            case "BRANCH_LEQ" -> new TreeNode.Threshold<>(column, threshold, missing, yes, no);
            case "BRANCH_LT" -> new TreeNode.Threshold<>(column, Math.nextDown(threshold), missing, yes, no);
            case "BRANCH_GT" -> new TreeNode.Threshold<>(column, threshold, !missing, no, yes);
            case "BRANCH_GTE" -> new TreeNode.Threshold<>(column, Math.nextDown(threshold), !missing, no, yes);
            default -> throw new UnreadableTreesException("it has a split of the kind " + mode);
        };
    }
}
