package io.qstress.internal.metric;

import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.variant.Variant;
import java.util.List;
import org.apache.spark.sql.Column;

/** Sums that share a run's {@link MeasuringPass}, and are no metric's. */
public interface ExtraSums {
    /** The values of the untouched rows that the sums read. */
    List<Column> inputs();

    /**
     * @param places the places of the {@link #inputs} among the pass's
     * @param scored the variants that the pass scores. Any other has the baseline's scores
     */
    ScoringPass.Start<BlockSums<?>> start(int[] places, List<Variant> scored);

    /** About the most that one task's sums take. */
    default long bytes() {
        return 0;
    }
}
