package io.qstress.internal.scoring;

import io.qstress.internal.block.Fetch;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/**
 * A table's untouched rows, scored once for any number of passes. The executors keep each row's scores, the values that the sums read, and
 * its cell in some columns, from the first pass until this is closed.
 */
public final class KeptScores implements AutoCloseable {
    private final Scoring scoring;
    private final List<Column> encoded;
    private final List<Cells> cells;
    private final Fetch kept = new Fetch();
    private @Nullable JavaRDD<KeptBlock> blocks;

    /**
     * @param scoring one that makes no move
     * @param encoded the columns as doubles, each of which is cut into its {@code cells}
     */
    public KeptScores(Scoring scoring, List<Column> encoded, List<Cells> cells) {
        this.scoring = scoring;
        this.encoded = encoded;
        this.cells = cells;
    }

    /** Plans a pass whose sums also read some values of the untouched rows. Once a pass has run, no other may read more than is kept. */
    public BlockPass pass(List<Column> inputs) {
        int known = kept.columns().size();
        int[] places = inputs.stream().mapToInt(kept::place).toArray();
        if (blocks != null && kept.columns().size() > known) {
            throw new IllegalStateException("The rows were kept without these values.");
        }
        return new BlockPass() {
            @Override
            public Scoring scoring() {
                return scoring;
            }

            @Override
            public <S extends BlockSums<S>> S sum(
                    Rewrite round, int blockRows, long bytes, ScoringPass.Start<S> start) {
                return replay(blocks != null ? blocks : keep(), places, bytes, start);
            }
        };
    }

    private static <S extends BlockSums<S>> S replay(
            JavaRDD<KeptBlock> blocks, int[] places, long bytes, ScoringPass.Start<S> start) {
        return ScoringPass.sum(blocks, part -> Lists.lazily(part, block -> block.scored(places)), bytes, start);
    }

    private JavaRDD<KeptBlock> keep() {
        int asTheyAre = kept.columns().size();
        List<Cells> columns = cells;
        blocks = scoring.pass(Lists.concat(kept.columns(), encoded))
                .map(scoring.rewrite(), block -> new KeptBlock(block, asTheyAre, columns))
                .persist(StorageLevel.MEMORY_AND_DISK());
        return blocks;
    }

    @Override
    public void close() {
        Optional.ofNullable(blocks).ifPresent(JavaRDD::unpersist);
    }
}
