package io.qstress.internal.words;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A group in the scenario that affects it most.
 *
 * @param place its place among the slices
 */
public record WorstGroup(ScenarioName scenario, Results.Slice slice, int place, double value) {
    /** A smaller group ranks after all others. */
    public static final int LEAST_ROWS = 30;

    /** The groups in which a metric is ever above 0, worst first. */
    public static List<WorstGroup> ranked(Results results, String metric) {
        // Beside stresses, a scan's far larger moves would hide them.
        List<ResultRecords.Series> sweeps = Lists.filter(
                ResultRecords.series(results),
                own -> own.scanned() == ResultRecords.stresses(results).isEmpty());
        return IntStream.range(0, results.baseline().slices().size())
                .boxed()
                .flatMap(g -> sweeps.stream()
                        .flatMap(sweep -> sweep.scenarios().stream().map(scenario -> of(sweep, scenario, g, metric)))
                        .filter(group -> group.value > 0)
                        .max(Comparator.comparingDouble(WorstGroup::value))
                        .stream())
                .sorted(Comparator.comparing((WorstGroup group) -> group.isSmall())
                        .thenComparingDouble(group -> -group.value))
                .toList();
    }

    private static WorstGroup of(ResultRecords.Series sweep, Results.Scenario scenario, int place, String metric) {
        Results.Slice slice = scenario.outcome().slices().get(place);
        return new WorstGroup(
                ScenarioName.of(sweep, scenario), slice, place, slice.metrics().getOrDefault(metric, Double.NaN));
    }

    boolean isSmall() {
        return isSmall(slice);
    }

    static boolean isSmall(Results.Slice slice) {
        return Math.round(ResultRecords.size(slice)) < LEAST_ROWS;
    }

    public String name() {
        return name(slice);
    }

    /** A group with its column, as in "job = sales". */
    public static String name(Results.Slice slice) {
        return slice.column() + " = " + ResultRecords.group(slice);
    }
}
