package io.qstress.internal.gate;

import io.qstress.internal.results.DriftRecords;
import io.qstress.internal.text.Lists;
import java.util.Collection;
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

/**
 * The figures of a drift as gates read them. They are the same under every stress and θ.
 *
 * @param paths the parts of each figure's name, after {@code drift}
 * @param values by the whole name. There is none before the run, and a figure that stays away has no value
 * @param errors the bounds on the errors of those that are not exact
 * @param unsure the names of those that are unsure parts
 */
public record DriftFigures(
        List<List<String>> paths, Map<String, Double> values, Map<String, Double> errors, Set<String> unsure) {
    public static final DriftFigures NONE = of(List.of());

    /** The figures that a run will give. */
    public static DriftFigures of(List<List<String>> paths) {
        return new DriftFigures(paths, Map.of(), Map.of(), Set.of());
    }

    /** The same, with what the run has found. */
    public DriftFigures with(DriftRecords.Explained found) {
        return new DriftFigures(
                paths, DriftRecords.figures(found), DriftRecords.errors(found), DriftRecords.unsure(found));
    }

    private static String name(List<String> path) {
        return DriftRecords.DRIFT + "." + String.join(".", path);
    }

    List<String> names() {
        return Lists.map(paths, DriftFigures::name);
    }

    /** Only the figures that a gate may need, since a job may have thousands. Each has a value, if only NaN. */
    DriftFigures neededBy(GateCondition condition) {
        List<List<String>> needed = Lists.filter(paths, path -> condition.needs(name(path)));
        Map<String, Double> own = new LinkedHashMap<>();
        needed.forEach(path -> own.put(name(path), values.getOrDefault(name(path), Double.NaN)));
        Map<String, Double> bounds = new LinkedHashMap<>(errors);
        bounds.keySet().retainAll(own.keySet());
        return new DriftFigures(
                needed,
                own,
                bounds,
                own.keySet().stream().filter(unsure::contains).collect(Collectors.toSet()));
    }

    boolean isEmpty() {
        return paths.isEmpty();
    }

    /** A struct within which each path leads to a number. */
    StructType schema() {
        return schema(paths, 0);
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
    Row row(Map<String, Double> figures) {
        return row(paths, 0, figures);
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
