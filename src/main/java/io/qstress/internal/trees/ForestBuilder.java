package io.qstress.internal.trees;

import static io.qstress.internal.trees.UnreadableTreesException.require;

import io.qstress.internal.text.Lists;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Packs the trees that a reader describes, and refuses any that are no trees or would not fit in memory. */
public final class ForestBuilder {
    /** The most that a forest may take while it is built, in units of eight bytes: a split takes three, and a leaf's value one. */
    private static final int MOST_WORDS = 30_000_000;

    private static final int MOST_OUTPUTS = 10_000;

    /** A node that waits to be packed, and the place among the splits that must then name it; -1 for a root. */
    private record Pending<N>(N node, int place) {}

    private record CategorySet(int column, List<Integer> categories) {}

    /** A test of a column that is made from a coded input. It has a threshold, or else categories. */
    private record CodedTest(TreeColumn column, double threshold, List<Integer> categories, boolean missingLeft) {}

    private final List<TreeInput> inputs;
    private final double[] start;
    private final int leafWidth;
    private final boolean floats;
    private final Map<TreeColumn, Integer> columns = new LinkedHashMap<>();
    private final Map<CategorySet, Integer> sets = new LinkedHashMap<>();
    private final Map<CodedTest, TreeNode.Categories<Boolean>> folded = new HashMap<>();
    private final IntStream.Builder roots = IntStream.builder();
    private final IntStream.Builder firstLeaf = IntStream.builder();
    private final IntStream.Builder firstOutput = IntStream.builder();
    private final DoubleStream.Builder leaves = DoubleStream.builder();
    private int[] splits = new int[1024];
    private double[] thresholds = new double[splits.length / Forest.SPLIT];
    private int splitCount;
    private int leafCount;
    private long words;

    /**
     * @param start each margin before the first tree
     * @param leafWidth to how many margins a leaf adds
     * @param floats whether the library adds in floats
     */
    public ForestBuilder(List<TreeInput> inputs, double[] start, int leafWidth, boolean floats) {
        require(Arrays.stream(start).allMatch(Double::isFinite), "its base score is not finite");
        this.inputs = inputs;
        this.start = start;
        this.leafWidth = leafWidth;
        this.floats = floats;
    }

    /** A number of margins that a file states, once it is known to be safe to make room for. */
    public static int outputs(long stated) {
        require(stated >= 1 && stated <= MOST_OUTPUTS, "it has " + stated + " outputs");
        return (int) stated;
    }

    /** Adds the next tree, whose leaves add to the margins from {@code output} on. */
    public <N> void add(int output, N root, Function<N, TreeNode<N>> describe) {
        require(output >= 0 && output <= start.length - leafWidth, "a tree adds to an output that the model lacks");
        firstOutput.add(output);
        firstLeaf.add(leafCount);
        Set<N> seen = new HashSet<>();
        Deque<Pending<N>> pending = new ArrayDeque<>(List.of(new Pending<>(root, -1)));
        while (!pending.isEmpty()) {
            Pending<N> next = pending.pop();
            require(seen.add(next.node()), "a tree reaches one of its nodes twice");
            int name = pack(onCodes(describe.apply(next.node())), pending);
            if (next.place() < 0) {
                roots.add(name);
            } else {
                splits[next.place()] = name;
            }
        }
    }

    private <N> int pack(TreeNode<N> node, Deque<Pending<N>> pending) {
        if (node instanceof TreeNode.Threshold<N> split) {
            require(!Double.isNaN(split.threshold()), "a split has no threshold");
            int place = split(split.column(), split.missingLeft(), split.left(), split.right(), pending);
            thresholds[place / Forest.SPLIT] = split.threshold() + 0.0;
            return place;
        } else if (node instanceof TreeNode.Categories<N> split) {
            int place = split(split.column(), split.missingLeft(), split.left(), split.right(), pending);
            require(Arrays.stream(split.categories()).allMatch(category -> category >= 0), "a category is below 0");
            // Each use of a set takes time, if no memory.
            spend(split.categories().length / 16);
            CategorySet set = new CategorySet(splits[place + Forest.LANE] >> 1, boxed(split.categories()));
            splits[place + Forest.CUT] = ~sets.computeIfAbsent(set, unused -> {
                spend(5L * set.categories().size());
                return sets.size();
            });
            return place;
        }
        double[] values = ((TreeNode.Leaf<N>) node).values();
        spend(leafWidth);
        for (int k = 0; k < leafWidth; k++) {
            double value = floats ? (float) values[k] : values[k];
            require(Double.isFinite(value), "a leaf's value is not finite");
            leaves.add(value);
        }
        return ~leafCount++;
    }

    private <N> int split(TreeColumn column, boolean missingLeft, N left, N right, Deque<Pending<N>> pending) {
        spend(3);
        if (splitCount == thresholds.length) {
            thresholds = Arrays.copyOf(thresholds, splitCount + splitCount / 2);
            splits = Arrays.copyOf(splits, thresholds.length * Forest.SPLIT);
        }
        int place = Forest.SPLIT * splitCount++;
        splits[place + Forest.LANE] =
                2 * columns.computeIfAbsent(column, unused -> columns.size()) + (missingLeft ? 1 : 0);
        pending.push(new Pending<>(right, place + Forest.RIGHT));
        pending.push(new Pending<>(left, place + Forest.LEFT));
        return place;
    }

