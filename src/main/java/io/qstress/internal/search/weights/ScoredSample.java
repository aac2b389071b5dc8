package io.qstress.internal.search.weights;

import io.qstress.internal.metric.RowGains;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.move.weight.CellMove;
import io.qstress.internal.search.SearchRows;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.variant.Rewrite;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/** The searched rows with their cells and gains. They are scored when a step first needs them, and kept on one executor until this is closed. */
final class ScoredSample implements AutoCloseable {
    /** A step that a task takes on the rows. */
    interface Step<R> extends Function<GainRows, R>, Serializable {}

    private final SearchRows rows;
    private final CellMove cut;
    private final long seed;
    private @Nullable JavaRDD<GainRows> scored;

    /** The cells are those of any move of the searched columns. */
    ScoredSample(SearchRows rows, CellMove cut, long seed) {
        this.rows = rows;
        this.cut = cut;
        this.seed = seed;
    }

    <R> R inTask(String stage, Step<R> step) {
        JavaRDD<GainRows> all = scored != null ? scored : score();
        return Stages.run(
                rows.table().spark(), stage, () -> all.map(step::apply).first());
    }

    private JavaRDD<GainRows> score() {
        Rewrite baseline = Rewrite.none(rows.table());
        RowGains metric = rows.objective().gains();
        List<Cells> cells = Lists.map(cut.columns(), CellColumn::cells);
        long order = seed;
        scored = rows.pass(rows.scoring(baseline), cut.fitted(List.of()).inputs(rows.table()))
                .map(baseline, block -> GainRows.of(block, metric, cells))
                .repartition(1)
                .mapPartitions(blocks ->
                        List.of(GainRows.join(blocks, cells.size(), order)).iterator())
                .persist(StorageLevel.MEMORY_AND_DISK());
        JavaRDD<GainRows> kept = scored;
        if (Double.isNaN(inTask("Scoring the rows to search", own -> own.mean(own.weights)))) {
            throw rows.noValue();
        }
        return kept;
    }

    @Override
    public void close() {
        Optional.ofNullable(scored).ifPresent(JavaRDD::unpersist);
    }
}
