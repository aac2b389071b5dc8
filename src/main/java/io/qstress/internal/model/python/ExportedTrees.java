package io.qstress.internal.model.python;

import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.python.Packet;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.ColumnStep;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.TreeNode;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Reads the trees that a worker hands over. {@code qstress_worker/trees.py} and the modules beside it write them. */
record ExportedTrees(Node header, byte[] body) {
    /** The bytes of a node: its two children, its lane and its cut. */
    private static final int NODE = 3 * Integer.BYTES + Double.BYTES;

    /** The trees are those of the booster, unless the worker has sent nodes. */
    Trees read(List<InputForm> forms, Supplier<BoosterFile> booster) {
        List<TreeColumn> columns = Lists.map(header.get("columns").items(), ExportedTrees::column);
        List<TreeInput> inputs = inputs(forms);
        Trees trees = header.get("trees").present()
                ? nodes(inputs, columns)
                : booster.get()
                        .trees(inputs, columns, header.get("rounds").or(0).integer());
        TreeOutput output = header.get("link").update(trees.output(), (own, link) -> own.with(link.choice(Link.class)));
        return trees.with(header.get("cut").update(output, (own, cut) -> own.cutAt(number(cut))));
    }

    private List<TreeInput> inputs(List<InputForm> forms) {
        List<TreeInput> inputs = new ArrayList<>(Lists.map(forms, InputForm::input));
        for (Node place : header.get("finite").items()) {
            inputs.set(place.integer(), inputs.get(place.integer()).refusing(TreeInput.Oddity.INFINITE));
        }
        for (Node refused : header.get("refused").items()) {
            int place = refused.get("input").integer();
            TreeInput strict = inputs.get(place)
                    .refusingCodes(Lists.map(refused.get("codes").items(), Node::integer));
            inputs.set(place, refused.get("missing").flag() ? strict.refusing(TreeInput.Oddity.MISSING) : strict);
        }
        return TreeInput.refusingMissing(inputs, Lists.map(header.get("gapless").items(), ExportedTrees::column));
    }

    private static TreeColumn column(Node column) {
        return new TreeColumn(
                column.get("input").integer(), Lists.map(column.get("steps").items(), ExportedTrees::step));
    }

    private static ColumnStep step(Node step) {
        ColumnStep.Op op = step.get("op").choice(ColumnStep.Op.class);
        double first = number(step.get("first"));
        double second = number(step.get("second"));
        if (op != ColumnStep.Op.LOOKUP) {
            return ColumnStep.of(op, first, second);
        }
        List<Node> keys = step.get("keys").items();
        Map<Double, Double> known = new HashMap<>();
        for (int k = 0; k < keys.size(); k++) {
            known.put(number(keys.get(k)), number(step.get("values").items().get(k)));
        }
        return ColumnStep.lookup(known, first, second);
    }

    private static double number(Node node) {
        return Double.parseDouble(node.text());
    }

    /** Each tree's nodes are followed by its leaves' values. */
    private Trees nodes(List<TreeInput> inputs, List<TreeColumn> columns) {
        int width = header.get("width").integer();
        ForestBuilder builder = new ForestBuilder(
                inputs, Numbers.array(header.get("start").items(), ExportedTrees::number), width, false);
        ByteBuffer bytes = Packet.view(body);
        int next = 0;
        for (Node tree : header.get("trees").items()) {
            double[] sizes = tree.numbers();
            int first = next;
            int values = first + NODE * (int) sizes[1];
            builder.add((int) sizes[0], 0, node -> node(bytes, first + NODE * node, values, width, columns));
            next = values + Double.BYTES * width * (int) sizes[2];
        }
        return builder.build(TreeOutput.of(Link.IDENTITY)
                .times(header.get("slope").or(1).number())
                .dividedBy(header.get("divisor").or(1).number()));
    }

    private TreeNode<Integer> node(ByteBuffer bytes, int at, int values, int width, List<TreeColumn> columns) {
        int left = bytes.getInt(at);
        int right = bytes.getInt(at + Integer.BYTES);
        if (left < 0) {
            double[] own = new double[width];
            Arrays.setAll(own, k -> bytes.getDouble(values + Double.BYTES * (right * width + k)));
            return new TreeNode.Leaf<>(own);
        }
        int lane = bytes.getInt(at + 2 * Integer.BYTES);
        double cut = bytes.getDouble(at + 3 * Integer.BYTES);
        if (lane >= 0) {
            return new TreeNode.Threshold<>(columns.get(lane / 2), cut, lane % 2 == 1, left, right);
        }
        int[] categories = Arrays.stream(
                        header.get("sets").items().get((int) cut).numbers())
                .mapToInt(category -> (int) category)
                .toArray();
        return new TreeNode.Categories<>(columns.get(~lane / 2), categories, ~lane % 2 == 1, left, right);
    }
}