    /** Turns a split on anything that is made from a coded input into one on the codes. So a hundred one-hot columns become one. */
    private <N> TreeNode<N> onCodes(TreeNode<N> node) {
        if (node instanceof TreeNode.Threshold<N> split && isCoded(split.column())) {
            return onCodes(
                    new CodedTest(split.column(), split.threshold(), List.of(), split.missingLeft()),
                    split.left(),
                    split.right());
        } else if (node instanceof TreeNode.Categories<N> split
                && isCoded(split.column())
                && !split.column().steps().isEmpty()) {
            return onCodes(
                    new CodedTest(split.column(), Double.NaN, boxed(split.categories()), split.missingLeft()),
                    split.left(),
                    split.right());
        }
        return node;
    }

    private <N> TreeNode<N> onCodes(CodedTest test, N left, N right) {
        TreeNode.Categories<Boolean> split = folded.computeIfAbsent(test, this::fold);
        return new TreeNode.Categories<>(
                split.column(),
                split.categories(),
                split.missingLeft(),
                split.left() ? left : right,
                split.right() ? left : right);
    }

    /** A split that lists the codes of the test's smaller side. Each of its children says whether it is the test's left one. */
    private TreeNode.Categories<Boolean> fold(CodedTest test) {
        Set<Integer> listed = Set.copyOf(test.categories());
        DoublePredicate goesLeft = code -> {
            double x = test.column().apply(code);
            return Double.isNaN(x) ? test.missingLeft() : x <= test.threshold() || (x >= 0 && listed.contains((int) x));
        };
        int codes = inputs.get(test.column().input()).codes();
        spend(3L * listed.size() + codes / 16);
        int[] lefts = Lists.indexes(codes, goesLeft::test);
        boolean side = 2 * lefts.length <= codes;
        int[] fewer = side ? lefts : Lists.indexes(codes, code -> !goesLeft.test(code));
        return new TreeNode.Categories<>(
                TreeColumn.of(test.column().input()), fewer, goesLeft.test(Double.NaN) == side, side, !side);
    }

    private boolean isCoded(TreeColumn column) {
        return inputs.get(column.input()).codes() > 0;
    }

    private static List<Integer> boxed(int[] values) {
        return Arrays.stream(values).boxed().toList();
    }

    private void spend(long more) {
        words += more;
        if (words > MOST_WORDS) {
            throw tooLarge();
        }
    }

    public static UnreadableTreesException tooLarge() {
        return new UnreadableTreesException(
                "its trees would take more than " + Long.BYTES * (MOST_WORDS / 1_000_000) + " MB");
    }

    public Trees build(TreeOutput output) {
        splits = Arrays.copyOf(splits, splitCount * Forest.SPLIT);
        double[][] cuts = cuts();
        for (int place = 0; place < splits.length; place += Forest.SPLIT) {
            if (splits[place + Forest.CUT] == 0) {
                splits[place + Forest.CUT] =
                        Arrays.binarySearch(cuts[splits[place + Forest.LANE] >> 1], thresholds[place / Forest.SPLIT]);
            }
        }
        long[][] bits = sets.keySet().stream()
                .map(set -> bins(set.categories(), cuts[set.column()]))
                .toArray(long[][]::new);
        Forest.Layout layout = new Forest.Layout(
                roots.build().toArray(),
                firstLeaf.add(leafCount).build().toArray(),
                firstOutput.build().toArray(),
                splits,
                leaves.build().toArray(),
                leafWidth);
        Forest forest = new Forest(layout, cuts, bits, start, floats);
        require(Double.isFinite(forest.roundingBound(0)), "its leaves are too large to add up");
        return new Trees(inputs, List.copyOf(columns.keySet()), forest, output);
    }

    /** Each column's thresholds, and a cut at both ends of each of its categories. */
    private double[][] cuts() {
        List<DoubleStream.Builder> found = Lists.indexed(columns.size(), unused -> DoubleStream.builder());
        for (int place = 0; place < splits.length; place += Forest.SPLIT) {
            if (splits[place + Forest.CUT] == 0) {
                found.get(splits[place + Forest.LANE] >> 1).add(thresholds[place / Forest.SPLIT]);
            }
        }
        for (CategorySet set : sets.keySet()) {
            set.categories()
                    .forEach(category ->
                            found.get(set.column()).add(below(category)).add(below(category + 1.0)));
        }
        return found.stream()
                .map(own -> {
                    double[] sorted = own.build().sorted().toArray();
                    return IntStream.range(0, sorted.length)
                            .filter(i -> i == 0 || sorted[i] > sorted[i - 1])
                            .mapToDouble(i -> sorted[i])
                            .toArray();
                })
                .toArray(double[][]::new);
    }

    private static double below(double category) {
        return Math.nextDown(category);
    }

    private long[] bins(List<Integer> categories, double[] cuts) {
        int size = cuts.length / Long.SIZE + 1;
        spend(size);
        BitSet bins = new BitSet();
        categories.forEach(category -> bins.set(
                Arrays.binarySearch(cuts, below(category)) + 1, Arrays.binarySearch(cuts, below(category + 1.0)) + 1));
        return Arrays.copyOf(bins.toLongArray(), size);
    }
}
