package io.qstress.internal.gate;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.move.Fit;
import io.qstress.internal.move.Variant;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Judges gates. Spark SQL evaluates them on the driver, over a small table with a row for each scenario. */
public final class Gates {
    public static final String SHAPLEY = "shapley";

    private final SparkSession spark;
    private final List<GateCondition> conditions;
    private final List<String> metrics;
    private final List<String> players;
    private final List<String> classes;
    private final boolean byClass;
    private final StructType schema;

    /**
     * @param measured the metrics that the job will have
     * @param players the inputs that will have Shapley effects
     * @param classes the model's classes, where it names them
     */
    public Gates(
            SparkSession spark,
            List<GateCondition> conditions,
            List<Metric> measured,
            List<String> players,
            List<String> classes) {
        this.spark = spark;
        this.conditions = conditions;
        this.players = players;
        this.classes = classes;
        metrics = measured.stream()
                .map(Metric::name)
                .filter(name -> !name.equals(Metrics.CLASS_RATES))
                .toList();
        byClass = metrics.size() < measured.size();
        StructType outcome = numbers(metrics);
        if (byClass) {
            // Known classes make a struct, so that a misspelt one is caught at once.
            outcome = outcome.add(
                    Metrics.CLASS_RATES,
                    classes.isEmpty()
                            ? DataTypes.createMapType(DataTypes.StringType, DataTypes.DoubleType)
                            : numbers(classes));
        }
        outcome = players.isEmpty() ? outcome : outcome.add(SHAPLEY, numbers(players));
        schema = outcome.add("theta", DataTypes.DoubleType)
                .add("w2", DataTypes.DoubleType)
                .add("baseline", outcome);
    }

    private static StructType numbers(List<String> names) {
        return new StructType(names.stream()
                .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true))
                .toArray(StructField[]::new));
    }

    public List<GateCondition> conditions() {
        return conditions;
    }

    /** Whether any gate may need a metric, or {@link #SHAPLEY}, in a scenario. */
    public boolean read(String metric) {
        return conditions.stream().anyMatch(condition -> condition.reads(metric));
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
        try {
            Table.of(spark.createDataFrame(List.of(), schema))
                    .condition(condition.gate().require(), unused -> {});
        } catch (InvalidJobException e) {
            List<String> known = Stream.of(
                            Stream.of("theta", "w2"),
                            metrics.stream(),
                            players.stream().map(name -> SHAPLEY + "." + name),
                            classes.stream().map(name -> Metrics.CLASS_RATES + "." + name))
                    .flatMap(names -> names)
                    .toList();
            String why = String.valueOf(e.getMessage());
            throw new InvalidJobException(
                    "Cannot check the gate " + Names.excerpt(condition.gate().name()) + ": "
                            + condition.names().stream()
                                    .map(GateCondition::ofScenario)
                                    .filter(name -> Names.match(name, known).isEmpty()
                                            && why.contains("`" + name.substring(name.lastIndexOf('.') + 1) + "`"))
                                    .findFirst()
                                    .map(unknown -> "this job has no metric \"" + unknown + "\". "
                                            + Names.suggest(unknown, known))
                                    .orElse(why),
                    e);
        }
    }

    /**
     * For each gate, the variants in which it is false or has no value, by rising θ. There is an outcome for each of
     * the fit's variants.
     */
    public List<List<Results.Failure>> failures(Results.Outcome baseline, Fit fit, List<Results.Outcome> outcomes) {
        if (conditions.isEmpty()) {
            return List.of();
        }
        List<Variant> variants = fit.variants();
        List<Integer> places = IntStream.range(1, variants.size())
                .boxed()
                .sorted(Comparator.comparingDouble(v -> variants.get(v).theta()))
                .toList();
        Row base = RowFactory.create(cells(baseline).toArray());
        List<Row> rows = places.stream()
                .map(v -> RowFactory.create(Stream.concat(
                                cells(outcomes.get(v)).stream(),
                                Stream.of(variants.get(v).theta(), fit.w2(variants.get(v)), base))
                        .toArray()))
                .toList();
        List<Row> held = Sql.select(
                        spark.createDataFrame(rows, schema),
                        conditions.stream()
                                .map(condition -> coalesce(expr(condition.gate().require()), lit(false)))
                                .toList())
                .collectAsList();
        return IntStream.range(0, conditions.size())
                .mapToObj(g -> IntStream.range(0, places.size())
                        .filter(i -> !held.get(i).getBoolean(g))
                        .map(places::get)
                        .mapToObj(v -> failure(conditions.get(g), baseline, fit, variants.get(v), outcomes.get(v)))
                        .toList())
                .toList();
    }

    /** NaN becomes null, since Spark SQL would take it for the greatest number. */
    private List<@Nullable Object> cells(Results.Outcome found) {
        Function<@Nullable Double, @Nullable Object> cell = value -> value == null || value.isNaN() ? null : value;
        List<@Nullable Object> cells = new ArrayList<>(
                metrics.stream().map(found.metrics()::get).map(cell).toList());
        String prefix = Metrics.CLASS_RATES + ".";
        if (byClass) {
            Map<String, @Nullable Object> rates = new HashMap<>();
            found.metrics().forEach((name, value) -> {
                if (name.startsWith(prefix)) {
                    rates.put(name.substring(prefix.length()), cell.apply(value));
                }
            });
            cells.add(
                    classes.isEmpty()
                            ? rates
                            : RowFactory.create(classes.stream().map(rates::get).toArray()));
        }
        if (!players.isEmpty()) {
            cells.add(
                    RowFactory.create(players.stream().map(found.shapley()::get).toArray()));
        }
        return cells;
    }

    private static Results.Failure failure(
            GateCondition condition, Results.Outcome baseline, Fit fit, Variant variant, Results.Outcome outcome) {
        Map<String, Double> known = new LinkedHashMap<>(Map.of("w2", fit.w2(variant)));
        BiConsumer<String, Results.Outcome> add = (prefix, found) -> {
            found.metrics().forEach((name, value) -> known.put(prefix + name, value));
            found.shapley().forEach((name, value) -> known.put(prefix + SHAPLEY + "." + name, value));
        };
        add.accept("", outcome);
        add.accept("baseline.", baseline);
        Map<String, Double> values = new LinkedHashMap<>();
        for (String name : condition.names()) {
            Names.match(name, known.keySet()).ifPresent(key -> values.put(key, known.get(key)));
            if (name.matches("(?i)(shapley|classRates)\\..*")
                    && Names.match(name, known.keySet()).isEmpty()) {
                values.put(name, Double.NaN);
            }
        }
        Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
        variant.moves()
                .forEach(m -> targets.put(
                        fit.fitted().all().get(m).column(), fit.solved().get(m).targets(variant.position())));
        targets.values().removeIf(Map::isEmpty);
        return new ResultRecords.Failure(variant.theta(), fit.w2(variant), variant.scanned(), values, targets);
    }
}
