package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.analysis.Dependence;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.metric.Flips;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The results, and what else the report draws on.
 *
 * @param task how the model's scores are taken, if there is one
 * @param roc the baseline's ROC curve, if it has one
 * @param flips where decisions flip, for the first few perturbed columns
 * @param shapleyMethod how the Shapley effects were estimated, if they were
 * @param dependence correlations before and after
 */
public record ReportData(
        Results results,
        Fit fit,
        List<GateCondition> gates,
        @Nullable ModelTask task,
        List<double[]> roc,
        List<Flips> flips,
        String shapleyMethod,
        Dependence dependence) {
    /** This samples the table, for the correlations. */
    public static ReportData gather(FittedJob fitted, Evaluation evaluation, Results results) {
        Optional<BoundModel> model = fitted.job().models().stream().findFirst();
        Optional<Measurement> sums = evaluation.models().stream().findFirst().map(Evaluation.OfModel::sums);
        Fit fit = fitted.fit();
        return new ReportData(
                results,
                fit,
                fitted.job().gates().conditions(),
                model.map(ModelTask::of).orElse(null),
                sums.map(Measurement::roc).orElse(List.of()),
                sums.map(Measurement::flips).orElse(List.of()),
                evaluation.shapleyMethod(),
                fit.isSweep() ? Dependence.of(fit, model.map(BoundModel::reads).orElse(List.of())) : Dependence.NONE);
    }
}
