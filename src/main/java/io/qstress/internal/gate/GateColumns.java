package io.qstress.internal.gate;

import io.qstress.internal.metric.Metric;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.RowFactory;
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
 * @param challenger the same for any second model
 */
public record GateColumns(
        List<Metric> measured,
        List<String> classes,
        List<String> players,
        @Nullable GateColumns challenger) {
    GateColumns withoutShapley() {
        return new GateColumns(measured, classes, List.of(), challenger);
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
            schema = schema.add(
                    Metrics.CLASS_RATES,
                    classes.isEmpty()
                            ? DataTypes.createMapType(DataTypes.StringType, DataTypes.DoubleType)
                            : numbers(classes));
        }
        schema = players.isEmpty() ? schema : schema.add(Gates.SHAPLEY, numbers(players));
        return challenger == null ? schema : schema.add(ResultRecords.CHALLENGER, challenger.schema());
    }

    private static StructType numbers(List<String> names) {
        return new StructType(names.stream()
                .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true))
                .toArray(StructField[]::new));
    }

    /** All that can be read, by its dotted name. */
    Stream<String> names() {
        return Stream.of(
                        metrics().stream(),
                        players.stream().map(name -> Gates.SHAPLEY + "." + name),
                        classes.stream().map(name -> Metrics.CLASS_RATES + "." + name),
                        Stream.ofNullable(challenger)
                                .flatMap(GateColumns::names)
                                .map(name -> ResultRecords.CHALLENGER + "." + name))
                .flatMap(names -> names);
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
            cells.add(
                    classes.isEmpty()
                            ? rates
                            : RowFactory.create(classes.stream().map(rates::get).toArray()));
        }
        if (!players.isEmpty()) {
            cells.add(RowFactory.create(players.stream()
                    .map(name -> figures.get(prefix + Gates.SHAPLEY + "." + name))
                    .toArray()));
        }
        if (challenger != null) {
            cells.add(RowFactory.create(challenger
                    .cells(figures, prefix + ResultRecords.CHALLENGER + ".")
                    .toArray()));
        }
        return cells;
    }
}
