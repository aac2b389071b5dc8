package io.qstress.internal.model.trees;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Task;
import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.block.Cases;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.CategoryCodes;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.TreeScorer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Scores all the variants of a block in one walk of the trees.
 *
 * @param places where each feature stands among the fetched values
 * @param moved the values that move, by the same places
 */
record TreeScoring(TreeEngine engine, int[] places, Map<Integer, BlockColumn> moved, TreeScorer.Request request)
        implements BlockModel {
    /** What one task keeps from block to block. */
    private static final class Workspace {
        @Nullable
        TreeScorer scorer;

        int[][] chosen = new int[0][];
    }

    @Override
    public BlockModel approximate(double[] edges) {
        return new TreeScoring(engine, places, moved, request.near(edges));
    }

    @Override
    public BlockScores score(RowBlock block) {
        boolean[] read = engine.read();
        int[] moving = Lists.indexes(places.length, f -> read[f] && moved.containsKey(places[f]));
        List<Images> images = Arrays.stream(moving)
                .mapToObj(f -> block.images(requireNonNull(moved.get(places[f]))))
                .toList();
        Cases cases = Cases.of(images, block.variants());
        int count = cases.inputs().length;
        int[] still = new int[count];
        double[] unread = new double[block.size()];
        int[][] imageOf = new int[places.length][];
        double[][][] inputs = new double[places.length][][];
        for (int f = 0, next = 0; f < places.length; f++) {
            Images own = next < moving.length && moving[next] == f
                    ? images.get(next++)
                    : read[f] ? Images.still(block.fetched(places[f])) : null;
            imageOf[f] = own == null || own.ofVariant().length == 0 ? still : byCase(own, cases);
            inputs[f] = own == null ? new double[][] {unread} : values(f, own, block);
        }
        Images scores = cases.fresh(block, Vector.Kind.DOUBLE);
        Workspace workspace = block.kept(this, Workspace.class, Workspace::new);
        if (workspace.scorer == null || !workspace.scorer.serves(imageOf)) {
            workspace.scorer = new TreeScorer(engine.trees(), request, count, imageOf);
        }
        if (workspace.chosen.length != count || workspace.chosen[0].length < block.size()) {
            workspace.chosen = new int[count][block.size()];
        }
        double[][] numbers =
                Stream.of(scores.distinct()).map(image -> image.numbers).toArray(double[][]::new);
        workspace.scorer.score(inputs, block.size(), numbers, workspace.chosen);
        return decided(scores, workspace.chosen, cases, block);
    }

    private static int[] byCase(Images images, Cases cases) {
        int[] imageOf = new int[cases.inputs().length];
        for (int v = cases.ofVariant().length - 1; v >= 0; v--) {
            imageOf[cases.ofVariant()[v]] = images.ofVariant()[v];
        }
        return imageOf;
    }

    /** Each image of a feature as numbers or codes, with NaN for a missing value. */
    private double[][] values(int feature, Images images, RowBlock block) {
        CategoryCodes codes = engine.forms().get(feature).codes();
        Vector untouched = block.fetched(places[feature]);
        double[][] values = Stream.of(images.distinct())
                .map(image -> codes == null
                        ? numbers(image, block)
                        : codes(image, images.baseline(), untouched, codes, block))
                .toArray(double[][]::new);
        IntStream scored = IntStream.concat(IntStream.of(0), Arrays.stream(images.ofVariant()))
                .distinct();
        scored.forEach(image -> engine.check(feature, values[image], block.size()));
        return values;
    }

    /** A vector is taken whether or not it is needed, since an empty block must take as many as any other. */
    private static double[] numbers(Vector image, RowBlock block) {
        double[] numbers = block.fresh(Vector.Kind.DOUBLE).numbers;
        if (image.kind == Vector.Kind.DOUBLE && !image.anyMissing) {
            return image.numbers;
        }
        for (int i = 0; i < block.size(); i++) {
            numbers[i] = image.number(i);
        }
        return numbers;
    }

    /** A value that stays keeps its own type, and so its digits and spelling. */
    private static double[] codes(
            Vector image, Vector baseline, Vector untouched, CategoryCodes codes, RowBlock block) {
        double[] numbers = block.fresh(Vector.Kind.DOUBLE).numbers;
        Map<@Nullable Object, Double> found = new HashMap<>();
        for (int i = 0; i < block.size(); i++) {
            int row = i;
            Vector own = image.same(row, baseline) ? untouched : image;
            numbers[row] = found.computeIfAbsent(own.get(row), unused -> codes.code(own.text(row)));
        }
        return numbers;
    }

    private BlockScores decided(Images scores, int[][] chosen, Cases cases, RowBlock block) {
        OutputMeaning meaning = engine.meaning();
        Images positive = meaning.decides() ? cases.fresh(block, Vector.Kind.FLAG) : null;
        Images classes = meaning.task() == Task.MULTICLASS ? cases.fresh(block, Vector.Kind.OBJECT) : null;
        int wanted = meaning.positive();
        int rows = block.size();
        for (int c = 0; c < chosen.length; c++) {
            int[] own = chosen[c];
            double[] numbers = scores.distinct()[c].numbers;
            engine.asClasses(numbers, own, rows);
            if (positive != null) {
                byte[] flags = positive.distinct()[c].flags;
                for (int i = 0; i < rows; i++) {
                    flags[i] = (byte) (((own[i] ^ wanted) - 1) >>> 31);
                }
            }
            for (int i = 0; classes != null && i < rows; i++) {
                classes.distinct()[c].objects[i] = meaning.classes().isEmpty()
                        ? Numbers.exact(numbers[i])
                        : meaning.classes().get(own[i]);
            }
        }
        return new BlockScores(scores, positive, classes);
    }
}
