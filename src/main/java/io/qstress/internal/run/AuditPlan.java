package io.qstress.internal.run;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Segments;
import io.qstress.api.Statistic;
import io.qstress.api.Target;
import io.qstress.api.Task;
import io.qstress.api.Worst;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.analysis.Sweep;
import io.qstress.internal.analysis.WorstRequest;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.monotone.MonotoneCheck;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.ColumnSummaries;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.segments.SegmentSearch;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Followers;
import io.qstress.internal.variant.Rewrite;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Turns an audit into ordinary keys, once the model has said what it reads. docs/validation.md lists the parts.
 *
 * @param request the job with the audit's scan, stresses and segments
 * @param directions the inputs whose prevailing direction is to be found
 * @param parts null where the job asks for no audit
 */
public record AuditPlan(JobRequest request, List<Field> directions, ValidationRecords.@Nullable AuditParts parts) {

    private static final double MOVE_BUDGET = 0.25;
    private static final double MIX_BUDGET = 0.1;

    /** Noise and missing values each take so many inputs, which leaves the job's own stresses some of its 500 columns. */
    private static final int MOST_INPUTS = 200;

    /** A column with more gaps than this gets no more. */
    private static final double MOST_MISSING = 0.9;

    private static final int TRIAL_ROWS = 10;

    /** It summarizes the inputs, and tries the models on a few rows that lack values. */
    static AuditPlan of(JobRequest request, Table table, Followers followers, List<BoundModel> models, RowValues own) {
        return request.validation().audit()
                ? new Planner(request, table, followers, models, own).plan()
                : new AuditPlan(request, List.of(), null);
    }

    private static final class Planner {
        private final JobRequest request;
        private final Table table;
        private final List<BoundModel> models;
        private final BoundModel model;
        private final RowValues own;

        /** The columns that the model's inputs are made from, less those that cannot be changed. */
        private final List<Field> sources;

        private final List<StressRequest> stresses = new ArrayList<>();
        private final List<String> ran = new ArrayList<>();
        private final Map<String, String> leftOut = new LinkedHashMap<>();

        Planner(JobRequest request, Table table, Followers followers, List<BoundModel> models, RowValues own) {
            this.request = request;
            this.table = table;
            this.models = models;
            this.own = own;
            model = models.get(0);
            Set<Field> used = Set.copyOf(followers.withSources(model.adapter().uses()));
            sources = Lists.filter(
                    table.fields(),
                    field ->
                            used.contains(field) && !followers.has(field) && CellColumn.obstacle(field, table) == null);
        }

        AuditPlan plan() {
            if (request.isStressed()) {
                request.stresses()
                        .forEach(stress -> stresses.add(
                                stress.name() != null
                                        ? stress
                                        : stress.named(stress.worst() == null ? "perturb" : "worst")));
            }
            JobRequest.Scan scan = request.scan();
            if (scan == null
                    && runs(
                            AuditPart.SCAN,
                            model.reads().isEmpty()
                                    ? "The model reads no column."
                                    : request.gatesShapley()
                                            ? "A gate reads a Shapley effect, which no scan has."
                                            : null)) {
                scan = new JobRequest.Scan(List.of(), true, null, new double[] {-1, 1});
            }
            List<Field> directions = directions();
            Map<Field, Double> gaps = Stream.of(AuditPart.NOISE, AuditPart.MISSING, AuditPart.WORST_MOVE)
                            .anyMatch(request.validation()::tries)
                    ? gaps()
                    : Map.of();
            List<Field> numbers =
                    Lists.filter(sources, field -> isQuantity(field) && gaps.getOrDefault(field, 1.0) < 1);
            String noNumbers = numbers.isEmpty() ? "The model reads no quantity." : null;
            if (runsStress(AuditPart.NOISE, noNumbers)) {
                add(
                        AuditPart.NOISE,
                        Mode.MOVE,
                        Lists.map(
                                limited(AuditPart.NOISE, numbers, MOST_INPUTS),
                                field -> Perturbation.of(field.name())
                                        .noise(AuditPart.NOISE_SDS)
                                        .snap(true)),
                        null);
            }
            missingValues(gaps);
            String level = model.twoSided() ? "positiveRate" : model.decides() ? "flipRate" : "mean";
            if (runsStress(AuditPart.WORST_MOVE, noNumbers)) {
                add(
                        AuditPart.WORST_MOVE,
                        Mode.MOVE,
                        List.of(),
                        Worst.raise(level).budget(MOVE_BUDGET));
            }
            boolean labelled = model.truth() != null;
            if (runsStress(
                    AuditPart.WORST_MIX,
                    !labelled && level.equals("flipRate")
                            ? "A multiclass model needs a label for it."
                            : besideShapley())) {
                Worst worst = !labelled
                        ? Worst.raise(level)
                        : model.task() == Task.REGRESSION ? Worst.raise("mae") : Worst.lower("accuracy");
                add(AuditPart.WORST_MIX, Mode.REWEIGHT, List.of(), worst.budget(MIX_BUDGET));
            }
            ValidationRequest validation = request.validation();
            boolean moved = stresses.stream().anyMatch(stress -> stress.mode() == Mode.MOVE);
            if (validation.segments() == null
                    && runs(
                            AuditPart.SEGMENTS,
                            SegmentSearch.applies(model, moved)
                                    ? null
                                    : "They need a label, or decisions and a stress that moves values.")) {
                validation = validation.with(Segments.of());
            }
            return new AuditPlan(
                    request.with(stresses.isEmpty() ? request.stresses() : List.copyOf(stresses), scan, validation),
                    directions,
                    new ValidationRecords.AuditParts(ran, leftOut));
        }

