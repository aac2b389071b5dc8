package io.qstress.internal.audit;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.results.Reported;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.FittedColumn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Checks gates. Spark SQL evaluates them on the driver, over a small table with a row for each scenario. */
final class Gates {
    private static final Pattern NAME = Pattern.compile(
            "(?:[\\p{L}_]\\w*|`(?:[^`]|``)*`)(?:\\.(?:\\w+|`(?:[^`]|``)*`)|\\['[^']*'])*",
            Pattern.UNICODE_CHARACTER_CLASS);
    private static final Pattern RATE_BOUND = Pattern.compile(
            "(?i)(?:^|\\bAND\\b|\\bOR\\b)\\s*(?:flipRate|positiveRate|accuracy|auc)\\s*[<>]=?\\s*(\\d+(?:\\.\\d*)?)\\s*(?=$|AND\\b|OR\\b)");

    /** One scenario, as a gate sees it. */
    record Point(
            double theta,
            double w2,
            @Nullable String scanned,
            Results.Outcome outcome,
            Map<String, Map<Double, Double>> targets) {
        static Point of(
                double theta,
                double w2,
                @Nullable String scanned,
                Results.Outcome outcome,
                List<FittedColumn> columns,
                int t) {
            Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
            for (FittedColumn column : columns) {
                Curve curve = column.projected(t).curve();
                IntStream.range(0, curve.levels.length)
                        .filter(k -> curve.targets[k] != curve.observed[k])
                        .forEach(k -> targets.computeIfAbsent(column.plan().column(), unused -> new TreeMap<>())
                                .put(curve.levels[k], curve.targets[k]));
            }
            return new Point(theta, w2, scanned, outcome, targets);
        }
    }

    private final SparkSession spark;
    private final List<Gate> gates;
    private final List<String> metrics;
    private final List<String> players;
    private final List<String> classes;
    private final StructType outcome;
    private final StructType schema;

    /** Refuses a gate that reads anything but what this model and study will give. */
    Gates(SparkSession spark, List<Gate> gates, @Nullable Examiner examiner) {
        this.spark = spark;
        this.gates = gates;
        metrics = examiner == null ? List.of() : List.copyOf(Metrics.names(examiner.question()));
        players = examiner == null ? List.of() : examiner.players();
        classes = examiner == null ? List.of() : examiner.model().meaning().classes();
        StructType fields = numbers(metrics);
        if (examiner != null && examiner.question().task() == Task.MULTICLASS) {
            // Known classes make a struct, so that a misspelt one is caught at once.
            fields = fields.add(
                    Metrics.CLASS_RATES,
                    classes.isEmpty()
                            ? DataTypes.createMapType(DataTypes.StringType, DataTypes.DoubleType)
                            : numbers(classes));
        }
        outcome = players.isEmpty() ? fields : fields.add("shapley", numbers(players));
        schema = outcome.add("theta", DataTypes.DoubleType)
                .add("w2", DataTypes.DoubleType)
                .add("baseline", outcome);
        gates.forEach(this::check);
    }

