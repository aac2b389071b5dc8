package io.qstress.internal.run;

import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.Design;
import io.qstress.internal.analysis.Groups;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.metric.MeasuringPass;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.shapley.Effects;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.ColumnMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * A request that fits its table. Gates and Shapley effects are about the first model.
 *
 * @param players the inputs that get Shapley effects
 */
public record CheckedJob(
        JobRequest request,
        Table table,
        Design design,
        List<BoundModel> models,
        List<Field> players,
        List<Groups> slices,
        Gates gates,
        Warnings warnings) {
    private static final int MOST_GATES = 100;

    /**
     * Step one. It refuses what can be refused before the summary. It reads the labels, the categories and the slices'
     * values, and a few rows for the model.
     */
    public static CheckedJob validate(JobRequest request, OpenedTable input, Consumer<Runnable> atEnd) {
        List<GateCondition> conditions =
                request.gates().stream().map(GateCondition::parse).toList();
        checkTogether(request, conditions);
        Table table = input.table();
        Warnings warnings = new Warnings();
        input.warnings().forEach(warnings);
        request.warnings().forEach(warnings);
        List<String> scan = request.scan();
        Set<String> moving = (scan != null
                        ? ColumnScan.possible(table, scan).stream()
                        : request.perturbations().stream().map(move -> table.field(move.column())))
                .map(Field::name)
                .collect(Collectors.toSet());
        Set<String> widened = (scan != null
                        ? ColumnScan.possible(table, scan).stream().filter(field -> !Sql.isWhole(field.type()))
                        : request.perturbations().stream()
                                .filter(move -> !move.round()
                                        || table.field(move.column()).decimals() == ColumnMap.NO_ROUNDING)
                                .map(move -> table.field(move.column())))
                .map(Field::name)
                .collect(Collectors.toSet());
        List<BoundModel> models = request.models().stream()
                .map(model -> BoundModel.bind(model, table, moving, widened, warnings, atEnd))
                .toList();
        List<Field> players = request.shapley() == null
                ? List.of()
                : Effects.players(request.shapley(), table, models.get(0), warnings);
        List<Groups> slices = Groups.of(table, request.slices(), warnings);
        Gates gates = new Gates(
                table.spark(),
                conditions,
                models.isEmpty() ? List.of() : Metrics.of(ModelTask.of(models.get(0))),
                players.stream().map(Field::name).toList(),
                models.isEmpty() ? List.of() : models.get(0).meaning().classes());
        gates.check(warnings);
        double[] possibleThetas = Objects.requireNonNullElseGet(request.thetas(), Thetas::fullGrid);
        Design design = scan != null
                ? ColumnScan.of(table, scan, models.get(0).reads())
                : Sweep.of(table, request.perturbations(), possibleThetas, warnings);
        MeasuringPass.checkSize(
                models.size() * (1 + design.variantsPerTheta() * possibleThetas.length),
                slices.stream().map(Groups::slicing).toList());
        models.stream()
                .filter(model -> model.reconcile() != null)
                .forEach(model -> ModelTrial.run(model, Rewrite.none(table)));
        return new CheckedJob(request, table, design, models, players, slices, gates, warnings);
    }

    /** Refuses questions that do not go together. */
    private static void checkTogether(JobRequest request, List<GateCondition> conditions) {
        boolean scan = request.scan() != null;
        List<Gate> gates = request.gates();
        String needsModel = scan
                ? "scan"
                : request.shapley() != null ? "shapley" : !request.slices().isEmpty() ? "slices" : null;
        if (request.models().isEmpty() && needsModel != null) {
            throw new InvalidJobException(
                    "Cannot use " + needsModel + " without a model: add one, or remove " + needsModel + ".");
        } else if (scan && (request.breaking() || !request.perturbations().isEmpty())) {
            throw new InvalidJobException("Cannot use scan with " + (request.breaking() ? "breaking" : "perturb")
                    + ": a scan makes its own moves, one column at a time. Run them as two jobs.");
        } else if (scan && conditions.stream().anyMatch(condition -> condition.reads(Gates.SHAPLEY))) {
            throw new InvalidJobException(
                    "Cannot gate a Shapley effect in a scan: only the baseline gets effects there. Write baseline.shapley.COLUMN.");
        } else if (request.breaking() && gates.isEmpty()) {
            throw new InvalidJobException("Cannot find breaking points without gates: add a gate, or remove breaking.");
        } else if (gates.size() > MOST_GATES
                || gates.stream().map(Gate::name).distinct().count() < gates.size()) {
            throw new InvalidJobException("Cannot use the gates "
                    + Names.list(gates.stream().map(Gate::name).toList()) + ": give at most " + MOST_GATES
                    + ", each with a name of its own.");
        }
    }

    /** The files and folders that the models read. */
    public List<String> modelFiles() {
        return models.stream()
                .flatMap(model -> model.adapter().identity().files().stream())
                .toList();
    }

    /** The classes whose rates the gates read, of a model that does not name its own. */
    List<String> gatedClasses(BoundModel model) {
        return model.meaning().classes().isEmpty()
                ? gates.conditions().stream()
                        .flatMap(GateCondition::classes)
                        .distinct()
                        .toList()
                : List.of();
    }
}
