package io.qstress.internal.metric;

import io.qstress.internal.scoring.SumsList;
import java.util.List;
import java.util.Map;

/**
 * What a {@link MeasuringPass} found.
 *
 * @param models the metrics' sums, for each model
 * @param flips for each move that was asked about, where the first model's decisions flip
 * @param ties for each model
 * @param reconciled for each model that has stored scores, under the model's place
 * @param all all the pass's sums, any {@link ExtraSums} among them
 */
public record Measured(
        List<Measurement> models,
        List<Flips> flips,
        List<Ties> ties,
        Map<Integer, Reconciliation> reconciled,
        SumsList all) {
    public static final Measured NONE =
            new Measured(List.of(), List.of(), List.of(), Map.of(), new SumsList(List.of()));

    Measured with(List<Measurement> others) {
        return new Measured(others, flips, ties, reconciled, all);
    }
}
