package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.internal.analysis.FairnessCheck;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.drift.CheckedDrift;
import io.qstress.internal.drift.DriftAnalysis;
import io.qstress.internal.gate.GateTrace;
import io.qstress.internal.metric.BaselineRanks;
import io.qstress.internal.metric.ExtraSums;
import io.qstress.internal.metric.Fingerprint;
import io.qstress.internal.metric.Flips;
import io.qstress.internal.metric.Measured;
import io.qstress.internal.metric.Measurement;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Reconciliation;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.FoundRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.BlockPass;
import io.qstress.internal.scoring.KeptScores;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.segments.SegmentCandidates;
import io.qstress.internal.segments.SegmentSearch;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * What the models do on the variants, and how the gates fare.
 *
 * @param models one for each of the job's models
 * @param outcomes one for each variant
 * @param worst the results of each search for a stress, by the name of that stress, which may be empty
 * @param drift what the later table does to the models, if there is one
 * @param validated the directions and the segments, with no findings yet
 * @param flips where the first model's decisions flip, by the place of a move
 * @param shapleyMethod how the effects were estimated, if they were
 * @param traces for each gate, what it read in each scenario
 * @param fingerprint that of the columns that the job read
 * @param warnings the warnings of the run so far
 */
public record Evaluation(
        List<OfModel> models,
        List<Results.Outcome> outcomes,
        List<Results.Verdict> verdicts,
        Map<String, FoundRecords.WorstFound> worst,
        DriftRecords.@Nullable Explained drift,
        ValidationRecords.Validated validated,
        Map<Integer, Flips> flips,
        String shapleyMethod,
        List<GateTrace> traces,
        Fingerprint.Taken fingerprint,
        List<String> warnings) {
    /** Where decisions flip is found for this many of the moved columns, which the stresses share. Each gets at least one. */
    public static final int BINNED_COLUMNS = 12;

    public record OfModel(Measurement sums, ResultRecords.@Nullable Reconciled reconciled) {}

    /** Step three: one pass for all models, variants and groups, and then any Shapley effects, drift, directions and breaking points. A search for segments comes first, and that pass confirms what it finds. */
    public static Evaluation evaluate(FittedJob fitted, Scoring scoring) {
        CheckedDrift asked = fitted.job().drift();
        try (DriftAnalysis drift =
                asked == null ? null : new DriftAnalysis(asked, requireNonNull(fitted.comparison()))) {
            return evaluate(fitted, scoring, drift);
        }
    }

    private static Evaluation evaluate(FittedJob fitted, Scoring scoring, @Nullable DriftAnalysis drift) {
        Warnings warnings = new Warnings(fitted.warnings());
        CheckedJob job = fitted.job();
        SolvedStresses fit = fitted.fit();
        List<Integer> binned = !job.models().isEmpty() && job.models().get(0).decides() ? binned(fit) : List.of();
        List<MeasuringPass.Request> requests = requests(job, binned);
        Optional<KeptScores> kept = drift == null || fit.variants().size() > 1 ? Optional.empty() : drift.keptScores();
        Function<List<Column>, BlockPass> scored = kept.isPresent() ? kept.get()::pass : scoring::pass;
        SegmentSearch search = job.validation().segments();
        SegmentCandidates segments = search == null ? null : search.run(fit, warnings);
        BaselineRanks ranks =
                new BaselineRanks(fit.table(), fit.rows(), job.models(), requests.size() == 2 && sameLabel(job));
        Fingerprint fingerprint = Fingerprint.of(job.table(), ReadColumns.of(fitted));
        List<ExtraSums> extras = new ArrayList<>(ranks.sums());
        Optional.ofNullable(segments).ifPresent(own -> extras.addAll(own.sums()));
        extras.add(fingerprint);
        Supplier<Measured> pass = () ->
                fitted.measure(new MeasuringPass(fit, scored, requests, Groups.slicings(job.slices()), extras), fit);
        Measured measured =
                requests.isEmpty() ? Measured.NONE : Stages.run(job.table().spark(), "Scoring the model", pass);
        List<Measurement> sums = measured.models();
        List<OfModel> models = reconciled(job, measured);
        Effects effects = effects(job, fit, warnings);
        List<Results.Outcome> outcomes =
                new ArrayList<>(new Outcomes(fitted, requests, sums, job.slices(), effects).all(fit));
        outcomes.set(0, ranks.addTo(outcomes.get(0), measured, scoring));
        caution(fitted, measured, outcomes, warnings);
        Map<String, FoundRecords.WorstFound> worst = fitted.searched(outcomes, warnings);
        DriftRecords.Explained explained =
                drift == null ? null : drift.explain(outcomes.get(0), Lists.map(models, OfModel::sums), warnings);
        ValidationRecords.Validated validated = validated(job, fit, segments, measured, warnings);
        Verdicts verdicts =
                Verdicts.of(fitted, outcomes, scoring, job.gates().with(explained, validated.monotone()), warnings);
        Map<Integer, Flips> flips = new HashMap<>();
        binned.forEach(m -> flips.put(m, measured.flips().get(binned.indexOf(m))));
        String method = effects == null ? "" : effects.method();
        return new Evaluation(
                models,
                outcomes,
                verdicts.verdicts(),
                worst,
                explained,
                validated,
                flips,
                method,
                verdicts.traces(),
                requests.isEmpty() ? fingerprint.scan(job.table()) : fingerprint.from(measured),
                warnings.list());
    }

    private static List<MeasuringPass.Request> requests(CheckedJob job, List<Integer> binned) {
        return Lists.indexed(
                job.models().size(),
                m -> new MeasuringPass.Request(
                        job.models().get(m),
                        job.metrics().get(m),
                        m == 0 ? binned : List.of(),
                        m == 0 ? null : job.request().questions().metrics(),
                        job.validation().fairness().get(m)));
    }

    /** Each model's sums, once its baseline is known to reproduce any stored scores. */
    private static List<OfModel> reconciled(CheckedJob job, Measured measured) {
        return Lists.indexed(measured.models().size(), m -> {
            Model.Reconcile asked = job.models().get(m).reconcile();
            Reconciliation found = measured.reconciled().get(m);
            return new OfModel(
                    measured.models().get(m),
                    asked == null
                            ? null
                            : ModelCautions.within(
                                    m, () -> requireNonNull(found).confirm(asked)));
        });
    }

    /** A scan's many variants get no Shapley effects. */
    private static @Nullable Effects effects(CheckedJob job, SolvedStresses fit, Warnings warnings) {
        return job.players().isEmpty()
                ? job.effects(fit.rewrite(), warnings)
                : job.effects(
                        job.request().isStressed() ? fit.withoutScan().rewrite() : Rewrite.none(fit.table()), warnings);
    }

    private static void caution(
            FittedJob fitted, Measured measured, List<Results.Outcome> outcomes, Warnings warnings) {
        FairnessCheck.caution(outcomes.get(0), warnings);
        for (int m = 0; m < measured.models().size(); m++) {
            ModelCautions.figures(fitted.job(), m, measured, Outcomes.ofModel(m, outcomes), warnings);
        }
        ModelCautions.unpaired(fitted.job(), outcomes, warnings);
        VanishingMoves.check(fitted, outcomes, warnings);
    }

    /** Checks the directions, in passes of their own, and keeps the segments that the measuring pass confirmed. */
    private static ValidationRecords.Validated validated(
            CheckedJob job,
            SolvedStresses fit,
            @Nullable SegmentCandidates segments,
            Measured measured,
            Warnings warnings) {
        return new ValidationRecords.Validated(
                List.of(),
                job.validation().monotone().run(fit.rows(), fit.seed(), warnings),
                segments == null ? List.of() : segments.confirmed(0, measured, warnings),
                segments == null ? List.of() : segments.confirmed(1, measured, ModelCautions.about(1, warnings)),
                segments == null ? null : segments.search(),
                job.validation().audit());
    }

    /** Whether the two models are held against the same outcomes. */
    private static boolean sameLabel(CheckedJob job) {
        return String.valueOf(job.models().get(0).truth())
                .equals(String.valueOf(job.models().get(1).truth()));
    }

    /** The places of the moves for which it is found where decisions flip. */
    private static List<Integer> binned(SolvedStresses fit) {
        int stresses = fit.stresses().size();
        return IntStream.range(0, stresses)
                .boxed()
                .flatMap(s -> fit.places(s).stream()
                        .filter(m -> fit.solved().get(m).maps().isPresent())
                        .limit(Math.max(1, BINNED_COLUMNS / stresses)))
                .toList();
    }
}
