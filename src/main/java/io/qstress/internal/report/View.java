package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The part of the data that fits the report.
 *
 * @param data all of it
 * @param positions the indexes of the θ that the slider offers
 * @param columns how many perturbed columns are drawn
 */
record View(ReportData data, int[] positions, int columns) {

    /** About {@code most} evenly spread θ, with the one of the largest effect among them. */
    static View of(ReportData data, int most, int columns) {
        int last = data.fit().thetas().length - 1;
        IntStream even = IntStream.range(0, most).map(i -> (int) Math.round((double) i * last / (most - 1)));
        return new View(
                data,
                IntStream.concat(even, IntStream.of(worst(data)))
                        .distinct()
                        .sorted()
                        .toArray(),
                Math.min(columns, data.fit().projections().size()));
    }

    private static int worst(ReportData data) {
        return Sentences.worst(
                ResultRecords.sweeps(data.results()).values().iterator().next(),
                data.task() == null ? "" : data.task().effectMetric());
    }

    int start() {
        return Arrays.binarySearch(positions, worst(data));
    }

    Results results() {
        return data.results();
    }

    double[] thetas() {
        return data.fit().thetas();
    }

    /** Draws each limit that a gate plainly sets on a metric, and each breaking point at which that metric is read. */
    void drawGates(Chart chart, String metric, double baseline) {
        data.gates()
                .forEach(condition -> condition
                        .limitsOn(metric)
                        .forEach(limit -> chart.rule(
                                "y",
                                limit.given(baseline),
                                "gate: " + condition.gate().name())));
        for (Results.Verdict verdict : results().gates()) {
            Stream.of(verdict.below(), verdict.above())
                    .filter(Objects::nonNull)
                    .filter(point -> point.values().containsKey(metric))
                    .map(Results.Failure::theta)
                    .distinct()
                    .forEach(theta -> chart.rule("x", theta, "breaks at " + Numbers.exact(theta)));
        }
    }

    /** Something at each position of the slider, from the index of its θ. */
    <T> List<T> frames(IntFunction<T> frame) {
        return IntStream.of(positions).mapToObj(frame).toList();
    }

    double[] overTheta(ToDoubleFunction<Results.Scenario> figure) {
        return results().scenarios().stream().mapToDouble(figure).toArray();
    }
}
