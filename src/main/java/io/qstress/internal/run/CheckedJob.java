package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Model;
import io.qstress.api.Shapley;
import io.qstress.api.Task;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.analysis.NoStress;
import io.qstress.internal.analysis.SliceRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.drift.CheckedDrift;
import io.qstress.internal.drift.DriftJob;
import io.qstress.internal.drift.DriftRequest;
import io.qstress.internal.gate.DriftFigures;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A request that fits its table. Shapley effects are about the first model.
 *
 * @param table the input, with its derived columns
 * @param models the model, if any, and then any challenger
 * @param metrics each model's metrics
 * @param own the expressions of the user's metrics
 * @param searches one for each stress whose moves are to be found
 * @param drift the later table and what to explain of it, if any
 * @param players the inputs that get Shapley effects
 */
public record CheckedJob(
        JobRequest request,
        Table table,
        Design design,
        Followers followers,
        List<BoundModel> models,
        List<List<Metric>> metrics,
        RowValues own,
        List<Field> players,
        List<Groups> slices,
        Gates gates,
        List<WorstSearch> searches,
        @Nullable CheckedDrift drift,
        List<String> warnings) {
    /**
     * Step one of a run. It refuses what can be refused before the summary. It reads the labels, the categories and the slices' values, and
     * a few rows for the model.
     */
    public static CheckedJob validate(JobRequest request, OpenedTable input, Consumer<Runnable> atEnd) {
        JobRequest.Questions asked = request.questions();
        Conflicts.refuse(request);
        OwnMetric.check(asked.metrics());
        Warnings warnings = new Warnings(input.warnings());
        request.warnings().forEach(warnings);
        DriftRequest toExplain = request.drift();
        // The input's own faults are told before those of a later table.
        Table table = Derivation.apply(input.table(), request.derived(), warnings);
        LaterTable later = toExplain == null
                ? null
                : LaterTable.open(toExplain.later(), input.table(), request.readings(), request.derived(), warnings);

        Changes changes = Changes.of(request, table, later == null ? List.of() : later.withGaps());
        changes.checkDerived(request, table, warnings);
        RowValues own = RowValues.of(Lists.map(asked.metrics(), OwnMetric::expression), table, warnings);
        own.checkDoubles(table, changes.doubles());
        List<GateRequest> gated = Lists.map(
                asked.gates(),
                gate -> gate.each() == null
                        ? gate
                        : new GateRequest(gate.gate(), table.field(gate.each()).name(), gate.minRows()));
        List<SliceRequest> slicings = Groups.check(
                table,
                asked.slices(),
                gated.stream().flatMap(gate -> Stream.ofNullable(gate.each())).toList());
        List<BoundModel> models = changes.bind(asked.models(), table, warnings, atEnd);
        JobRequest.Scan scan = request.scan();
        List<List<Metric>> metrics = new ArrayList<>();
        for (int m = 0; m < models.size(); m++) {
            changes.checkCategories(models.get(m), ModelCautions.about(m, warnings));
            ModelTask other = models.size() == 1 ? null : ModelTask.of(models.get(1 - m));
            metrics.add(Metrics.of(ModelTask.of(models.get(m)), other, asked.metrics(), request.reweights()));
        }
        List<Field> players = asked.shapley() == null
                ? List.of()
                : Effects.players(asked.shapley(), table, models.get(0), changes.followers(), warnings);
        List<GateCondition> conditions = Lists.map(gated, GateCondition::parse);
        CheckedDrift drift = later == null
                ? null
                : CheckedDrift.of(
                        requireNonNull(toExplain),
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
        Gates gates = new Gates(
                table.spark(),
                conditions,
                gateColumns(models, metrics, players, request.reweights()),
                drift == null ? DriftFigures.NONE : DriftFigures.of(drift.figurePaths()));
        gates.check(warnings);
        if (!request.isStressed()) {
            gates.checkReadDrift(warnings);
        }
        List<Field> encoded = Lists.flatMap(models, model -> model.adapter().categorical());
        double[] thetas = request.stresses().get(0).thetas();
        Design design = scan != null
                ? ColumnScan.of(table, scan.columns(), scan.all(), models.get(0).reads(), encoded, thetas)
                : request.isStressed() ? Sweep.of(table, request.stresses(), warnings) : new NoStress(table);
        WorstSearch.Job searched =
                new WorstSearch.Job(table, changes.followers(), models, metrics, own, gates, request.seed());
        List<WorstSearch> searches = Lists.map(
                Lists.filter(request.stresses(), stress -> stress.worst() != null),
                stress -> BoundStress.within(
                        stress.name(),
                        () -> new WorstSearch(stress, searched, BoundStress.about(stress.name(), warnings))));
        List<Groups> slices = Groups.find(table, slicings, gated, warnings);
        MeasuringPass.checkSize(1 + design.mostVariants(), models, Groups.slicings(slices));
        GatePasses.checkSize(1 + design.mostVariants(), slices);
        Optional.ofNullable(table.weighting())
                .filter(unused -> !models.isEmpty())
                .map(Weighting::doubt)
                .ifPresent(warnings);
        Derivation.compare(input.table(), request.derived(), warnings);
        Followers followers = changes.followers();
        CheckedJob job = new CheckedJob(
                request,
                table,
                design,
                followers,
                models,
                metrics,
                own,
                players,
                slices,
                gates,
                searches,
                drift,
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
            List<BoundModel> models, List<List<Metric>> metrics, List<Field> players, boolean reweights) {
        if (models.isEmpty()) {
            return new GateColumns(reweights ? Metrics.OF_WEIGHTS : List.of(), List.of(), List.of(), null);
        }
        GateColumns challenger = models.size() == 1
                ? null
                : new GateColumns(metrics.get(1), models.get(1).meaning().classes(), List.of(), null);
        List<String> names = Lists.map(players, Field::name);
        return new GateColumns(metrics.get(0), models.get(0).meaning().classes(), names, challenger);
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
