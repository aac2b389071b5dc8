package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A group in the scenario that affects it most.
 *
 * @param sweep the stress, or the scanned column, or else the empty name
 * @param place its place among the slices
 */
record WorstGroup(String sweep, Results.Scenario scenario, int place, double value) {
    /** A smaller group ranks after all others. */
    static final int LEAST_ROWS = 30;

    /** The groups in which a metric is ever above 0, worst first. */
    static List<WorstGroup> ranked(Results results, String metric) {
        // Beside stresses, a scan's far larger moves would hide them.
        List<ResultRecords.Series> sweeps = Lists.filter(
                ResultRecords.series(results),
                own -> own.scanned() == ResultRecords.stresses(results).isEmpty());
        return IntStream.range(0, results.baseline().slices().size())
                .boxed()
                .flatMap(g -> sweeps.stream()
                        .flatMap(sweep ->
                                sweep.scenarios().stream().map(scenario -> of(sweep.name(), scenario, g, metric)))
                        .filter(group -> group.value > 0)
                        .max(Comparator.comparingDouble(WorstGroup::value))
                        .stream())
                .sorted(Comparator.comparing((WorstGroup group) -> group.isSmall())
                        .thenComparingDouble(group -> -group.value))
                .toList();
    }

    private static WorstGroup of(String sweep, Results.Scenario scenario, int place, String metric) {
        Results.Slice slice = scenario.outcome().slices().get(place);
        return new WorstGroup(sweep, scenario, place, slice.metrics().getOrDefault(metric, Double.NaN));
    }

    Results.Slice slice() {
        return scenario.outcome().slices().get(place);
    }

    boolean isSmall() {
        return isSmall(slice());
    }

    static boolean isSmall(Results.Slice slice) {
        return Math.round(ResultRecords.size(slice)) < LEAST_ROWS;
    }

    String name() {
        return slice().column() + " = " + ResultRecords.group(slice());
    }
}
