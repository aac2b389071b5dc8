package io.qstress.internal.boosters;

import static io.qstress.internal.trees.UnreadableTreesException.require;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeNode;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** XGBoost's JSON or UBJSON file. XGBoost compares and adds in floats, and a value goes left if it is below the threshold. */
public final class XgboostFile implements BoosterFile {
    private static final int MOST_INPUTS = 100_000;

    /** The first tree's root corrects the base score by about nothing where that was the labels' mean. */
    private static final double FAR_FROM_MEAN = 0.15;

    /** XGBoost keeps a base score that is a probability this far from 0 and 1. */
    private static final float LEAST_SHARE = 1e-6f;

    private static final List<String> MEAN_OF_LOGS = List.of("count:poisson", "reg:gamma", "reg:tweedie");
    private static final List<String> PLAIN = Lists.words("""
            reg:squarederror reg:linear reg:squaredlogerror reg:pseudohubererror reg:absoluteerror reg:quantileerror
            rank:pairwise rank:ndcg rank:map""");

    /** One input's extreme thresholds, by the side that missing values take at them. Each is NaN where there is none. */
    public record Cuts(double leastHigh, double greatestHigh, double greatestLow) {
        public static final Cuts NONE = new Cuts(Double.NaN, Double.NaN, Double.NaN);

        Cuts with(double cut, boolean missingLow) {
            return missingLow
                    ? new Cuts(leastHigh, greatestHigh, greatestLow > cut ? greatestLow : cut)
                    : new Cuts(leastHigh < cut ? leastHigh : cut, greatestHigh > cut ? greatestHigh : cut, greatestLow);
        }
    }

    private final XgboostDocument learner;
    private final XgboostDocument parameters;
    private final XgboostDocument booster;
    private final XgboostDocument model;
    private final List<XgboostDocument> trees;
    private final String objective;

    /** Version 3.4 is 3.04. */
    private final double version;

    private final int outputs;

    XgboostFile(XgboostDocument file) {
        XgboostDocument root = file.has("Model") ? file.get("Model") : file;
        if (!root.has("learner")) {
            throw new UnreadableTreesException("it is JSON, but not a model that XGBoost saved");
        }
        learner = root.get("learner");
        parameters = learner.get("learner_model_param");
        booster = learner.get("gradient_booster");
        if (booster.get("name").text().equals("gblinear")) {
            throw new UnreadableTreesException("it is a linear model");
        }
        model = (booster.has("gbtree") ? booster.get("gbtree") : booster).get("model");
        trees = model.items("trees");
        objective = learner.get("objective").get("name").text();
        double[] digits = root.get("version").numbers();
        require(digits.length == 3, "it has no version");
        version = digits[0] + digits[1] / 100;
        outputs = ForestBuilder.outputs(Math.max(1, parameters.whole("num_class", 0)));
        require(count() >= 1 && count() <= MOST_INPUTS, "it has " + count() + " inputs");
        require(
                Stream.of("feature_names", "feature_types")
                        .map(learner::items)
                        .allMatch(own -> own.isEmpty() || own.size() == count()),
                "it does not describe each of its inputs");
        require(
                model.get("gbtree_model_param").whole("num_trees", -1) == trees.size()
                        && model.numbers("tree_info").length == trees.size(),
                "it does not have its stated number of trees");
        require((outputs > 1) == objective.startsWith("multi:"), "its objective does not match its classes");
    }

    @Override
    public int count() {
        return parameters.whole("num_feature", 0);
    }

    @Override
    public List<String> names() {
        List<String> names = Lists.map(learner.items("feature_names"), XgboostDocument::text);
        return names.equals(Lists.indexed(names.size(), Integer::toString)) ? List.of() : names;
    }

    @Override
    public int classes() {
        return objective.startsWith("binary:") ? 2 : outputs > 1 ? outputs : 0;
    }

    /** Before version 3 the base score was only a step towards the labels' mean. */
    @Override
    public Optional<String> offsetSign() {
        boolean fromMean =
                parameters.whole("boost_from_average", 0) == 1 && version >= 3 && MEAN_OF_LOGS.contains(objective);
        double[] weights = trees.isEmpty() ? new double[0] : trees.get(0).numbers("base_weights");
        return Optional.of("a base_margin")
                .filter(unused -> fromMean && weights.length > 0 && Math.abs(weights[0]) > FAR_FROM_MEAN);
    }

    @Override
    public boolean takesOffset() {
        return outputs == 1;
    }

    @Override
    public Set<Integer> categorical() {
        return categories().keySet();
    }

    private int treesPerRound() {
        XgboostDocument old = parameters.has("num_parallel_tree") ? parameters : model.get("gbtree_model_param");
        int parallel = old.whole("num_parallel_tree", 1);
        require(parallel >= 1 && parallel <= Math.max(1, trees.size()), "it has " + parallel + " trees in a round");
        return Math.toIntExact(Math.min(Integer.MAX_VALUE, (long) outputs * parallel));
    }

