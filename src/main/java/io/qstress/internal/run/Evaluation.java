package io.qstress.internal.run;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Stages;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the models do on the variants, and how the gates fare.
 *
 * @param models one for each of the job's models
 * @param shapleyMethod how the effects were estimated, if they were
 */
public record Evaluation(List<OfModel> models, List<Results.Verdict> verdicts, String shapleyMethod) {
    /** Where decisions flip is found for this many of the moved columns. */
    public static final int BINNED_COLUMNS = 12;

    /** @param outcomes one for each variant */
    public record OfModel(
            Measurement sums, List<Results.Outcome> outcomes, ResultRecords.@Nullable Reconciled reconciled) {}

    /** Step three: one pass for all models, variants and groups, and then any Shapley effects and breaking points. */
    public static Evaluation evaluate(FittedJob fitted, Scores scores) {
        CheckedJob job = fitted.job();
        Fit fit = fitted.fit();
        List<MeasuringPass.Request> requests = job.models().stream()
                .map(model -> new MeasuringPass.Request(
                        model, Metrics.of(ModelTask.of(model)), model.decides() && fit.isSweep() ? BINNED_COLUMNS : 0))
                .toList();
        List<Measurement> sums = Stages.run(
                job.table().spark(),
                "Scoring the model",
                () -> MeasuringPass.run(
                        fit,
                        scores,
                        requests,
                        job.slices().stream().map(Groups::slicing).toList()));
        List<Optional<ResultRecords.Reconciled>> reconciled = IntStream.range(0, sums.size())
                .mapToObj(m -> Optional.ofNullable(job.models().get(m).reconcile())
                        .map(sums.get(m).reconciliation()::confirm))
                .toList();
        // A scan's many variants get no Shapley effects.
        Effects effects = effects(job, fit.isSweep() ? fit.rewrite() : Rewrite.none(fit.table()), job.warnings());
        List<OfModel> models = new ArrayList<>();
        for (int m = 0; m < sums.size(); m++) {
            List<Results.Outcome> outcomes = Outcomes.of(
                    job, requests.get(m), sums.get(m), fit.variants().size(), job.slices(), m == 0 ? effects : null);
            ModelCautions.figures(job, m, sums.get(m), outcomes);
            models.add(new OfModel(sums.get(m), outcomes, reconciled.get(m).orElse(null)));
        }
        return new Evaluation(models, verdicts(job, fit, first(models, fit)), effects == null ? "" : effects.method());
    }

    /** The first model's outcome in each variant, or empty ones where there is no model. */
    static List<Results.Outcome> first(List<OfModel> models, Fit fit) {
        return models.isEmpty()
                ? Collections.nCopies(fit.variants().size(), Outcomes.NONE)
                : models.get(0).outcomes();
    }

    private static List<Results.Verdict> verdicts(CheckedJob job, Fit fit, List<Results.Outcome> outcomes) {
        List<Gate> gates = job.request().gates();
        Results.Outcome baseline = outcomes.get(0);
        List<List<Results.Failure>> failures = job.gates().failures(baseline, fit, outcomes);
        return job.request().breaking()
                ? new BreakingSearch(fit, job.warnings())
                        .verdicts(gates, failures, finer -> job.gates().failures(baseline, finer, gated(job, finer)))
                : IntStream.range(0, gates.size())
                        .<Results.Verdict>mapToObj(
                                g -> new ResultRecords.Verdict(gates.get(g), failures.get(g), null, null, List.of()))
                        .toList();
    }

    /** Only what the gates read, in a round of the breaking search. */
    private static List<Results.Outcome> gated(CheckedJob job, Fit fit) {
        if (job.models().isEmpty()) {
            return first(List.of(), fit);
        }
        BoundModel model = job.models().get(0);
        MeasuringPass.Request request = new MeasuringPass.Request(
                model,
                Metrics.of(ModelTask.of(model)).stream()
                        .filter(metric -> job.gates().read(metric.name()))
                        .toList(),
                0);
        Measurement sums = MeasuringPass.run(
                        fit, Scores.sparing(List.of(model), fit.rewrite()), List.of(request), List.of())
                .get(0);
        return Outcomes.of(
                job,
                request,
                sums,
                fit.variants().size(),
                List.of(),
                job.gates().read(Gates.SHAPLEY) ? effects(job, fit.rewrite(), unused -> {}) : null);
    }

    private static @Nullable Effects effects(CheckedJob job, Rewrite rewrite, Consumer<String> warn) {
        Shapley request = job.request().shapley();
        return request == null
                ? null
                : Effects.estimate(
                        request,
                        job.players(),
                        job.models().get(0),
                        rewrite,
                        job.request().seed(),
                        warn);
    }
}
