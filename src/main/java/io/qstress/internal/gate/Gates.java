package io.qstress.internal.gate;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Variant;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Judges gates. Spark SQL evaluates them on the driver, over a small table with a row for each scenario and group. */
public record Gates(SparkSession spark, List<GateCondition> conditions, GateColumns columns) {
    public static final String SHAPLEY = "shapley";

    /** The rows on which a gate is judged once: the whole table, or one of the baseline's slices, in one variant. */
    private record Case(int variant, int slice) {
        static final int WHOLE = -1;

        Results.Outcome of(Results.Outcome outcome) {
            return slice == WHOLE
                    ? outcome
                    : ResultRecords.outcome(outcome.slices().get(slice));
        }
    }

    private static StructType schema(GateColumns columns) {
        return columns.schema()
                .add("theta", DataTypes.DoubleType)
                .add("w2", DataTypes.DoubleType)
                .add("stress", DataTypes.StringType)
                .add("baseline", columns.schema());
    }

    /** Whether any gate may need a metric of either model, or {@link #SHAPLEY}, in a scenario. */
    public boolean read(String metric) {
        return conditions.stream().anyMatch(condition -> condition.reads(metric));
    }

    /** Whether any gate is about each group of a column. */
    public boolean slice(String column) {
        return conditions.stream()
                .anyMatch(condition -> column.equals(condition.request().each()));
    }

    /** Refuses a gate that reads anything but what the job will give, and warns of a rate that seems to be in percent. */
    public void check(Consumer<String> warn) {
        conditions.forEach(this::check);
        conditions.stream()
                .filter(GateCondition::seemsInPercent)
                .forEach(condition ->
                        warn.accept("The gate " + Names.excerpt(condition.gate().name())
                                + " compares a rate with a number above 1. Rates are fractions: write 5% as 0.05."));
    }

    private void check(GateCondition condition) {
        GateColumns own = condition.request().each() == null ? columns : columns.withoutShapley();
        try {
            Table.of(spark.createDataFrame(List.of(), schema(own)))
                    .condition(condition.gate().require(), unused -> {});
        } catch (InvalidJobException e) {
            List<String> known = Stream.concat(Stream.of("theta", "w2", "stress"), own.names())
                    .toList();
            String why = String.valueOf(e.getMessage());
            throw new InvalidJobException(
                    "Cannot check the gate " + Names.excerpt(condition.gate().name()) + ": "
                            + condition.names().stream()
                                    .map(GateCondition::ofScenario)
                                    .filter(name -> Names.match(name, known).isEmpty()
                                            && why.contains("`" + name.substring(name.lastIndexOf('.') + 1) + "`"))
                                    .findFirst()
                                    .map(unknown -> (own.equals(columns) ? "this job" : "a group") + " has no metric \""
                                            + unknown + "\". " + Names.suggest(unknown, known))
                                    .orElse(why),
                    e);
        }
    }

    /** Refuses a gate that would pass over every group, and so could not fail. */
    public void checkGroups(Results.Outcome baseline) {
        for (GateCondition condition : conditions) {
            GateRequest asked = condition.request();
            if (asked.each() != null && asked.groups(baseline.slices()).count() == 0) {
                throw new InvalidJobException(
                        "Cannot check the gate " + Names.excerpt(asked.gate().name()) + ": no group of " + asked.each()
                                + " has " + Numbers.count(asked.minRows()) + " rows. Lower minRows.");
            }
        }
    }

    /**
     * For each gate, where it is false or has no value, by stress and rising θ. There is an outcome for each of the fit's
     * variants, with the same slices as the baseline.
     */
    public List<List<Results.Failure>> failures(Results.Outcome baseline, Fit fit, List<Results.Outcome> outcomes) {
        if (conditions.isEmpty()) {
            return List.of();
        }
        List<Variant> variants = fit.variants();
        List<Integer> order = IntStream.range(1, variants.size())
                .boxed()
                .sorted(Comparator.comparingDouble(
                        v -> variants.get(v).stress() == null ? variants.get(v).theta() : 0))
                .toList();
        List<Set<Integer>> judged = conditions.stream()
                .map(GateCondition::request)
                .map(asked -> asked.each() == null
                        ? Set.of(Case.WHOLE)
                        : asked.groups(baseline.slices()).boxed().collect(Collectors.toSet()))
                .toList();
        List<Integer> slices =
                judged.stream().flatMap(Set::stream).distinct().sorted().toList();
        List<Case> cases = order.stream()
                .flatMap(v -> slices.stream().map(slice -> new Case(v, slice)))
                .toList();
        List<Row> rows = cases.stream()
                .map(one ->
                        row(one.of(baseline), fit, variants.get(one.variant()), one.of(outcomes.get(one.variant()))))
                .toList();
        List<Row> held = Sql.select(
                        spark.createDataFrame(rows, schema(columns)),
                        conditions.stream()
                                .map(condition -> coalesce(expr(condition.gate().require()), lit(false)))
                                .toList())
                .collectAsList();
        return IntStream.range(0, conditions.size())
                .mapToObj(g -> IntStream.range(0, cases.size())
                        .filter(i -> judged.get(g).contains(cases.get(i).slice())
                                && !held.get(i).getBoolean(g))
                        .mapToObj(i -> failure(
                                conditions.get(g),
                                cases.get(i),
                                baseline,
                                fit,
                                outcomes.get(cases.get(i).variant())))
                        .toList())
                .toList();
    }

    private Row row(Results.Outcome baseline, Fit fit, Variant variant, Results.Outcome outcome) {
        List<@Nullable Object> cells = columns.cells(outcome);
        cells.add(variant.theta());
        cells.add(GateColumns.cell(fit.w2(variant)));
        cells.add(variant.stress());
        cells.add(RowFactory.create(columns.cells(baseline).toArray()));
        return RowFactory.create(cells.toArray());
    }

    private static Results.Failure failure(
            GateCondition condition, Case where, Results.Outcome baseline, Fit fit, Results.Outcome outcome) {
        Variant variant = fit.variants().get(where.variant());
        Map<String, Double> known = new LinkedHashMap<>(Map.of("w2", fit.w2(variant)));
        known.putAll(ResultRecords.figures(where.of(outcome)));
        ResultRecords.figures(where.of(baseline)).forEach((name, value) -> known.put("baseline." + name, value));
        Map<String, Double> values = new LinkedHashMap<>();
        for (String name : condition.names()) {
            Names.match(name, known.keySet()).ifPresent(key -> values.put(key, known.get(key)));
            if (name.matches("(?i)(shapley|classRates)\\..*")
                    && Names.match(name, known.keySet()).isEmpty()) {
                values.put(name, Double.NaN);
            }
        }
        Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
        List<Results.StatisticTarget> statistics = new ArrayList<>();
        variant.moves().stream()
                .flatMap(m -> fit.solved().get(m).goals(variant.position()).stream())
                .filter(Goal::moves)
                .forEach(goal -> {
                    if (goal.kind() == Goal.Kind.QUANTILE) {
                        targets.computeIfAbsent(goal.column(), unused -> new TreeMap<>())
                                .put(goal.level(), goal.target());
                    } else {
                        statistics.add(goal.met(Double.NaN, 0));
                    }
                });
        return new ResultRecords.Failure(
                variant.theta(),
                fit.w2(variant),
                variant.scanned(),
                variant.stress(),
                where.slice() == Case.WHOLE
                        ? null
                        : ResultRecords.group(baseline.slices().get(where.slice())),
                values,
                targets,
                statistics);
    }
}
