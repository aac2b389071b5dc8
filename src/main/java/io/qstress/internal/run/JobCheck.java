package io.qstress.internal.run;

import static java.util.Objects.requireNonNull;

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
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Step one of a run. It refuses what can be refused before the summary. It reads the labels, the categories and the slices' values, and
 * a few rows for the model. The constructor binds the table and the models, on which each of the job's questions then rests.
 */
public final class JobCheck {
    private final JobRequest given;
    private final JobRequest.Questions asked;
    private final OpenedTable input;
    private final Consumer<Runnable> atEnd;
    private final Warnings warnings;
    private final Table table;
    private final @Nullable LaterTable later;
    private final Followers followers;
    private final RowValues own;
    private final List<GateRequest> gated;
    private final List<SliceRequest> slicings;
    private final List<BoundModel> models;
    private final AuditPlan plan;

    /** The {@link #given} request, with any audit turned into its parts. */
    private final JobRequest request;

    private final List<List<Metric>> metrics = new ArrayList<>();

    public static CheckedJob validate(JobRequest given, OpenedTable input, Consumer<Runnable> atEnd) {
        Conflicts.requireModel(given);
        if (!given.validation().audit()) {
            Conflicts.refuse(given);
        }
        OwnMetric.check(given.questions().metrics());
        CheckedJob job = new JobCheck(given, input, atEnd).withQuestions();
        job.tryModels(model -> model.reconcile() != null, Rewrite.none(job.table()));
        return job;
    }

    private JobCheck(JobRequest given, OpenedTable input, Consumer<Runnable> atEnd) {
        this.given = given;
        this.input = input;
        this.atEnd = atEnd;
        asked = given.questions();
        warnings = new Warnings(Lists.concat(input.warnings(), given.warnings()));
        // The input's own faults are told before those of a later table.
        Table derived = Derivation.apply(input.table(), given.derived(), warnings);
        table = given.hasManyParts() ? derived.sharingSummaries() : derived;
        later = given.drift() == null
                ? null
                : LaterTable.open(given.drift().later(), input.table(), given.readings(), given.derived(), warnings);
        Changes changes = Changes.of(given, table, later == null ? List.of() : later.withGaps());
        changes.checkDerived(given, table, warnings);
        followers = changes.followers();
        own = RowValues.of(Lists.map(asked.metrics(), OwnMetric::expression), table, warnings);
        own.checkDoubles(table, changes.doubles());
        gated = Lists.map(asked.gates(), gate -> withColumnOf(derived, gate));
        slicings = Groups.check(
                table,
                asked.slices(),
                Lists.flatMap(gated, gate -> Stream.ofNullable(gate.each()).toList()));

        models = Failures.reworded(
                complaint -> ReadingHints.afterFailure(complaint, derived),
                () -> changes.bind(asked.models(), table, warnings, atEnd));
        plan = AuditPlan.of(given, table, followers, models, own);
        request = plan.request();
        Conflicts.refuse(request);
        for (int m = 0; m < models.size(); m++) {
            changes.checkCategories(models.get(m), ModelCautions.about(m, warnings));
            ReadingHints.percentages(asked.models().get(m), models.get(m)).ifPresent(ModelCautions.about(m, warnings));
            ModelTask other = models.size() == 1 ? null : ModelTask.of(models.get(1 - m));
            metrics.add(Metrics.of(ModelTask.of(models.get(m)), other, asked.metrics(), request.reweights()));
        }
    }

    /** The gate, with its {@code each} spelt as the table spells that column. */
    private static GateRequest withColumnOf(Table table, GateRequest gate) {
        return gate.each() == null
                ? gate
                : new GateRequest(gate.gate(), Groups.field(table, gate.each()).name(), gate.minRows());
    }

    private CheckedJob withQuestions() {
        List<Field> players = asked.shapley() == null
                ? List.of()
                : Effects.players(asked.shapley(), table, models.get(0), followers, warnings);
        CheckedValidation validation = CheckedValidation.of(plan, table, followers, models, warnings);
        List<GateCondition> conditions = Lists.map(gated, GateCondition::parse);
        CheckedDrift drift = later == null ? null : drift(later, conditions);
        GateColumns figures = gateColumns(players, validation);
        Gates gates = gates(conditions, figures, drift, validation);

        JobRequest.Scan toScan = request.scan();
        ColumnScan scan = toScan == null ? null : scan(toScan);
        ScanRanking ranking = toScan == null
                ? null
                : ScanRanking.of(toScan.metric(), figures.ofScenario(), Lists.map(models, ModelTask::of));
        Design design = design();
        List<WorstSearch> searches = searches(validation, gates);
        List<Groups> slices = slices(1 + design.mostVariants() + (scan == null ? 0 : scan.mostVariants()), validation);
        doubtInput();
        return new CheckedJob(
                request,
                table,
                design,
                scan,
                ranking,
                followers,
                models,
                List.copyOf(metrics),
                own,
                players,
                slices,
                gates,
                searches,
                drift,
                validation,
                warnings.list());
    }

