package io.qstress.internal.audit;

import io.qstress.api.Results;
import io.qstress.internal.spark.Fit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The results, and what else the report draws on.
 *
 * @param results the results
 * @param study what was asked
 * @param fit the perturbed columns
 * @param question what was asked of the model, if there is one
 * @param roc the baseline's ROC curve, if it has one
 * @param flips where decisions flip, for the first few perturbed columns
 * @param shapleyMethod how the Shapley effects were estimated, if they were
 * @param dependence correlations before and after
 */
public record Findings(
        Results results,
        Study study,
        Fit fit,
        @Nullable Question question,
        List<double[]> roc,
        List<Flips> flips,
        String shapleyMethod,
        Dependence dependence) {
    /** The report draws this many perturbed columns. */
    public static final int COLUMNS_SHOWN = 12;

    /** Every scenario, by the column that a scan moved in it; outside a scan, under the empty name. */
    public static Map<String, List<Results.Scenario>> sweeps(Results results) {
        Map<String, List<Results.Scenario>> sweeps = new LinkedHashMap<>();
        results.scan().forEach(scanned -> sweeps.put(scanned.column(), scanned.scenarios()));
        return sweeps.isEmpty() ? Map.of("", results.scenarios()) : sweeps;
    }
}
