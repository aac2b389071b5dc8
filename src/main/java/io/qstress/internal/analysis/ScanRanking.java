package io.qstress.internal.analysis;

import io.qstress.api.Results;
import io.qstress.api.Task;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Ranks a scan's columns by how far each takes a metric, and tells the direction.
 *
 * @param directed the figure whose direction is told, if there is one
 */
public record ScanRanking(String metric, @Nullable String directed) {
    /** A change below this share of the largest says nothing of the direction. */
    private static final double NOTABLE = 0.05;

    /**
     * @param asked the metric that the user names, if any
     * @param figures the names of all that the job measures
     */
    public static ScanRanking of(@Nullable String asked, List<String> figures, List<ModelTask> tasks) {
        String metric =
                asked == null ? tasks.get(0).effectMetric() : Names.find("for scan.metric the metric", asked, figures);
        boolean ofFirst = Metrics.ofFirstModel(metric).equals(metric);
        String mean = tasks.get(ofFirst ? 0 : 1).type() == Task.MULTICLASS
                ? null
                : (ofFirst ? "" : ResultRecords.CHALLENGER + ".") + "mean";
        return new ScanRanking(metric, Metrics.isZeroAtBaseline(metric) ? mean : metric);
    }

    /** Each column's scenarios as a part of the results, largest effect first. */
    public List<Results.Scanned> ranked(
            ColumnScan.Outcome scan, Map<String, List<Results.Scenario>> columns, Results.Outcome baseline) {
        return columns.entrySet().stream()
                .<Results.Scanned>map(column -> new ResultRecords.Scanned(
                        column.getKey(),
                        metric,
                        largest(changes(metric, column.getValue(), baseline)),
                        directed == null
                                ? null
                                : direction(
                                        column.getValue(),
                                        changes(directed, column.getValue(), baseline),
                                        scan.falling().contains(column.getKey())),
                        scan.categories().get(column.getKey()),
                        column.getValue()))
                .sorted(Comparator.comparingDouble(scanned -> -scanned.effect()))
                .toList();
    }

    /** How far each scenario takes a figure from the baseline's. */
    public static double[] changes(String figure, List<Results.Scenario> scenarios, Results.Outcome baseline) {
        double before = Metrics.isZeroAtBaseline(figure)
                ? 0
                : ResultRecords.figures(baseline).getOrDefault(figure, Double.NaN);
        return Numbers.array(
                scenarios,
                scenario -> ResultRecords.figures(scenario.outcome()).getOrDefault(figure, Double.NaN) - before);
    }

    /** The scenario in which a scanned column has its effect. */
    public static Results.Scenario furthest(Results.Scanned scanned, Results.Outcome baseline) {
        double[] changes = changes(scanned.metric(), scanned.scenarios(), baseline);
        return IntStream.range(0, changes.length)
                .filter(t -> Math.abs(changes[t]) == scanned.effect())
                .mapToObj(scanned.scenarios()::get)
                .reduce((a, b) -> b.w2() < a.w2() ? a : b)
                .orElse(scanned.scenarios().get(changes.length - 1));
    }

    private static double largest(double[] changes) {
        return Arrays.stream(changes)
                .map(Math::abs)
                .filter(Double::isFinite)
                .max()
                .orElse(Double.NaN);
    }

    private String direction(List<Results.Scenario> scenarios, double[] changes, boolean falling) {
        double level =
                Math.abs(ResultRecords.figures(scenarios.get(0).outcome()).getOrDefault(directed, 0.0));
        // Sums in another order differ in their last digits.
        double least = Math.max(NOTABLE * largest(changes), 1e-12 * level);
        Set<Boolean> rises = IntStream.range(0, changes.length)
                .filter(t -> Math.abs(changes[t]) > least && scenarios.get(t).theta() != 0)
                .mapToObj(t -> (changes[t] * scenarios.get(t).theta() > 0) != falling)
                .collect(Collectors.toSet());
        return rises.isEmpty() ? "none" : rises.size() > 1 ? "mixed" : rises.contains(true) ? "up" : "down";
    }
}
