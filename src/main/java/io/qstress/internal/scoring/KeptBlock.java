package io.qstress.internal.scoring;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Cells;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What sums read of a block's untouched rows, copied so that it outlasts the block. It may go to disk, so it holds no record. */
final class KeptBlock implements Serializable {
    private final int size;
    private final Vector[] inputs;
    private final short[][] cells;
    // By model.
    private final Vector[] scores;
    private final Vector[] positive;
    private final @Nullable Vector[] classes;
    private final Vector[][] own;

    /** The block's first inputs are kept as they are. The others are the encoded columns, of which only the cells are kept. */
    KeptBlock(ScoredBlock block, int asTheyAre, List<Cells> columns) {
        size = block.size();
        inputs = IntStream.range(0, asTheyAre)
                .mapToObj(place -> block.input(place).first(size))
                .toArray(Vector[]::new);
        cells = Lists.indexed(columns.size(), c -> columns.get(c).of(block.input(asTheyAre + c).numbers, size))
                .toArray(short[][]::new);
        scores = baselines(Lists.map(block.models(), BlockScores::scores));
        positive = baselines(Lists.map(block.models(), model -> requireNonNull(model.positive())));
        classes = new Vector[scores.length];
        for (int m = 0; m < classes.length; m++) {
            Images predicted = block.models().get(m).classes();
            classes[m] = predicted == null ? null : predicted.baseline().first(size);
        }
        own = block.own().stream().map(this::baselines).toArray(Vector[][]::new);
    }

    private Vector[] baselines(List<Images> columns) {
        return columns.stream().map(images -> images.baseline().first(size)).toArray(Vector[]::new);
    }

    /** The block again, for sums whose inputs are the kept ones in these places. */
    ScoredBlock scored(int[] places) {
        List<BlockScores> models = Lists.indexed(
                scores.length,
                m -> new BlockScores(
                        Images.still(scores[m]),
                        Images.still(positive[m]),
                        Optional.ofNullable(classes[m]).map(Images::still).orElse(null)));
        return new ScoredBlock(
                RowBlock.of(inputs, size),
                places,
                models,
                Lists.map(List.of(own), values -> Lists.map(List.of(values), Images::still)),
                cells);
    }
}
