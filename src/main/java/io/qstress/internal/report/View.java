package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.audit.Findings;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The part of the findings that fits the report.
 *
 * @param findings all of them
 * @param positions the indexes of the θ that the slider offers
 * @param columns how many perturbed columns are drawn
 */
record View(Findings findings, int[] positions, int columns) {

    /** About {@code most} evenly spread θ, with the one of the largest effect among them. */
    static View of(Findings findings, int most, int columns) {
        int last = findings.fit().thetas().length - 1;
        IntStream even = IntStream.range(0, most).map(i -> (int) Math.round((double) i * last / (most - 1)));
        return new View(
                findings,
                IntStream.concat(even, IntStream.of(worst(findings)))
                        .distinct()
                        .sorted()
                        .toArray(),
                Math.min(columns, findings.fit().columns().size()));
    }

    private static int worst(Findings findings) {
        return Sentences.worst(
                Findings.sweeps(findings.results()).values().iterator().next(),
                findings.question() == null ? "" : findings.question().effectMetric());
    }

    int start() {
        return Arrays.binarySearch(positions, worst(findings));
    }

    Results results() {
        return findings.results();
    }

    double[] thetas() {
        return findings.fit().thetas();
    }

    /** Something at each position of the slider, from the index of its θ. */
    <T> List<T> frames(IntFunction<T> frame) {
        return IntStream.of(positions).mapToObj(frame).toList();
    }

    double[] overTheta(ToDoubleFunction<Results.Scenario> figure) {
        return results().scenarios().stream().mapToDouble(figure).toArray();
    }
}