    private static StructType numbers(List<String> names) {
        return new StructType(names.stream()
                .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true))
                .toArray(StructField[]::new));
    }

    private void check(Gate gate) {
        Dataset<Row> none = spark.createDataFrame(List.of(), schema);
        try {
            Table.of(none).condition(gate.require(), unused -> {});
        } catch (InvalidJobException e) {
            List<String> known = new ArrayList<>(List.of("theta", "w2"));
            Stream.of(
                            metrics.stream(),
                            players.stream().map(name -> "shapley." + name),
                            classes.stream().map(name -> Metrics.CLASS_RATES + "." + name))
                    .flatMap(names -> names)
                    .forEach(known::add);
            String why = String.valueOf(e.getMessage());
            String unknown = names(gate).stream()
                    .map(name -> name.replaceFirst("(?i)^baseline\\.", ""))
                    .filter(name -> Names.match(name, known).isEmpty()
                            && why.contains("`" + name.substring(name.lastIndexOf('.') + 1) + "`"))
                    .findFirst()
                    .orElse(null);
            throw new InvalidJobException(
                    "Cannot check the gate " + Names.excerpt(gate.name()) + ": "
                            + (unknown == null
                                    ? why
                                    : "this job has no metric \"" + unknown + "\". " + Names.suggest(unknown, known)),
                    e);
        }
    }

    /** The dotted names in a gate's condition. */
    private static List<String> names(Gate gate) {
        return NAME.matcher(gate.require())
                .results()
                .map(name -> name.group()
                        .replaceAll("\\['([^']*)']", ".$1")
                        .replaceAll("`((?:[^`]|``)*)`", "$1")
                        .replace("``", "`"))
                .distinct()
                .toList();
    }

    /** A warning for each gate that seems to give a rate in percent. */
    List<String> cautions() {
        return gates.stream()
                .filter(gate -> RATE_BOUND
                        .matcher(gate.require())
                        .results()
                        .anyMatch(bound -> Double.parseDouble(bound.group(1)) > 1))
                .map(gate -> "The gate " + Names.excerpt(gate.name())
                        + " compares a rate with a number above 1. Rates are fractions: write 5% as 0.05.")
                .toList();
    }

    List<Gate> all() {
        return gates;
    }

    /** The classes whose rates a gate reads. */
    static Stream<String> classes(Gate gate) {
        return names(gate).stream()
                .map(Pattern.compile("(?is)(?:baseline\\.)?" + Metrics.CLASS_RATES + "\\.(.*)")::matcher)
                .filter(Matcher::matches)
                .map(name -> name.group(1));
    }

    static boolean readsShapley(Gate gate) {
        return names(gate).stream()
                .anyMatch(name -> name.toLowerCase(Locale.ROOT).startsWith("shapley."));
    }

    /** For each gate, the points at which it is false or has no value. */
    List<List<Results.Failure>> failures(Results.Outcome baseline, List<Point> points) {
        if (gates.isEmpty()) {
            return List.of();
        }
        Row base = RowFactory.create(cells(baseline).toArray());
        List<Row> rows = points.stream()
                .map(point -> RowFactory.create(
                        Stream.concat(cells(point.outcome()).stream(), Stream.of(point.theta(), point.w2(), base))
                                .toArray()))
                .toList();
        List<Row> held = spark.createDataFrame(rows, schema)
                .select(gates.stream()
                        .map(gate -> coalesce(expr(gate.require()), lit(false)))
                        .toArray(Column[]::new))
                .collectAsList();
        return IntStream.range(0, gates.size())
                .mapToObj(g -> IntStream.range(0, points.size())
                        .filter(i -> !held.get(i).getBoolean(g))
                        .mapToObj(i -> failure(gates.get(g), baseline, points.get(i)))
                        .toList())
                .toList();
    }

    /** NaN becomes null, since Spark SQL would take it for the greatest number. */
    private List<@Nullable Object> cells(Results.Outcome found) {
        Function<@Nullable Double, @Nullable Object> cell = value -> value == null || value.isNaN() ? null : value;
        List<@Nullable Object> cells = new ArrayList<>(
                metrics.stream().map(found.metrics()::get).map(cell).toList());
        String prefix = Metrics.CLASS_RATES + ".";
        if (List.of(outcome.fieldNames()).contains(Metrics.CLASS_RATES)) {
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

    private static Results.Failure failure(Gate gate, Results.Outcome baseline, Point point) {
        Map<String, Double> known = new LinkedHashMap<>(Map.of("w2", point.w2()));
        BiConsumer<String, Results.Outcome> add = (prefix, found) -> {
            found.metrics().forEach((name, value) -> known.put(prefix + name, value));
            found.shapley().forEach((name, value) -> known.put(prefix + "shapley." + name, value));
        };
        add.accept("", point.outcome());
        add.accept("baseline.", baseline);
        Map<String, Double> values = new LinkedHashMap<>();
        for (String name : names(gate)) {
            Names.match(name, known.keySet()).ifPresent(key -> values.put(key, known.get(key)));
            if (name.matches("(?i)(shapley|classRates)\\..*")
                    && Names.match(name, known.keySet()).isEmpty()) {
                values.put(name, Double.NaN);
            }
        }
        return new Reported.Failure(point.theta(), point.w2(), point.scanned(), values, point.targets());
    }
}
