package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.move.Variant;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Lays what was found out as {@link Results}. */
public final class Assembly {
    private Assembly() {}

    /** Step four. It needs no Spark. */
    public static Results assemble(FittedJob fitted, Evaluation evaluation) {
        CheckedJob job = fitted.job();
        Fit fit = fitted.fit();
        List<Results.Outcome> outcomes = Evaluation.first(evaluation.models(), fit);
        List<Results.Scenario> together = new ArrayList<>();
        Map<String, List<Results.Scenario>> alone = new LinkedHashMap<>();
        for (int v = 1; v < outcomes.size(); v++) {
            Variant variant = fit.variants().get(v);
            List<Results.Moved> columns = variant.moves().stream()
                    .map(m -> fitted.accounts().get(m).moved().get(variant.position()))
                    .toList();
            (variant.scanned() == null
                            ? together
                            : alone.computeIfAbsent(variant.scanned(), unused -> new ArrayList<>()))
                    .add(new ResultRecords.Scenario(variant.theta(), fit.w2(variant), columns, outcomes.get(v)));
        }
        return new ResultRecords.All(
                fit.rows(),
                job.warnings().list(),
                fitted.accounts().stream().map(SolvedMove.Account::observed).toList(),
                job.models().isEmpty()
                        ? null
                        : audited(job.models().get(0), evaluation.models().get(0)),
                outcomes.get(0),
                together,
                evaluation.verdicts(),
                alone.entrySet().stream()
                        .map(column -> scanned(
                                column.getKey(), column.getValue(), job.models().get(0)))
                        .sorted(Comparator.comparingDouble(scanned -> -scanned.effect()))
                        .toList(),
                fitted.leftOut());
    }

    private static ResultRecords.Audited audited(BoundModel model, Evaluation.OfModel found) {
        ModelIdentity identity = model.adapter().identity();
        return new ResultRecords.Audited(
                identity.kind(),
                identity.sha256(),
                identity.features(),
                Names.of(model.meaning().kind()),
                found.reconciled());
    }

    private static Results.Scanned scanned(String column, List<Results.Scenario> scenarios, BoundModel model) {
        String metric = ModelTask.of(model).effectMetric();
        double effect = scenarios.stream()
                .mapToDouble(scenario -> scenario.outcome().metric(metric))
                .filter(Double::isFinite)
                .max()
                .orElse(Double.NaN);
        return new ResultRecords.Scanned(column, metric, effect, scenarios);
    }
}
