package io.qstress.internal.boosters;

import static io.qstress.internal.trees.UnreadableTreesException.damaged;
import static io.qstress.internal.trees.UnreadableTreesException.require;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** LightGBM's text file: a header, the trees, the parameters and any pandas categories. Each tree is read only when it is packed. */
public final class LightGbmFile implements BoosterFile {
    /** LightGBM takes any value within this of 0 for 0. */
    private static final ColumnStep FLUSH = ColumnStep.of(ColumnStep.Op.FLUSH, 1e-35f);

    static final int MOST_INPUTS = 100_000;
    private static final int MOST_TREES = 1_000_000;

    /** The most characters of the header, of one tree, and of what follows the trees. */
    private static final int MOST_SECTION = 16 << 20;

    private static final int MOST_LINES = 100;
    private static final String TREE = "\nTree=";
    private static final String PANDAS = "pandas_categorical:";
    private static final String LAST = "\nend of parameters";
    private static final List<String> LOGARITHMIC = List.of("poisson", "gamma", "tweedie");
    private static final List<String> PLAIN =
            Lists.words("regression regression_l1 huber fair quantile mape lambdarank rank_xendcg custom");

    /** Each byte as one character. */
    private final String text;

    /** Where each tree starts, and where the last one ends. */
    private final int[] starts;

    private final LightGbmSection header;
    private final String tail;
    private final List<String> objective;
    private final int outputs;

    LightGbmFile(byte[] bytes) {
        text = new String(bytes, StandardCharsets.ISO_8859_1).replace("\r\n", "\n");
        int end = text.indexOf("\nend of trees");
        require(end >= 0, "it ends before \"end of trees\"");
        tail = decoded(end, text.length());
        require(tail.contains(LAST), "it ends before \"end of parameters\"");
        IntStream found =
                IntStream.iterate(text.indexOf(TREE), at -> at >= 0 && at < end, at -> text.indexOf(TREE, at + 1));
        starts =
                IntStream.concat(found.limit(MOST_TREES + 1), IntStream.of(end)).toArray();
        if (trees() > MOST_TREES) {
            throw ForestBuilder.tooLarge();
        }
        header = section("its header", 0, starts[0]);
        outputs = ForestBuilder.outputs(header.whole("num_tree_per_iteration"));
        objective = Lists.words(header.values().getOrDefault("objective", "custom"));
        require(count() >= 1 && count() <= MOST_INPUTS, "it has " + count() + " inputs");
        require(
                words("feature_names").size() == count()
                        && words("feature_infos").size() == count(),
                "it does not describe each of its inputs");
        boolean suitsObjective = objective.get(0).equals("custom")
                || (outputs > 1) == objective.get(0).startsWith("multiclass");
        require(trees() % outputs == 0 && suitsObjective, "its trees do not match its classes");
        int[] sizes = header.wholes("tree_sizes", trees());
        for (int tree = 0; tree < trees(); tree++) {
            require(sizes[tree] == starts[tree + 1] - starts[tree], "tree " + tree + " is not of its stated size");
        }
    }

    private int trees() {
        return starts.length - 1;
    }