    private CheckedDrift drift(LaterTable compared, List<GateCondition> conditions) {
        return CheckedDrift.of(
                requireNonNull(request.drift()),
                compared,
                driftJob(compared),
                Lists.flatMap(conditions, GateCondition::names),
                warnings);
    }

    /** Where the later table needs doubles, the drift gets models of its own, so that the rest of the job sees the input as it is. */
    private DriftJob driftJob(LaterTable compared) {
        if (compared.widened().isEmpty()) {
            return new DriftJob(
                    table, asked.models(), models, metrics, asked.metrics(), own, request.seed(), List.of());
        }
        Consumer<String> repeated = unused -> {};
        Table wide = Derivation.apply(compared.input(), request.derived(), repeated);
        return LaterTable.within(() -> new DriftJob(
                wide,
                asked.models(),
                Changes.of(request, wide, compared.withGaps()).bind(asked.models(), wide, repeated, atEnd),
                metrics,
                asked.metrics(),
                RowValues.of(own.expressions(), wide, repeated),
                request.seed(),
                compared.widened()));
    }

    private GateColumns gateColumns(List<Field> players, CheckedValidation validation) {
        if (models.isEmpty()) {
            return new GateColumns(
                    request.reweights() ? Metrics.OF_WEIGHTS : List.of(),
                    List.of(),
                    List.of(),
                    List.of(),
                    List.of(),
                    null);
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

    private Gates gates(
            List<GateCondition> conditions,
            GateColumns figures,
            @Nullable CheckedDrift drift,
            CheckedValidation validation) {
        FixedFigures fixed = FixedFigures.of(
                drift == null ? List.of() : drift.figurePaths(),
                validation.monotone().statedColumns());
        Gates gates = new Gates(table.spark(), conditions, figures, fixed, request.hasManyParts());
        gates.check(warnings);
        if (drift != null && !request.isStressed() && request.scan() == null) {
            gates.checkReadDrift(warnings);
        }
        return gates;
    }

    private ColumnScan scan(JobRequest.Scan toScan) {
        return ColumnScan.of(
                table,
                toScan.columns(),
                toScan.all(),
                models.get(0).reads(),
                Lists.flatMap(models, model -> model.adapter().categorical()),
                toScan.thetas());
    }

    private Design design() {
        Design design = request.isStressed() ? Sweep.of(table, request.stresses(), warnings) : new NoStress(table);
        if (!given.isStressed()
                && given.stresses().get(0).thetas() != null
                && (request.scan() == null || given.validation().audit())) {
            warnings.accept("theta has no effect: the job states no stress. Add perturb, stresses or worst.");
        }
        return design;
    }

    private List<WorstSearch> searches(CheckedValidation validation, Gates gates) {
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
        return Lists.map(
                Lists.filter(request.stresses(), stress -> stress.worst() != null),
                stress -> BoundStress.within(
                        stress.name(),
                        () -> new WorstSearch(stress, searched, BoundStress.about(stress.name(), warnings))));
    }

    /** Finds the groups, and refuses more of them than so many variants leave room for. */
    private List<Groups> slices(int variants, CheckedValidation validation) {
        List<Groups> slices = Groups.find(
                table,
                slicings,
                gated,
                models.isEmpty() ? List.of() : models.get(0).gradeNames(),
                warnings);
        MeasuringPass.checkSize(variants, models, Lists.concat(Groups.slicings(slices), validation.slicings()));
        GatePasses.checkSize(variants, slices);
        return slices;
    }

    /** Warns of weights that may be misread, and of derived columns that differ from those which they replace. */
    private void doubtInput() {
        Optional.ofNullable(table.weighting())
                .filter(unused -> !models.isEmpty())
                .map(Weighting::doubt)
                .ifPresent(warnings);
        Derivation.compare(input.table(), request.derived(), warnings);
    }
}