        /** Notes that a part runs, unless it is known to fail or there is an obstacle. */
        private boolean runs(AuditPart part, @Nullable String obstacle) {
            String reason = request.validation().dropped().getOrDefault(part, obstacle);
            if (reason == null) {
                ran.add(part.title);
            } else {
                leftOut.put(part.title, reason);
            }
            return reason == null;
        }

        private boolean runsStress(AuditPart part, @Nullable String obstacle) {
            return runs(
                    part,
                    stresses.stream().anyMatch(stress -> part.title.equalsIgnoreCase(stress.name()))
                            ? "The job has a stress of this name."
                            : stresses.size() >= Sweep.MOST_STRESSES
                                    ? "A job may have " + Sweep.MOST_STRESSES + " stresses."
                                    : obstacle);
        }

        private @Nullable String besideShapley() {
            return request.questions().shapley() == null ? null : "Shapley effects follow moved numbers alone.";
        }

        private void add(AuditPart part, Mode mode, List<Perturbation> moves, @Nullable Worst worst) {
            stresses.add(new StressRequest(
                    part.title,
                    moves,
                    new double[] {1},
                    mode,
                    List.of(),
                    worst == null ? null : new WorstRequest(worst, null)));
        }

        private List<Field> limited(AuditPart part, List<Field> fields, int most) {
            if (fields.size() > most) {
                leftOut.merge(
                        part.title,
                        "Only the first " + most + " of " + fields.size() + " inputs take part.",
                        (first, second) -> first + " " + second);
            }
            return fields.subList(0, Math.min(most, fields.size()));
        }

        private boolean isQuantity(Field field) {
            return field.numeric()
                    && CellColumn.obstacle(field, table) == null
                    && models.stream()
                            .noneMatch(any -> any.adapter().categorical().contains(field));
        }

        private List<Field> directions() {
            List<Field> stated = Lists.map(request.validation().monotone(), policy -> table.field(policy.column()));
            List<Field> numbers = Lists.filter(model.adapter().uses(), this::isQuantity);
            String obstacle = models.stream().anyMatch(any -> any.task() == Task.MULTICLASS)
                    ? "A multiclass model has no one score to rise or fall."
                    : numbers.isEmpty() ? "The model reads no quantity." : null;
            return runs(AuditPart.DIRECTIONS, obstacle)
                    ? limited(
                            AuditPart.DIRECTIONS,
                            Lists.filter(numbers, field -> !stated.contains(field)),
                            MonotoneCheck.MOST_COLUMNS - stated.size())
                    : List.of();
        }

