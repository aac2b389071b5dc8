package io.qstress.internal.scoring;

import io.qstress.internal.block.Images;
import io.qstress.internal.block.Round;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.model.BlockModel;
import io.qstress.internal.model.BlockScores;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.sql.Row;

/**
 * What a task does with its rows. It reads a block, scores it with each model, and computes the user's metrics. A model or a
 * metric makes the moved columns when it first asks the block for them.
 *
 * @param kinds how each value of a row is held
 * @param inputs the places of the values that the sums read
 * @param thresholds each model's, or NaN
 */
record BlockProgram(
        Vector.Kind[] kinds, int[] inputs, List<BlockModel> models, double[] thresholds, List<OwnColumn> own)
        implements Serializable {
    /** The most values that a block may hold, with all that is made from it. */
    private static final int MOST_CELLS = 1 << 21;

    private static final int LEAST_ROWS = 16;

    /** One of the user's metrics, from a model's place and its scores. */
    interface OwnColumn extends Serializable {
        Images values(RowBlock block, int model, Images scores);
    }

    /** The rows in blocks of about a wanted size: more if a model likes larger batches, and fewer if memory asks for that. */
    Iterator<ScoredBlock> blocks(Iterator<Row> rows, Round round, int wanted) {
        RowBlock block = new RowBlock(kinds, round);
        score(block);
        int batches = models.stream()
                .mapToInt(model -> 2 * model.batchSize() / round.variants())
                .max()
                .orElse(0);
        block.resize(Math.min(Math.max(wanted, batches), Math.max(LEAST_ROWS, MOST_CELLS / block.width())));
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return rows.hasNext();
            }

            @Override
            public ScoredBlock next() {
                block.read(rows);
                return score(block);
            }
        };
    }

    private ScoredBlock score(RowBlock block) {
        List<BlockScores> scores = new ArrayList<>();
        List<List<Images>> values = new ArrayList<>();
        for (int m = 0; m < models.size(); m++) {
            int model = m;
            BlockScores scored = models.get(m).score(block).decided(block, thresholds[m]);
            scores.add(scored);
            values.add(Lists.map(own, metric -> metric.values(block, model, scored.scores())));
        }
        return new ScoredBlock(block, inputs, scores, values, new short[0][]);
    }
}
