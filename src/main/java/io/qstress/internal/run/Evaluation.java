package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.Shapley;
import io.qstress.internal.analysis.BreakingSearch;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.Flips;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Stages;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the models do on the variants, and how the gates fare.
 *
 * @param models one for each of the job's models
 * @param outcomes one for each variant
 * @param flips where the first model's decisions flip, by the place of a move
 * @param shapleyMethod how the effects were estimated, if they were
 */
public record Evaluation(
        List<OfModel> models,
        List<Results.Outcome> outcomes,
        List<Results.Verdict> verdicts,
        Map<Integer, Flips> flips,
        String shapleyMethod) {
    /** Where decisions flip is found for this many of the moved columns, which the stresses share. */
    public static final int BINNED_COLUMNS = 12;

    public record OfModel(Measurement sums, ResultRecords.@Nullable Reconciled reconciled) {}

    /** Step three: one pass for all models, variants and groups, and then any Shapley effects and breaking points. */
    public static Evaluation evaluate(FittedJob fitted, Scores scores) {
        CheckedJob job = fitted.job();
        Fit fit = fitted.fit();
        List<Integer> binned =
                !job.models().isEmpty() && job.models().get(0).decides() && fit.isSweep() ? binned(fit) : List.of();
        List<MeasuringPass.Request> requests = IntStream.range(0, job.models().size())
                .mapToObj(m -> new MeasuringPass.Request(
                        job.models().get(m),
                        job.metrics().get(m),
                        m == 0 ? binned : List.of(),
                        m == 0 ? null : job.request().questions().metrics()))
                .toList();
        List<Measurement> sums = Stages.run(
                job.table().spark(),
                "Scoring the model",
                () -> MeasuringPass.run(fit, scores, requests, slicings(job.slices())));
        List<OfModel> models = IntStream.range(0, sums.size())
                .mapToObj(m -> ModelCautions.within(
                        m,
                        () -> new OfModel(
                                sums.get(m),
                                Optional.ofNullable(job.models().get(m).reconcile())
                                        .map(sums.get(m).reconciliation()::confirm)
                                        .orElse(null))))
                .toList();
        // A scan's many variants get no Shapley effects.
        Effects effects = effects(job, fit.isSweep() ? fit.rewrite() : Rewrite.none(fit.table()), job.warnings());
        List<Results.Outcome> outcomes = new Outcomes(fitted, requests, sums, job.slices(), effects).all(fit);
        IntStream.range(0, sums.size())
                .forEach(m -> ModelCautions.figures(
                        job,
                        m,
                        sums.get(m),
                        m == 0
                                ? outcomes
                                : outcomes.stream()
                                        .map(outcome -> requireNonNull(outcome.challenger()))
                                        .toList()));
        job.gates().checkGroups(outcomes.get(0));
        return new Evaluation(
                models,
                outcomes,
                verdicts(fitted, outcomes),
                binned.stream()
                        .collect(Collectors.toMap(
                                m -> m, m -> sums.get(0).flips().get(binned.indexOf(m)))),
                effects == null ? "" : effects.method());
    }

    private static List<Integer> binned(Fit fit) {
        int stresses = fit.stresses().size();
        return IntStream.range(0, stresses)
                .boxed()
                .flatMap(s -> fit.places(s).stream()
                        .filter(m -> fit.solved().get(m).maps().isPresent())
                        .limit(BINNED_COLUMNS / stresses))
                .toList();
    }

    private static List<MeasuringPass.Slicing> slicings(List<Groups> slices) {
        return slices.stream().map(Groups::slicing).toList();
    }

    private static List<Results.Verdict> verdicts(FittedJob fitted, List<Results.Outcome> outcomes) {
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
        return new BreakingSearch(fit, MeasuringPass.mostVariants(job.models(), slicings(sliced)), job.warnings())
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
                slicings(sliced));
        return new Outcomes(
                        fitted,
                        requests,
                        sums,
                        sliced,
                        gates.read(Gates.SHAPLEY) ? effects(job, fit.rewrite(), unused -> {}) : null)
                .all(fit);
    }

    private static @Nullable Effects effects(CheckedJob job, Rewrite rewrite, Consumer<String> warn) {
        Shapley request = job.request().questions().shapley();
        return request == null
                ? null
                : Effects.estimate(
                        request,
                        job.players(),
                        job.models().get(0),
                        job.followers(),
                        rewrite,
                        job.request().seed(),
                        warn);
    }
}
