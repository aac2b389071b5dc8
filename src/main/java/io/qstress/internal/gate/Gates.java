package io.qstress.internal.gate;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** A job's gates: checks them against what it will measure, and judges them.
 *
 * @param manyParts whether the job is an audit, or has both a scan and stresses. A gate on the baseline alone is then judged once, and not in every scenario
 */
public record Gates(
        SparkSession spark,
        List<GateCondition> conditions,
        GateColumns columns,
        FixedFigures fixed,
        boolean manyParts) {
    public static final String SHAPLEY = "shapley";

    /** How the refusal of any gate starts. */
    public static final String REFUSAL = "Cannot check the gate ";

    /** Whether any gate may need a metric of either model, or {@link #SHAPLEY}, in a scenario. */
    public boolean read(String metric) {
        return conditions.stream().anyMatch(condition -> condition.reads(metric));
    }

    /** Whether any gate may need a metric, in a scenario or in the baseline. */
    public boolean mention(String metric) {
        return conditions.stream().anyMatch(condition -> condition.mentions(metric));
    }

    /** The same gates, once any drift has been explained and the directions checked. */
    public Gates with(DriftRecords.@Nullable Explained drift, List<ValidationResults.Reversals> monotone) {
        return new Gates(spark, conditions, columns, fixed.with(drift, monotone), manyParts);
    }

    /** The gates that read some figure of a stress, unlike those that read only fixed figures and the baseline. */
    public Gates ofStresses() {
        return new Gates(
                spark, Lists.filter(conditions, condition -> !readsOnlyFixed(condition)), columns, fixed, manyParts);
    }

    private boolean readsOnlyFixed(GateCondition condition) {
        Stream<String> ofStress = Stream.concat(
                Stream.of("theta", GateCase.W2, "stress", SHAPLEY, ValidationRecords.FAIRNESS),
                Stream.concat(Stream.of(columns), Stream.ofNullable(columns.challenger()))
                        .flatMap(own -> own.measured().stream())
                        .map(Metric::name));
        return (manyParts || !fixed.neededBy(condition).isEmpty()) && ofStress.noneMatch(condition::reads);
    }

    /** The gates that are about each group of a column. */
    public Gates about(String column) {
        Predicate<GateCondition> isAbout =
                condition -> column.equals(condition.request().each());
        return new Gates(spark, Lists.filter(conditions, isAbout), columns, fixed, manyParts);
    }

    /** Whether any gate that is about groups may need a metric. */
    public boolean readInGroups(String metric) {
        return conditions.stream().anyMatch(condition -> condition.request().each() != null && condition.reads(metric));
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
        GateColumns own = condition.request().each() == null ? columns : columns.ofGroup();
        FixedFigures ofDrift = condition.request().each() == null ? fixed : FixedFigures.NONE;
        try {
            Table table = Table.of(spark.createDataFrame(
                    List.of(), new GateTable(spark, own, ofDrift.neededBy(condition), manyParts).schema()));
            table.condition(condition.gate().require(), unused -> {});
            table.refuseRandom(condition.gate().require());
        } catch (InvalidJobException e) {
            List<String> known = new ArrayList<>(List.of("theta", "w2", "stress"));
            known.addAll(own.names());
            known.addAll(ofDrift.driftNames());
            String why = String.valueOf(e.getMessage());
            String reason = condition.names().stream()
                    .map(GateCondition::ofScenario)
                    .filter(name -> Names.match(name, known).isEmpty()
                            && Stream.of(name.split("\\.", -1)).anyMatch(part -> why.contains("`" + part + "`")))
                    .findFirst()
                    .map(unknown -> (own.equals(columns) && ofDrift.equals(fixed) ? "this job" : "a group")
                            + " has no metric \"" + unknown + "\". " + Names.suggest(unknown, known))
                    .orElse(why);
            throw new InvalidJobException(
                    REFUSAL + Names.excerpt(condition.gate().name()) + ": " + reason, e);
        }
    }

    /** In a job that has a later table and no stress, warns of each gate that reads nothing of the later table. */
    public void checkReadDrift(Consumer<String> warn) {
        Lists.filter(
                        conditions,
                        condition -> fixed.neededBy(condition).isEmpty()
                                && condition.names().stream()
                                        .allMatch(name -> name.equals(GateCondition.ofScenario(name))))
                .forEach(
                        condition -> warn.accept(
                                "The gate " + Names.excerpt(condition.gate().name())
                                        + " reads the input alone, and says nothing of the later table. For that table's figure, write drift.METRIC."));
    }

    /** Refuses a gate that would pass over every group, and so could not fail. */
    public void checkGroups(Results.Outcome baseline, Table table) {
        for (GateCondition condition : conditions) {
            GateRequest asked = condition.request();
            if (asked.each() != null && asked.groups(baseline.slices()).count() == 0) {
                boolean counts = table.weight() != null && !table.weighsAmounts();
                String counted = counts
                        ? ", counted by their weights"
                        : table.weighsAmounts() ? ", counted as effective rows" : "";
                throw new InvalidJobException(
                        REFUSAL + Names.excerpt(asked.gate().name()) + ": no group of " + asked.each()
                                + " has " + Numbers.count(asked.minRows()) + " rows" + counted + ". Lower minRows"
                                + (counts ? ", or set input.weightIs = amount if the weights count no rows." : "."));
            }
        }
    }

    /** For each of some outcomes, whether all the conditions are true of it. They must read nothing but metrics. */
    public List<Boolean> hold(Results.Outcome baseline, List<Results.Outcome> outcomes) {
        List<GateTable.Trial> trials = Lists.map(
                outcomes,
                outcome -> new GateTable.Trial(
                        new GateCase(Variant.BASELINE, Double.NaN, null, outcome, baseline, FixedFigures.NONE)));
        List<List<GateTable.Answer>> answers = Lists.map(
                conditions,
                condition -> new GateTable(spark, columns, FixedFigures.NONE, false).answers(condition, trials));
        return Lists.indexed(trials.size(), t -> answers.stream().allMatch(own -> own.get(t) == GateTable.Answer.TRUE));
    }

    /** Each gate on a fit's variants. There is an outcome for each variant, with the same slices as the baseline. */
    public List<Judgement> judgements(Results.Outcome baseline, SolvedStresses fit, List<Results.Outcome> outcomes) {
        List<Variant> variants = fit.variants();
        List<Integer> order = IntStream.range(1, variants.size())
                .boxed()
                .sorted(Comparator.comparing((Integer v) -> variants.get(v).scanned() != null)
                        .thenComparingDouble(v -> variants.get(v).stress() == null
                                ? variants.get(v).theta()
                                : 0))
                .toList();
        return Lists.map(conditions, condition -> {
            List<GateCase> cases = new ArrayList<>();
            FixedFigures needed = fixed.neededBy(condition);
            for (int v : order.isEmpty() || readsOnlyFixed(condition) ? List.of(0) : order) {
                GateCase whole =
                        new GateCase(variants.get(v), fit.w2(variants.get(v)), null, outcomes.get(v), baseline, needed);
                cases.addAll(condition.request().each() == null ? List.of(whole) : whole.groups(condition.request()));
            }
            return new Judgement(new GateTable(spark, columns, needed, manyParts), condition, cases, fit);
        });
    }
}