    private String decoded(int from, int to) {
        if (to - from > MOST_SECTION) {
            throw ForestBuilder.tooLarge();
        }
        return new String(text.substring(from, to).getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
    }

    private LightGbmSection section(String name, int from, int to) {
        Map<String, String> values = new HashMap<>();
        decoded(from, to)
                .lines()
                .filter(line -> !line.isEmpty())
                .limit(MOST_LINES)
                .map(line -> line.split("=", 2))
                .forEach(pair -> values.put(pair[0], pair.length == 2 ? pair[1] : ""));
        return new LightGbmSection(name, values);
    }

    private LightGbmSection tree(int tree) {
        return section("tree " + tree, starts[tree], starts[tree + 1]);
    }

    private List<String> words(String key) {
        return List.of(header.text(key).split(" ", MOST_INPUTS + 1));
    }

    @Override
    public int count() {
        return header.whole("max_feature_idx") + 1;
    }

    @Override
    public List<String> names() {
        List<String> names = words("feature_names");
        boolean madeUp = Stream.of("", "Column_")
                .anyMatch(stem -> names.equals(Lists.indexed(names.size(), place -> stem + place)));
        return madeUp ? List.of() : names;
    }

    @Override
    public int classes() {
        return objective.get(0).equals("binary") ? 2 : objective.get(0).startsWith("multiclass") ? outputs : 0;
    }

    /** LightGBM adds the labels' mean to its first tree, and notes a shrinkage of 1 there, unless it had an init_score. */
    @Override
    public Optional<String> offsetSign() {
        boolean usual = tail.contains("[boosting: gbdt]") && tail.contains("[boost_from_average: 1]");
        boolean shrunk = trees() > 0 && tree(0).numbers("shrinkage", 1)[0] != 1;
        return Optional.of("an init_score").filter(unused -> usual && shrunk && LOGARITHMIC.contains(objective.get(0)));
    }

    @Override
    public boolean takesOffset() {
        return outputs == 1 && !header.values().containsKey("average_output") && !objective.contains("sqrt");
    }

    /** The categories of each pandas column that had some, in the columns' order, spelt as a table would spell them. */
    public List<List<String>> categoryLists() {
        String last = tail.substring(tail.indexOf(LAST) + LAST.length()).strip();
        require(last.isEmpty() || last.startsWith(PANDAS), "other text stands in place of its pandas categories");
        try {
            Object lists = last.isEmpty() ? null : Json.read(new StringReader(last.substring(PANDAS.length())));
            require(lists == null || lists instanceof List, "its pandas categories are no list");
            return lists == null ? List.of() : Lists.map((List<?>) lists, LightGbmFile::spelt);
        } catch (IOException e) {
            throw damaged("its pandas categories are no whole JSON");
        }
    }

    private static List<String> spelt(@Nullable Object list) {
        if (!(list instanceof double[] || list instanceof List)) {
            throw damaged("its pandas categories are no lists");
        }
        List<?> items = list instanceof double[] numbers ? Numbers.list(numbers) : (List<?>) list;
        return Lists.map(
                items, item -> item instanceof Double number ? BoosterFile.category(number) : String.valueOf(item));
    }

    /** An input of ordered categories is split as a number, and is not among them. */
    @Override
    public Set<Integer> categorical() {
        Matcher declared = Pattern.compile("\n\\[categorical_feature: (.*)]\n").matcher(tail);
        List<String> keys =
                declared.find() ? List.of(declared.group(1).replace("name:", "").split(",", MOST_INPUTS)) : List.of();
        Set<String> listed = Set.copyOf(keys);
        List<String> names = words("feature_names");
        List<String> seen = words("feature_infos");
        return IntStream.range(0, count())
                .filter(place -> listed.contains(Integer.toString(place))
                        || listed.contains(names.get(place))
                        || !(seen.get(place).startsWith("[") || seen.get(place).equals("none")))
                .boxed()
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** For each input, the greatest value that it met, if all its ends or categories could be places in a list; else infinity. */
    public double[] greatestPlaces() {
        return Numbers.array(
                words("feature_infos"),
                seen -> seen.equals("none")
                        ? -1
                        : Pattern.compile(":")
                                .splitAsStream(seen.replaceAll("[\\[\\]]", ""))
                                .mapToDouble(LightGbmSection::number)
                                .map(x -> x >= -1 && x == Math.rint(x) ? x : Double.POSITIVE_INFINITY)
                                .max()
                                .orElse(-1));
    }

    @Override
    public Trees trees(List<TreeInput> inputs, List<TreeColumn> columns, int rounds) {
        int count = rounds == 0 ? trees() : Math.min(trees(), rounds * outputs);
        TreeOutput output =
                output().dividedBy(header.values().containsKey("average_output") ? Math.max(1, count / outputs) : 1);
        ForestBuilder builder = new ForestBuilder(inputs, new double[outputs], 1, false);
        List<TreeColumn> flushed = Lists.map(columns, column -> column.then(FLUSH));
        for (int tree = 0; tree < count; tree++) {
            LightGbmTree nodes = new LightGbmTree(tree(tree), flushed);
            builder.add(tree % outputs, nodes.values.length == 1 ? ~0 : 0, nodes::describe);
        }
        return builder.build(output);
    }

    private TreeOutput output() {
        String name = objective.get(0);
        if (name.equals("binary") || name.equals("multiclassova")) {
            String slope = Lists.first(objective, word -> word.startsWith("sigmoid:"))
                    .orElseThrow(() -> damaged("its objective has no sigmoid"));
            double factor = LightGbmSection.number(slope.substring("sigmoid:".length()));
            require(factor > 0 && Double.isFinite(factor), "its sigmoid is not above 0");
            return TreeOutput.of(Link.SIGMOID).times(factor);
        } else if (PLAIN.contains(name)) {
            return TreeOutput.of(objective.contains("sqrt") ? Link.SIGNED_SQUARE : Link.IDENTITY);
        }
        return TreeOutput.of(
                LOGARITHMIC.contains(name)
                        ? Link.EXP
                        : switch (name) {
                            case "multiclass" -> Link.SOFTMAX;
                            case "cross_entropy" -> Link.SIGMOID;
                            case "cross_entropy_lambda" -> Link.SOFTPLUS;
                            default ->
                                throw new UnreadableTreesException("it has the objective " + Names.excerpt(name));
                        });
    }
}
