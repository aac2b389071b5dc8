package io.qstress.internal.model.pipeline;

import io.qstress.api.Task;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeNode;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.DecisionTreeClassificationModel;
import org.apache.spark.ml.classification.GBTClassificationModel;
import org.apache.spark.ml.classification.RandomForestClassificationModel;
import org.apache.spark.ml.feature.IndexToString;
import org.apache.spark.ml.regression.RandomForestRegressionModel;
import org.apache.spark.ml.tree.CategoricalSplit;
import org.apache.spark.ml.tree.ContinuousSplit;
import org.apache.spark.ml.tree.DecisionTreeModel;
import org.apache.spark.ml.tree.InternalNode;
import org.apache.spark.ml.tree.Node;
import org.apache.spark.ml.tree.TreeEnsembleModel;

/** Reads the decision tree, the forest or the boosted trees that end a Spark ML pipeline. */
record PipelineTrees(PipelineAdapter adapter) implements TreeSource {
    @Override
    public Optional<Found> read() {
        PipelineStages stages = adapter.feed().stages();
        Transformer last = stages.predictor().orElse(null);
        if (!(last instanceof DecisionTreeModel || last instanceof TreeEnsembleModel)) {
            return Optional.empty();
        }
        OutputMeaning meaning = adapter.meaning();
        boolean many = meaning.task() == Task.MULTICLASS;
        if (!stages.predictorColumns(List.of("probabilityCol", "rawPredictionCol", "predictionCol"))
                        .contains(adapter.output())
                || (many && meaning.kind() == ScoreKind.CLASS)) {
            throw new UnreadableTreesException("model.output names " + adapter.output());
        } else if (last.hasParam("thresholds") && last.isDefined(last.getParam("thresholds"))) {
            throw new UnreadableTreesException("it has thresholds of its own");
        }
        PipelineColumns columns = new PipelineColumns(adapter.feed());
        List<Transformer> after = stages.all()
                .subList(stages.all().indexOf(last) + 1, stages.all().size());
        if (!after.stream().allMatch(IndexToString.class::isInstance)) {
            throw new UnreadableTreesException("it has further stages after its trees");
        }
        stages.all().subList(0, stages.all().indexOf(last)).forEach(columns::follow);
        List<TreeColumn> features = columns.numbers(PipelineStages.inputs(last).get(0));
        int column = many ? -1 : adapter.index() >= 0 ? adapter.index() : meaning.positive();
        return Optional.of(new Found(
                trees(last, columns.inputs(), features),
                columns.forms(),
                meaning.classes().isEmpty() ? 0 : column,
                stages.name()));
    }

    private Trees trees(Transformer model, List<TreeInput> inputs, List<TreeColumn> features) {
        DecisionTreeModel[] trees = model instanceof TreeEnsembleModel<?> ensemble
                ? ensemble.trees()
                : new DecisionTreeModel[] {(DecisionTreeModel) model};
        boolean forest =
                model instanceof RandomForestClassificationModel || model instanceof RandomForestRegressionModel;
        boolean votes =
                model instanceof RandomForestClassificationModel || model instanceof DecisionTreeClassificationModel;
        int width = votes ? adapter.meaning().classes().size() : 1;
        ForestBuilder builder = new ForestBuilder(inputs, new double[width], width, false);
        for (int t = 0; t < trees.length; t++) {
            double weight = model instanceof TreeEnsembleModel<?> ensemble ? ensemble.treeWeights()[t] : 1;
            Function<Node, double[]> values =
                    leaf -> votes ? counts(leaf, forest) : new double[] {weight * leaf.prediction()};
            builder.add(
                    0,
                    trees[t].rootNode(),
                    node -> node instanceof InternalNode split
                            ? split(split, features)
                            : new TreeNode.Leaf<>(values.apply(node)));
        }
        boolean raw = adapter.meaning().kind() == ScoreKind.MARGIN;
        TreeOutput output = model instanceof GBTClassificationModel
                ? (raw
                        ? TreeOutput.of(Link.MARGIN)
                        : TreeOutput.of(Link.SIGMOID).times(2))
                : TreeOutput.of(votes && !raw ? Link.SHARES : Link.IDENTITY)
                        .dividedBy(forest && !votes ? trees.length : 1);
        return builder.build(output.cutAt(0));
    }

    /** The weight of each class in a leaf or, in a forest, its share. */
    private static double[] counts(Node leaf, boolean shares) {
        double[] counts = leaf.impurityStats().stats();
        double total = shares ? Arrays.stream(counts).reduce(0, Double::sum) : 1;
        return Arrays.stream(counts)
                .map(count -> total == 0 ? 0 : count / total)
                .toArray();
    }

    /** NaN is at most no threshold. A split on categories tests for the smaller of its two sets, and sends any other value the other way. */
    private static TreeNode<Node> split(InternalNode node, List<TreeColumn> features) {
        TreeColumn column = features.get(node.split().featureIndex());
        if (node.split() instanceof ContinuousSplit split) {
            return new TreeNode.Threshold<>(column, split.threshold(), false, node.leftChild(), node.rightChild());
        }
        CategoricalSplit split = (CategoricalSplit) node.split();
        boolean left = split.leftCategories().length <= split.numCategories() / 2;
        int[] listed = Arrays.stream(left ? split.leftCategories() : split.rightCategories())
                .mapToInt(category -> (int) category)
                .toArray();
        return new TreeNode.Categories<>(
                column.then(ColumnStep.of(ColumnStep.Op.REPLACE_FRACTION, -1)),
                listed,
                false,
                left ? node.leftChild() : node.rightChild(),
                left ? node.rightChild() : node.leftChild());
    }
}
