package io.qstress.internal.metric;

import io.qstress.internal.block.Images;
import io.qstress.internal.block.Round;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.scoring.ScoredBlock;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.RowFactory;

/** Blocks of given scores, made with no Spark. */
final class Blocks {
    private Blocks() {}

    /** The scores stand by variant, from the baseline. The weights and the truths may be null. */
    static ScoredVariant of(ModelTask task, double[][] scores, double[] weights, double[] truths, double[][]... own) {
        return of(task, scores, null, weights, truths == null ? null : vector(truths), own);
    }

    static ScoredVariant of(
            ModelTask task, double[][] scores, Images classes, double[] weights, Vector truths, double[][]... own) {
        int size = scores[0].length;
        RowBlock rows = new RowBlock(new Vector.Kind[0], new Round(scores.length, new Schedule[0], null));
        rows.resize(size);
        rows.read(Collections.nCopies(size, RowFactory.create()).iterator());
        ScoredVariant block = new ScoredVariant(task, false, size);
        block.take(
                new ScoredBlock(
                        rows,
                        new int[0],
                        List.of(new BlockScores(images(scores), null, classes).decided(rows, task.threshold())),
                        List.of(Stream.of(own).map(Blocks::images).toList()),
                        new short[0][]),
                0,
                weights == null ? null : vector(weights),
                truths);
        block.turnTo(scores.length - 1);
        return block;
    }

    static Images images(double[][] values) {
        return new Images(
                Stream.of(values).map(Blocks::vector).toArray(Vector[]::new),
                IntStream.range(0, values.length).toArray());
    }

    private static Vector vector(double[] values) {
        Vector vector = new Vector(Vector.Kind.DOUBLE, values.length);
        System.arraycopy(values, 0, vector.numbers, 0, values.length);
        return vector;
    }
}
