package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Model;
import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.analysis.NoStress;
import io.qstress.internal.analysis.ScanRanking;
import io.qstress.internal.analysis.SliceRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.drift.CheckedDrift;
import io.qstress.internal.drift.DriftJob;
import io.qstress.internal.gate.FixedFigures;
import io.qstress.internal.gate.GateColumns;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.search.worst.WorstSearch;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Weighting;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request that fits its table, with any audit turned into its parts. Shapley effects are about the first model.
 *
 * @param table the input, with its derived columns
 * @param models the model, if any, and then any challenger
 * @param metrics each model's metrics
 * @param own the expressions of the user's metrics
 * @param scan the columns to move one at a time, if any, and {@code ranking} how they are ranked
 * @param searches one for each stress whose moves are to be found
 * @param drift the later table and what to explain of it, if any
 * @param players the inputs that get Shapley effects
 */
public record CheckedJob(
        JobRequest request,
        Table table,
        Design design,
        @Nullable ColumnScan scan,
        @Nullable ScanRanking ranking,
        Followers followers,
        List<BoundModel> models,
        List<List<Metric>> metrics,
        RowValues own,
        List<Field> players,
        List<Groups> slices,
        Gates gates,
        List<WorstSearch> searches,
        @Nullable CheckedDrift drift,
        CheckedValidation validation,
        List<String> warnings) {
    /**
     * Step one of a run. It refuses what can be refused before the summary. It reads the labels, the categories and the slices' values, and
     * a few rows for the model.
     */
    public static CheckedJob validate(JobRequest given, OpenedTable input, Consumer<Runnable> atEnd) {
        JobRequest.Questions asked = given.questions();
        Conflicts.requireModel(given);
        if (!given.validation().audit()) {
            Conflicts.refuse(given);
        }
        OwnMetric.check(asked.metrics());
        Warnings warnings = new Warnings(input.warnings());
        given.warnings().forEach(warnings);
        // The input's own faults are told before those of a later table.
        Table derived = Derivation.apply(input.table(), given.derived(), warnings);
        Table table = given.hasManyParts() ? derived.sharingSummaries() : derived;
        LaterTable later = given.drift() == null
                ? null
                : LaterTable.open(given.drift().later(), input.table(), given.readings(), given.derived(), warnings);
        Changes changes = Changes.of(given, table, later == null ? List.of() : later.withGaps());
        changes.checkDerived(given, table, warnings);
        Followers followers = changes.followers();
        RowValues own = RowValues.of(Lists.map(asked.metrics(), OwnMetric::expression), table, warnings);
        own.checkDoubles(table, changes.doubles());
        List<GateRequest> gated = Lists.map(
                asked.gates(),
                gate -> gate.each() == null
                        ? gate
                        : new GateRequest(
                                gate.gate(), Groups.field(table, gate.each()).name(), gate.minRows()));
        List<SliceRequest> slicings = Groups.check(
                table,
                asked.slices(),
                gated.stream().flatMap(gate -> Stream.ofNullable(gate.each())).toList());

        List<BoundModel> models = changes.bind(asked.models(), table, warnings, atEnd);
        AuditPlan plan = AuditPlan.of(given, table, followers, models, own);
        JobRequest request = plan.request();
        Conflicts.refuse(request);
        List<List<Metric>> metrics = Lists.indexed(models.size(), m -> {
            changes.checkCategories(models.get(m), ModelCautions.about(m, warnings));
            ModelTask other = models.size() == 1 ? null : ModelTask.of(models.get(1 - m));
            return Metrics.of(ModelTask.of(models.get(m)), other, asked.metrics(), request.reweights());
        });
        List<Field> players = asked.shapley() == null
                ? List.of()
                : Effects.players(asked.shapley(), table, models.get(0), followers, warnings);
        CheckedValidation validation = CheckedValidation.of(plan, table, followers, models, warnings);
        List<GateCondition> conditions = Lists.map(gated, GateCondition::parse);
        CheckedDrift drift = later == null
                ? null
                : CheckedDrift.of(
                        requireNonNull(request.drift()),
                        later,
                        forDrift(
                                request,
                                later,
                                new DriftJob(
                                        table,
                                        asked.models(),
                                        models,
                                        metrics,
                                        asked.metrics(),
                                        own,
                                        request.seed(),
                                        List.of()),
                                atEnd),
                        Lists.flatMap(conditions, GateCondition::names),
                        warnings);
        GateColumns figures = gateColumns(models, metrics, players, validation, request.reweights());
        Gates gates = new Gates(
                table.spark(),
                conditions,
                figures,
                FixedFigures.of(
                        drift == null ? List.of() : drift.figurePaths(),
                        validation.monotone().statedColumns()),
                request.hasManyParts());
        gates.check(warnings);
        if (drift != null && !request.isStressed() && request.scan() == null) {
            gates.checkReadDrift(warnings);
        }

        JobRequest.Scan toScan = request.scan();
        ColumnScan scan = toScan == null
                ? null
                : ColumnScan.of(
                        table,
                        toScan.columns(),
                        toScan.all(),
                        models.get(0).reads(),
                        Lists.flatMap(models, model -> model.adapter().categorical()),
                        toScan.thetas());
        ScanRanking ranking = toScan == null
                ? null
                : ScanRanking.of(toScan.metric(), figures.ofScenario(), Lists.map(models, ModelTask::of));
        Design design = request.isStressed() ? Sweep.of(table, request.stresses(), warnings) : new NoStress(table);
        if (!given.isStressed()
                && given.stresses().get(0).thetas() != null
                && (scan == null || given.validation().audit())) {
            warnings.accept("theta has no effect: the job states no stress. Add perturb, stresses or worst.");
        }
        WorstSearch.Job searched = new WorstSearch.Job(
                table,
                followers,
                models,
                metrics,
                validation.fairness(),
                own,
                validation.readingLabel(),
                gates,
                request.seed());
        List<WorstSearch> searches = Lists.map(
                Lists.filter(request.stresses(), stress -> stress.worst() != null),
                stress -> BoundStress.within(
                        stress.name(),
                        () -> new WorstSearch(stress, searched, BoundStress.about(stress.name(), warnings))));
        List<Groups> slices = Groups.find(
                table,
                slicings,
                gated,
                models.isEmpty() ? List.of() : models.get(0).gradeNames(),
                warnings);
        int variants = 1 + design.mostVariants() + (scan == null ? 0 : scan.mostVariants());
        MeasuringPass.checkSize(variants, models, Lists.concat(Groups.slicings(slices), validation.slicings()));
        GatePasses.checkSize(variants, slices);
        Optional.ofNullable(table.weighting())
                .filter(unused -> !models.isEmpty())
                .map(Weighting::doubt)
                .ifPresent(warnings);
        Derivation.compare(input.table(), request.derived(), warnings);
        CheckedJob job = new CheckedJob(
                request,
                table,
                design,
                scan,
                ranking,
                followers,
                models,
                metrics,
                own,
                players,
                slices,
                gates,
                searches,
                drift,
                validation,
                warnings.list());
        job.tryModels(model -> model.reconcile() != null, Rewrite.none(table));
        return job;
    }

    /** Where the later table needs doubles, the drift gets models of its own, so that the rest of the job sees the input as it is. */
    private static DriftJob forDrift(JobRequest request, LaterTable later, DriftJob job, Consumer<Runnable> atEnd) {
        if (later.widened().isEmpty()) {
            return job;
        }
        Consumer<String> repeated = unused -> {};
        Table wide = Derivation.apply(later.input(), request.derived(), repeated);
        return LaterTable.within(() -> new DriftJob(
                wide,
                job.asked(),
                Changes.of(request, wide, later.withGaps()).bind(job.asked(), wide, repeated, atEnd),
                job.metrics(),
                job.ownMetrics(),
                RowValues.of(job.own().expressions(), wide, repeated),
                job.seed(),
                later.widened()));
    }

    private static GateColumns gateColumns(
            List<BoundModel> models,
            List<List<Metric>> metrics,
            List<Field> players,
            CheckedValidation validation,
            boolean reweights) {
        if (models.isEmpty()) {
            return new GateColumns(
                    reweights ? Metrics.OF_WEIGHTS : List.of(), List.of(), List.of(), List.of(), List.of(), null);
        }
        GateColumns columns = null;
        for (int m = models.size() - 1; m >= 0; m--) {
            columns = new GateColumns(
                    metrics.get(m),
                    models.get(m).meaning().classes(),
                    m == 0 ? Lists.map(players, Field::name) : List.of(),
                    validation.fairness().get(m).names(),
                    validation.monotone().statedColumns(),
                    columns);
        }
        return requireNonNull(columns);
    }

    /** The model at a place among the {@link #models}, as the user gave it. */
    Model asked(int place) {
        return request.questions().models().get(place);
    }

    /** The Shapley effects in the variants of a rewrite, or null where the job asks for none. */
    @Nullable
    Effects effects(Rewrite rewrite, Consumer<String> warn) {
        Shapley asked = request.questions().shapley();
        return asked == null
                ? null
                : Effects.estimate(asked, players, models.get(0), followers, rewrite, request.seed(), warn);
    }

    /** The columns on which a model's scores depend, with the sources of any derived ones. */
    List<Field> used(BoundModel model) {
        return followers.withSources(model.adapter().uses());
    }

    /** The columns on which the user's metrics depend, with the sources of any derived ones. */
    List<Field> measured() {
        return followers.withSources(own.reads());
    }

    /** Scores a few rows with some of the models. */
    public void tryModels(Predicate<BoundModel> which, Rewrite rewrite) {
        IntStream.range(0, models.size())
                .filter(m -> which.test(models.get(m)))
                .forEach(m -> ModelCautions.within(m, () -> {
                    ModelTrial.run(models.get(m), own, rewrite);
                    return m;
                }));
    }

    /** The files and folders that the models, the searches and the comparison read. */
    public List<String> otherFiles() {
        return Lists.concat(
                Lists.flatMap(models, model -> model.adapter().identity().files()),
                Lists.concat(
                        Lists.flatMap(searches, WorstSearch::paths),
                        drift == null ? List.<String>of() : drift.opened().paths()));
    }

    /** The classes whose rates the gates read, of a model that does not name its own. */
    List<String> gatedClasses(BoundModel model) {
        boolean unknown = model.meaning().classes().isEmpty() && model.task() == Task.MULTICLASS;
        Stream<String> named = gates.conditions().stream().flatMap(GateCondition::classes);
        return unknown ? named.distinct().toList() : List.of();
    }
}
