package io.qstress.internal.model.engine;

import io.qstress.api.Task;
import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.block.Cases;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.spark.Field;
import io.qstress.internal.variant.BlockPlan;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;

/**
 * Scores a block with an engine. Each row is scored once as it is, and once more for each distinct case that changes it. A row's
 * entries stay together in the batches, since they mostly take the same branches of a model.
 *
 * @param moved the features' values that move, by their places among the fetched ones
 */
record EngineScoring(Engine engine, RowBatch.Layout layout, Map<Integer, BlockColumn> moved, OutputMeaning meaning)
        implements BlockModel {
    /** Empty where only Spark can make a feature from the moved columns. */
    static Optional<BlockModel> of(EngineAdapter adapter, BlockPlan plan) {
        RowBatch.Layout layout = RowBatch.Layout.of(adapter.features(), plan.fetch());
        Set<Field> moving =
                adapter.uses().stream().filter(plan.rewrite()::moves).collect(Collectors.toSet());
        Map<Integer, BlockColumn> moved = new LinkedHashMap<>();
        for (Feature feature : adapter.features()) {
            for (Column value : Collections.disjoint(feature.reads(), moving) ? List.<Column>of() : feature.values()) {
                Optional<? extends BlockColumn> column = images(feature, value, plan);
                if (column.isEmpty()) {
                    return Optional.empty();
                }
                moved.put(plan.fetch().place(value), column.get());
            }
        }
        return adapter.engine()
                .atOnce(layout, moved)
                .or(() -> Optional.of(new EngineScoring(adapter.engine(), layout, moved, adapter.meaning())));
    }

    private static Optional<? extends BlockColumn> images(Feature feature, Column value, BlockPlan plan) {
        Field field = feature.reads().get(0);
        if (!feature.isItsColumn()) {
            return plan.ofModel(value, feature.reads(), List.of());
        }
        return plan.rewrite().followers().has(field)
                ? plan.ofModel(field.value(), feature.reads(), List.of())
                : plan.column(field);
    }

    @Override
    public int batchSize() {
        return engine.batchSize();
    }

    @Override
    public BlockScores score(RowBlock block) {
        Map<Integer, Images> images = new LinkedHashMap<>();
        moved.forEach((place, column) -> images.put(place, block.images(column)));
        Cases cases = Cases.of(List.copyOf(images.values()), block.variants());
        BlockScores scores = new BlockScores(
                cases.fresh(block, Vector.Kind.DOUBLE),
                meaning.decides() ? cases.fresh(block, Vector.Kind.FLAG) : null,
                meaning.task() == Task.MULTICLASS ? cases.fresh(block, Vector.Kind.OBJECT) : null);
        int[] examples = new int[cases.inputs().length];
        for (int v = block.variants() - 1; v > 0; v--) {
            examples[cases.ofVariant()[v]] = cases.ofVariant()[v] == 0 ? 0 : v;
        }
        byte[][] changed = IntStream.range(0, examples.length)
                .mapToObj(c -> changed(cases, c, block))
                .toArray(byte[][]::new);
        int room = (int) Math.min(batchSize(), (long) block.size() * examples.length);
        int[] rowOf = new int[room];
        int[] variantOf = new int[room];
        int entries = 0;
        for (int row = 0; row < block.size(); row++) {
            for (int c = 0; c < examples.length; c++) {
                rowOf[entries] = row;
                variantOf[entries] = examples[c];
                entries += changed[c][row];
                if (entries == room || (entries > 0 && row == block.size() - 1 && c == examples.length - 1)) {
                    score(block, images, Arrays.copyOf(rowOf, entries), Arrays.copyOf(variantOf, entries), scores);
                    entries = 0;
                }
            }
        }
        return scores;
    }

    /** 1 for each row that must be scored in a case: all in the baseline, and else those in which a feature differs from it. */
    private static byte[] changed(Cases cases, int own, RowBlock block) {
        byte[] changed = block.fresh(Vector.Kind.FLAG).flags;
        Arrays.fill(changed, (byte) (own == 0 ? 1 : 0));
        for (int f = 0; f < cases.inputs()[own].length; f++) {
            Vector image = cases.inputs()[own][f];
            Vector baseline = cases.inputs()[0][f];
            for (int i = 0; !image.equals(baseline) && i < block.size(); i++) {
                changed[i] = image.same(i, baseline) ? changed[i] : 1;
            }
        }
        return changed;
    }

    /** A row's baseline comes before its other entries, and stands for every case until one of those replaces it. */
    private void score(RowBlock block, Map<Integer, Images> images, int[] rowOf, int[] variantOf, BlockScores into) {
        Predictions found = block.kept(this, Engine.Session.class, engine::openForTask)
                .score(new RowBatch(layout, block::fetched, images, rowOf, variantOf));
        for (int i = 0; i < rowOf.length; i++) {
            int first = into.scores().ofVariant()[variantOf[i]];
            for (int c = first; c < (first == 0 ? into.scores().distinct().length : first + 1); c++) {
                into.scores().distinct()[c].numbers[rowOf[i]] = found.scores()[i];
                if (into.positive() != null) {
                    into.positive().distinct()[c].flags[rowOf[i]] = (byte) (found.positive()[i] ? 1 : 0);
                }
                if (into.classes() != null) {
                    into.classes().distinct()[c].objects[rowOf[i]] = found.predicted(i);
                }
            }
        }
    }
}