    public int rounds() {
        return trees.size() / treesPerRound();
    }

    /** After how many rounds it was best, if it stopped early; else 0. */
    public int bestRounds() {
        return learner.has("attributes") ? Math.max(0, learner.get("attributes").whole("best_iteration", -1) + 1) : 0;
    }

    /** Whether an XGBClassifier or the like saved it. Such a model stops at its best round, and a plain booster does not. */
    public boolean isOfEstimator() {
        return learner.has("attributes") && learner.get("attributes").has("scikit_learn");
    }

    /** By place, the inputs that it takes for categories. Their lists are empty unless it records them, as XGBoost does for pandas from 3.1. */
    public Map<Integer, List<String>> categories() {
        List<XgboostDocument> types = learner.items("feature_types");
        List<XgboostDocument> recorded = model.has("cats") ? model.get("cats").items("enc") : List.of();
        require(recorded.isEmpty() || recorded.size() == count(), "its categories do not match its inputs");
        Map<Integer, List<String>> categories = new TreeMap<>();
        for (int place :
                Lists.indexes(types.size(), input -> types.get(input).text().equals("c"))) {
            categories.put(place, recorded.isEmpty() ? List.of() : spelt(recorded.get(place)));
        }
        return categories;
    }

    /** Texts are the bytes between some offsets. */
    private List<String> spelt(XgboostDocument categories) {
        double[] values = categories.numbers("values");
        double[] offsets = categories.numbers("offsets");
        if (Math.max(offsets.length, categories.has("offsets") ? 0 : values.length) > 10 * MOST_INPUTS) {
            throw ForestBuilder.tooLarge();
        }
        if (!categories.has("offsets")) {
            return Lists.map(Numbers.list(values), BoosterFile::category);
        }
        if (version < 3.04 && Arrays.stream(values).anyMatch(value -> value < 0 || value > Byte.MAX_VALUE)) {
            throw new UnreadableTreesException(
                    "it has categories with letters beyond ASCII, whose lengths XGBoost may have miscounted before version 3.4");
        }
        byte[] bytes = new byte[values.length];
        IntStream.range(0, bytes.length).forEach(at -> bytes[at] = (byte) (int) values[at]);
        return Lists.indexed(Math.max(0, offsets.length - 1), k -> {
            require(
                    0 <= offsets[k] && offsets[k] <= offsets[k + 1] && offsets[k + 1] <= bytes.length,
                    "a category lies outside its list");
            return new String(bytes, (int) offsets[k], (int) offsets[k + 1] - (int) offsets[k], StandardCharsets.UTF_8);
        });
    }

    /** For each input. */
    public List<Cuts> cuts() {
        List<Cuts> cuts = new ArrayList<>(Collections.nCopies(count(), Cuts.NONE));
        for (XgboostDocument tree : trees) {
            Nodes nodes = new Nodes(tree, count());
            for (int node = 0; node < nodes.lefts.length; node++) {
                double cut = nodes.numbers[node];
                if (nodes.isLive(node) && !nodes.isOfCategories(node) && Double.isFinite(cut)) {
                    int input = (int) nodes.features[node];
                    cuts.set(
                            input,
                            cuts.get(input)
                                    .with(
                                            Double.parseDouble(Float.toString((float) cut)),
                                            nodes.missingLeft[node] != 0));
                }
            }
        }
        return cuts;
    }

    @Override
    public Trees trees(List<TreeInput> inputs, List<TreeColumn> columns, int rounds) {
        if (parameters.whole("num_target", 1) != 1) {
            throw new UnreadableTreesException("it has several targets");
        }
        Link link = link();
        double[] bases = parameters.parameters("base_score");
        require(bases.length == 1 || bases.length == outputs, "its base scores do not match its classes");
        double[] start = Numbers.array(outputs, output -> margin((float) bases[output % bases.length], link));
        // DART gives each tree a weight.
        double[] weights = (booster.has("weight_drop") ? booster : model).numbers("weight_drop");
        require(weights.length == 0 || weights.length == trees.size(), "its weights do not match its trees");
        ForestBuilder builder = new ForestBuilder(inputs, start, 1, true);
        List<TreeColumn> floats = Lists.map(columns, column -> column.then(ColumnStep.FLOAT));
        double[] classes = model.numbers("tree_info");
        for (int tree = 0; tree < trees.size() && (rounds == 0 || tree / treesPerRound() < rounds); tree++) {
            Nodes nodes = new Nodes(trees.get(tree), count());
            float weight = weights.length == 0 ? 1 : (float) weights[tree];
            builder.add((int) classes[tree], 0, node -> nodes.describe(node, floats, weight));
        }
        return builder.build(new TreeOutput(link, 1, 1, false, Double.NaN, true));
    }

