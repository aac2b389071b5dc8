package io.qstress.internal.gate;

import io.qstress.api.ValidationResults;
import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * The figures that are the same under every stress and θ, as gates read them: those of a drift, and the violation rates of {@code monotone}.
 *
 * @param paths the parts of each figure's name
 * @param values by the whole name. There is none before the run, and a figure that stays away has no value
 * @param errors the bounds on the errors of those that are not exact
 * @param unsure the names of those that are unsure parts
 */
public record FixedFigures(
        List<List<String>> paths, Map<String, Double> values, Map<String, Double> errors, Set<String> unsure) {
    public static final FixedFigures NONE = of(List.of(), List.of());

    /** The figures that a run will give, from the drift's paths after {@code drift}, and the columns whose direction is stated. */
    public static FixedFigures of(List<List<String>> ofDrift, List<String> monotone) {
        List<List<String>> paths =
                new ArrayList<>(Lists.map(ofDrift, path -> Lists.concat(List.of(DriftRecords.DRIFT), path)));
        for (String prefix : List.of("", GateCondition.BASELINE)) {
            for (String model : List.of("", ResultRecords.CHALLENGER + ".")) {
                monotone.forEach(column -> paths.add(List.of(prefix + model + ValidationRecords.MONOTONE, column)));
            }
        }
        return new FixedFigures(paths, Map.of(), Map.of(), Set.of());
    }

    /** The same, with what the run has found. */
    public FixedFigures with(DriftRecords.@Nullable Explained drift, List<ValidationResults.Reversals> monotone) {
        Map<String, Double> found = new HashMap<>(DriftRecords.figures(drift));
        ValidationRecords.figures(monotone)
                .forEach((name, rate) -> found.putAll(Map.of(name, rate, GateCondition.BASELINE + name, rate)));
        return drift == null
                ? new FixedFigures(paths, found, Map.of(), Set.of())
                : new FixedFigures(paths, found, DriftRecords.errors(drift), DriftRecords.unsure(drift));
    }

    private static String name(List<String> path) {
        return String.join(".", path);
    }

    /** Those of the drift. The others have their place among the {@link GateColumns}. */
    private List<List<String>> ofDrift() {
        return Lists.filter(paths, path -> path.get(0).equals(DriftRecords.DRIFT));
    }

    boolean hasDrift() {
        return !ofDrift().isEmpty();
    }

    List<String> driftNames() {
        return Lists.map(ofDrift(), FixedFigures::name);
    }

    /** Only the figures that a gate may need, since a job may have thousands. Each has a value, if only NaN. */
    FixedFigures neededBy(GateCondition condition) {
        List<List<String>> needed = Lists.filter(paths, path -> condition.needs(name(path)));
        Map<String, Double> own = new LinkedHashMap<>();
        needed.forEach(path -> own.put(name(path), values.getOrDefault(name(path), Double.NaN)));
        Map<String, Double> bounds = new LinkedHashMap<>(errors);
        bounds.keySet().retainAll(own.keySet());
        return new FixedFigures(
                needed,
                own,
                bounds,
                own.keySet().stream().filter(unsure::contains).collect(Collectors.toSet()));
    }

    boolean isEmpty() {
        return paths.isEmpty();
    }

    /** A struct within which each of the drift's paths leads to a number. */
    StructType driftSchema() {
        return schema(ofDrift(), 1);
    }

    private static StructType schema(List<List<String>> paths, int depth) {
        return new StructType(families(paths, depth).stream()
                .map(family -> DataTypes.createStructField(
                        family.get(0).get(depth),
                        isFigure(family, depth) ? DataTypes.DoubleType : schema(family, depth + 1),
                        true))
                .toArray(StructField[]::new));
    }

    /** That struct's cells, from some figures by name. */
    Row driftRow(Map<String, Double> figures) {
        return row(ofDrift(), 1, figures);
    }

    private static Row row(List<List<String>> paths, int depth, Map<String, Double> figures) {
        return RowFactory.create(families(paths, depth).stream()
                .map(family -> isFigure(family, depth)
                        ? GateColumns.cell(figures.get(name(family.get(0))))
                        : row(family, depth + 1, figures))
                .toArray());
    }

    private static Collection<List<List<String>>> families(List<List<String>> paths, int depth) {
        return paths.stream()
                .collect(Collectors.groupingBy(path -> path.get(depth), LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private static boolean isFigure(List<List<String>> family, int depth) {
        return family.get(0).size() == depth + 1;
    }
}