        /** The share of the rows that have no value in each source. The other parts reuse the quantities' summaries, which have the levels that any of them needs. */
        private Map<Field, Double> gaps() {
            List<Field> quantities = Lists.filter(sources, this::isQuantity);
            List<Field> others = Lists.filter(sources, field -> !isQuantity(field));
            Map<Field, Double> gaps = new HashMap<>();
            if (!quantities.isEmpty()) {
                List<Summary> summaries = ColumnSummaries.of(
                                table,
                                Lists.map(
                                        quantities,
                                        field ->
                                                QuantileMove.quantiles(table, field, Numbers.array(21, k -> k / 20.0))),
                                unused -> {})
                        .columns();
                IntStream.range(0, summaries.size())
                        .forEach(c -> gaps.put(
                                quantities.get(c),
                                summaries.get(c).isEmpty()
                                        ? 1
                                        : (double) summaries.get(c).missing()
                                                / (double) (summaries.get(c).missing()
                                                        + summaries.get(c).count())));
            }
            if (!others.isEmpty()) {
                List<Column> shares = Lists.map(
                        others,
                        field -> functions.avg(ColumnEncoding.known(field, table.codes(field.name()))
                                .isNull()
                                .cast(DataTypes.DoubleType)));
                Row found = Stages.run(table.spark(), "Counting the gaps", Sql.select(table.rows(), shares)::head);
                IntStream.range(0, others.size())
                        .forEach(c -> gaps.put(others.get(c), found.isNullAt(c) ? 1 : found.getDouble(c)));
            }
            return gaps;
        }

        /** A model that fails on a gap gets more of them only in the columns that have some. */
        private void missingValues(Map<Field, Double> gaps) {
            List<Field> all = Lists.filter(sources, field -> gaps.getOrDefault(field, 1.0) <= MOST_MISSING);
            String obstacle = all.isEmpty() ? "The model reads no column that can lose values." : besideShapley();
            String failure =
                    obstacle == null && request.validation().tries(AuditPart.MISSING) ? failureOnGaps(all) : null;
            List<Field> blanked = failure == null
                    ? all
                    : Lists.filter(all, field -> gaps.getOrDefault(field, 0.0) > 0 && takesGaps(field));
            if (runsStress(
                    AuditPart.MISSING,
                    failure != null && blanked.isEmpty()
                            ? (models.size() > 1 ? "One of the models" : "The model") + " fails on a missing value: "
                                    + failure
                            : obstacle)) {
                if (failure != null) {
                    leftOut.put(
                            AuditPart.MISSING.title,
                            "Only the inputs that already have gaps get more, since a gap in another makes a model fail: "
                                    + failure);
                }
                add(
                        AuditPart.MISSING,
                        Mode.MOVE,
                        Lists.map(
                                limited(AuditPart.MISSING, blanked, MOST_INPUTS),
                                field -> Perturbation.of(field.name())
                                        .shift(
                                                Statistic.missingRate(),
                                                Target.by(0),
                                                Target.by(AuditPart.MORE_MISSING))),
                        null);
            }
        }

        /** A column's gaps may all be codes for "unknown", which tell nothing of what the model does with a null. */
        private boolean takesGaps(Field field) {
            return table.codes(field.name()).isEmpty() || failureOnGaps(List.of(field)) == null;
        }

        private @Nullable String failureOnGaps(List<Field> fields) {
            Set<Field> lacking = Set.copyOf(fields.subList(0, Math.min(MOST_INPUTS, fields.size())));
            Dataset<Row> rows = table.rows()
                    .limit(TRIAL_ROWS)
                    .withColumns(lacking.stream()
                            .collect(Collectors.toMap(Field::name, field -> when(lit(false), field.value()))));
            for (Derivation derived : table.derived()) {
                rows = lacking.contains(table.field(derived.column()))
                        ? rows
                        : rows.withColumn(derived.column(), expr(derived.expression()));
            }
            Rewrite blanked = Rewrite.none(table.over(rows));
            return AuditRetry.failureOf(() -> models.forEach(any -> ModelTrial.score(any, own, blanked)));
        }
    }
}
