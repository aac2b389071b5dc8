package io.qstress.internal.run;

import io.qstress.api.Results;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scores;
import java.util.List;
import java.util.stream.IntStream;

/** How the gates fare on a run's outcomes, and where they break. */
final class Verdicts {
    private Verdicts() {}

    static List<Results.Verdict> of(FittedJob fitted, List<Results.Outcome> outcomes) {
        CheckedJob job = fitted.job();
        Fit fit = fitted.fit();
        List<GateRequest> gates =
                job.gates().conditions().stream().map(GateCondition::request).toList();
        List<List<Results.Failure>> failures = job.gates().failures(outcomes.get(0), fit, outcomes);
        if (!job.request().questions().breaking()) {
            return IntStream.range(0, gates.size())
                    .<Results.Verdict>mapToObj(g -> new ResultRecords.Verdict(
                            gates.get(g).gate(),
                            gates.get(g).each(),
                            gates.get(g).minRows(),
                            failures.get(g),
                            null,
                            null,
                            List.of(),
                            List.of()))
                    .toList();
        }
        List<Groups> sliced = job.slices().stream()
                .filter(groups -> job.gates().slice(groups.column().name()))
                .toList();
        Results.Outcome baseline = ((ResultRecords.Outcome) outcomes.get(0))
                .withSlices(slice -> job.gates().slice(slice.column()));
        return new BreakingSearch(
                        fit, MeasuringPass.mostVariants(job.models(), Groups.slicings(sliced)), job.warnings())
                .verdicts(
                        gates, failures, finer -> job.gates().failures(baseline, finer, gated(fitted, finer, sliced)));
    }

    /** Only what the gates read, in a round of the breaking search. */
    private static List<Results.Outcome> gated(FittedJob fitted, Fit fit, List<Groups> sliced) {
        CheckedJob job = fitted.job();
        Gates gates = job.gates();
        List<BoundModel> models = job.models().stream()
                .limit(gates.read(ResultRecords.CHALLENGER) || gates.read(Metrics.DISAGREEMENT) ? 2 : 1)
                .toList();
        List<MeasuringPass.Request> requests = IntStream.range(0, models.size())
                .mapToObj(m -> new MeasuringPass.Request(
                        models.get(m),
                        job.metrics().get(m).stream()
                                .filter(metric -> gates.read(metric.name()))
                                .toList(),
                        List.of(),
                        null))
                .toList();
        boolean own = job.request().questions().metrics().stream()
                .map(OwnMetric::name)
                .anyMatch(gates::read);
        List<Measurement> sums = MeasuringPass.run(
                fit,
                Scores.sparing(models, own ? job.own() : RowValues.NONE, fit.rewrite()),
                requests,
                Groups.slicings(sliced));
        return new Outcomes(
                        fitted,
                        requests,
                        sums,
                        sliced,
                        gates.read(Gates.SHAPLEY) ? job.effects(fit.rewrite(), unused -> {}) : null)
                .all(fit);
    }
}
