package io.qstress.internal.gate;

import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * What a gate can read of one model, as the columns of a small table.
 *
 * @param measured the metrics that the model will have
 * @param classes its classes, where it names them
 * @param players the inputs that will have Shapley effects
 * @param compared the columns whose groups' decisions are compared
 * @param directed the columns whose direction is stated
 * @param challenger what a gate can read of the second model, if there is one
 */
public record GateColumns(
        List<Metric> measured,
        List<String> classes,
        List<String> players,
        List<String> compared,
        List<String> directed,
        @Nullable GateColumns challenger) {
    private static final List<String> OF_FAIRNESS =
            List.of(ValidationRecords.APPROVAL_RATIO, ValidationRecords.ODDS_GAP);

    /** What a gate on each group can read. */
    GateColumns ofGroup() {
        return new GateColumns(
                measured, classes, List.of(), List.of(), List.of(), challenger == null ? null : challenger.ofGroup());
    }

    private List<String> metrics() {
        return measured.stream()
                .map(Metric::name)
                .filter(name -> !name.equals(Metrics.CLASS_RATES))
                .toList();
    }

    private boolean byClass() {
        return measured.stream().anyMatch(metric -> metric.name().equals(Metrics.CLASS_RATES));
    }

    StructType schema() {
        StructType schema = numbers(metrics());
        if (byClass()) {
            // Known classes make a struct, so that a misspelt one is caught at once.
            DataType anyClass = DataTypes.createMapType(DataTypes.StringType, DataTypes.DoubleType);
            schema = schema.add(Metrics.CLASS_RATES, classes.isEmpty() ? anyClass : numbers(classes));
        }
        schema = players.isEmpty() ? schema : schema.add(Gates.SHAPLEY, numbers(players));
        if (!compared.isEmpty()) {
            schema = schema.add(
                    ValidationRecords.FAIRNESS,
                    new StructType(compared.stream()
                            .map(name -> DataTypes.createStructField(name, numbers(OF_FAIRNESS), true))
                            .toArray(StructField[]::new)));
        }
        schema = directed.isEmpty() ? schema : schema.add(ValidationRecords.MONOTONE, numbers(directed));
        return challenger == null ? schema : schema.add(ResultRecords.CHALLENGER, challenger.schema());
    }

    private static StructType numbers(List<String> names) {
        return new StructType(names.stream()
                .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true))
                .toArray(StructField[]::new));
    }

    /** The names of the figures that every scenario has. */
    public List<String> ofScenario() {
        List<String> own = new GateColumns(measured, classes, List.of(), compared, List.of(), null).names();
        return challenger == null
                ? own
                : Lists.concat(own, Lists.map(challenger.ofScenario(), name -> ResultRecords.CHALLENGER + "." + name));
    }

    /** The dotted name of each figure that a gate can read. */
    List<String> names() {
        List<String> names = new ArrayList<>(metrics());
        players.forEach(name -> names.add(Gates.SHAPLEY + "." + name));
        classes.forEach(name -> names.add(Metrics.CLASS_RATES + "." + name));
        compared.forEach(column ->
                OF_FAIRNESS.forEach(name -> names.add(ValidationRecords.FAIRNESS + "." + column + "." + name)));
        directed.forEach(column -> names.add(ValidationRecords.MONOTONE + "." + column));
        if (challenger != null) {
            challenger.names().forEach(name -> names.add(ResultRecords.CHALLENGER + "." + name));
        }
        return names;
    }

    /** NaN becomes null, since Spark SQL would take it for the greatest number. */
    static @Nullable Object cell(@Nullable Double value) {
        return value == null || value.isNaN() ? null : value;
    }

    /** The cells of the figures whose names start with a prefix. */
    List<@Nullable Object> cells(Map<String, Double> figures, String prefix) {
        List<@Nullable Object> cells = new ArrayList<>();
        metrics().forEach(name -> cells.add(cell(figures.get(prefix + name))));
        if (byClass()) {
            String family = prefix + Metrics.CLASS_RATES + ".";
            Map<String, @Nullable Object> rates = new HashMap<>();
            figures.forEach((name, value) -> {
                if (name.startsWith(family)) {
                    rates.put(name.substring(family.length()), cell(value));
                }
            });
            cells.add(classes.isEmpty() ? rates : struct(classes.stream().map(rates::get)));
        }
        if (!players.isEmpty()) {
            cells.add(struct(players.stream().map(name -> figures.get(prefix + Gates.SHAPLEY + "." + name))));
        }
        if (!compared.isEmpty()) {
            cells.add(struct(compared.stream()
                    .map(column -> struct(OF_FAIRNESS.stream()
                            .map(name -> cell(
                                    figures.get(prefix + ValidationRecords.FAIRNESS + "." + column + "." + name)))))));
        }
        if (!directed.isEmpty()) {
            cells.add(struct(directed.stream()
                    .map(column -> cell(figures.get(prefix + ValidationRecords.MONOTONE + "." + column)))));
        }
        if (challenger != null) {
            cells.add(struct(challenger.cells(figures, prefix + ResultRecords.CHALLENGER + ".").stream()));
        }
        return cells;
    }

    private static Row struct(Stream<?> cells) {
        return RowFactory.create(cells.toArray());
    }
}