    private Link link() {
        return MEAN_OF_LOGS.contains(objective)
                ? Link.EXP
                : PLAIN.contains(objective)
                        ? Link.IDENTITY
                        : switch (objective) {
                            case "binary:logistic", "reg:logistic" -> Link.SIGMOID;
                            case "binary:hinge" -> Link.STEP;
                            case "multi:softprob" -> Link.SOFTMAX;
                            case "survival:cox", "survival:aft" -> Link.EXP;
                            case "binary:logitraw", "multi:softmax" -> Link.MARGIN;
                            default ->
                                throw new UnreadableTreesException("it has the objective " + Names.excerpt(objective));
                        };
    }

    /** The file has the base score on the scale of the scores. */
    private static float margin(float base, Link link) {
        float share = Math.max(LEAST_SHARE, Math.min(1 - LEAST_SHARE, base));
        return link == Link.SIGMOID
                ? -(float) Math.log(1 / share - 1)
                : link == Link.EXP ? (float) Math.log(base) : base;
    }

    /** One tree. A leaf has no left child, and has its value in place of a threshold. */
    private static final class Nodes {
        /** Stands in place of the input of a node that pruning has cut off. */
        private static final double DELETED = Integer.MAX_VALUE;

        final double[] lefts;
        final double[] numbers;
        final double[] features;
        final double[] missingLeft;
        private final double[] rights;
        private final double[] kinds;
        private final int inputs;
        private final double[] categories;

        /** By node, where its categories start and end. */
        private final Map<Integer, double[]> spans = new HashMap<>();

        Nodes(XgboostDocument tree, int inputs) {
            if (tree.get("tree_param").whole("size_leaf_vector", 1) > 1) {
                throw new UnreadableTreesException("its leaves hold several outputs each");
            }
            this.inputs = inputs;
            lefts = tree.numbers("left_children");
            rights = tree.numbers("right_children");
            numbers = tree.numbers("split_conditions");
            features = tree.numbers("split_indices");
            missingLeft = tree.numbers("default_left");
            kinds = tree.has("split_type") ? tree.numbers("split_type") : new double[lefts.length];
            int size = tree.get("tree_param").whole("num_nodes", 0);
            require(
                    size > 0
                            && Stream.of(lefts, rights, numbers, features, missingLeft, kinds)
                                    .allMatch(own -> own.length == size),
                    "a tree does not have its stated number of nodes");
            categories = tree.numbers("categories");
            double[] nodes = tree.numbers("categories_nodes");
            double[] starts = tree.numbers("categories_segments");
            double[] sizes = tree.numbers("categories_sizes");
            require(
                    starts.length == nodes.length && sizes.length == nodes.length && nodes.length <= size,
                    "a tree's categories do not match its splits");
            IntStream.range(0, nodes.length)
                    .forEach(k -> spans.put((int) nodes[k], new double[] {starts[k], starts[k] + sizes[k]}));
        }

        /** Whether a node is a split that a row can reach. */
        boolean isLive(int node) {
            boolean live = lefts[node] != -1 && features[node] < DELETED;
            require(
                    !live || (features[node] >= 0 && features[node] < inputs),
                    "a tree splits on an input that the model lacks");
            return live;
        }

        boolean isOfCategories(int node) {
            return kinds[node] != 0;
        }

        TreeNode<Integer> describe(int node, List<TreeColumn> columns, float weight) {
            require(
                    node >= 0 && node < lefts.length && (lefts[node] == -1 ? rights[node] == -1 : isLive(node)),
                    "a tree's nodes do not form a tree");
            if (lefts[node] == -1) {
                return new TreeNode.Leaf<>((float) numbers[node] * weight);
            }
            TreeColumn column = columns.get((int) features[node]);
            boolean left = missingLeft[node] != 0;
            if (!isOfCategories(node)) {
                return new TreeNode.Threshold<>(
                        column, Math.nextDown((double) (float) numbers[node]), left, (int) lefts[node], (int)
                                rights[node]);
            }
            // The listed categories go right.
            double[] span = spans.getOrDefault(node, new double[] {-1, -1});
            require(
                    0 <= span[0] && span[0] <= span[1] && span[1] <= categories.length,
                    "a split has no list of categories");
            if (span[1] - span[0] > MOST_INPUTS) {
                throw ForestBuilder.tooLarge();
            }
            int[] listed = Arrays.stream(categories, (int) span[0], (int) span[1])
                    .mapToInt(category -> (int) category)
                    .toArray();
            return new TreeNode.Categories<>(column, listed, !left, (int) rights[node], (int) lefts[node]);
        }
    }
}
