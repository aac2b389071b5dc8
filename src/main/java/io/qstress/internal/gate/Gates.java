package io.qstress.internal.gate;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/** A job's gates: checks them against what it will measure, and judges them. */
public record Gates(SparkSession spark, List<GateCondition> conditions, GateColumns columns) {
    public static final String SHAPLEY = "shapley";

    /** Whether any gate may need a metric of either model, or {@link #SHAPLEY}, in a scenario. */
    public boolean read(String metric) {
        return conditions.stream().anyMatch(condition -> condition.reads(metric));
    }

    /** Whether any gate may need a metric, in a scenario or in the baseline. */
    public boolean mention(String metric) {
        return conditions.stream().anyMatch(condition -> condition.mentions(metric));
    }

    /** The gates that are about each group of a column. */
    public Gates about(String column) {
        return new Gates(
                spark,
                conditions.stream()
                        .filter(condition -> column.equals(condition.request().each()))
                        .toList(),
                columns);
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
        GateColumns own = condition.request().each() == null ? columns : columns.withoutShapley();
        try {
            Table table = Table.of(spark.createDataFrame(List.of(), new GateTable(spark, own).schema()));
            table.condition(condition.gate().require(), unused -> {});
            table.refuseRandom(condition.gate().require());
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
    public void checkGroups(Results.Outcome baseline, Table table) {
        for (GateCondition condition : conditions) {
            GateRequest asked = condition.request();
            if (asked.each() != null && asked.groups(baseline.slices()).count() == 0) {
                throw new InvalidJobException("Cannot check the gate "
                        + Names.excerpt(asked.gate().name()) + ": no group of " + asked.each() + " has "
                        + Numbers.count(asked.minRows()) + " rows"
                        + (table.weight() == null
                                ? ""
                                : table.weighsAmounts() ? ", counted as effective rows" : ", counted by their weights")
                        + ". Lower minRows"
                        + (table.weight() == null || table.weighsAmounts()
                                ? "."
                                : ", or set input.weightIs = amount if the weights count no rows."));
            }
        }
    }

    /**
     * For each gate, where it is false or has no value, by stress and rising θ. There is an outcome for each of the fit's
     * variants, with the same slices as the baseline.
     */
    public List<List<Results.Failure>> failures(
            Results.Outcome baseline, SolvedStresses fit, List<Results.Outcome> outcomes) {
        return judgements(baseline, fit, outcomes).map(Judgement::failures).toList();
    }

    /** How each gate fares, with no breaking points yet. The outcomes start with the baseline's. */
    public List<ResultRecords.Verdict> verdicts(
            SolvedStresses fit, List<Results.Outcome> outcomes, Influence influence, Consumer<String> warn) {
        return judgements(outcomes.get(0), fit, outcomes)
                .map(judgement -> judgement.verdict(influence, warn))
                .toList();
    }

    private Stream<Judgement> judgements(Results.Outcome baseline, SolvedStresses fit, List<Results.Outcome> outcomes) {
        List<Variant> variants = fit.variants();
        List<Integer> order = IntStream.range(1, variants.size())
                .boxed()
                .sorted(Comparator.comparingDouble(
                        v -> variants.get(v).stress() == null ? variants.get(v).theta() : 0))
                .toList();
        return conditions.stream()
                .map(condition -> new Judgement(
                        new GateTable(spark, columns),
                        condition,
                        order.stream()
                                .flatMap(v -> cases(
                                        condition.request(),
                                        variants.get(v),
                                        fit.w2(variants.get(v)),
                                        outcomes.get(v),
                                        baseline))
                                .toList(),
                        fit));
    }

    /** A group to which new weights leave nothing is no group in that variant. */
    private static Stream<GateCase> cases(
            GateRequest asked, Variant variant, double w2, Results.Outcome now, Results.Outcome baseline) {
        return asked.each() == null
                ? Stream.of(new GateCase(variant, w2, null, now, baseline))
                : asked.groups(baseline.slices())
                        .filter(g -> ResultRecords.size(now.slices().get(g)) > 0)
                        .mapToObj(g -> new GateCase(
                                variant,
                                w2,
                                ResultRecords.group(baseline.slices().get(g)),
                                ResultRecords.outcome(now.slices().get(g)),
                                ResultRecords.outcome(baseline.slices().get(g))));
    }
}
