package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.ColumnMaps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The part of one stress's data that fits the report.
 *
 * @param data the data of the whole report
 * @param stress the stress's place. A scan's comes after those of all stresses
 * @param positions the indexes of the θ that the slider offers
 * @param columns how many perturbed columns are drawn
 */
record View(ReportData data, int stress, int[] positions, int columns) {

    /** About {@code most} evenly spread θ, with the one of the largest effect among them. */
    static View of(ReportData data, int stress, int most, int columns) {
        View whole = new View(data, stress, new int[0], columns);
        int last = whole.thetas().length - 1;
        IntStream even = IntStream.range(0, most).map(i -> (int) Math.round((double) i * last / (most - 1)));
        int[] positions = IntStream.concat(even, IntStream.of(whole.worst()))
                .distinct()
                .sorted()
                .toArray();
        int drawn = Math.min(columns, whole.stressed().columns().size());
        return new View(data, stress, positions, drawn);
    }

    /** The index of the θ of the largest effect. */
    int worst() {
        return reweighted()
                ? Sentences.worstWeights(scenarios(), results().baseline())
                : Sentences.worst(scenarios(), data.effectMetric());
    }

    Results results() {
        return data.results();
    }

    boolean isScan() {
        return stress == data.fit().stresses().size();
    }

    /** A scan stands as a stress with no name and no column. */
    Results.Stressed stressed() {
        return isScan()
                ? new ResultRecords.Stressed(
                        "", List.of(), results().scan().get(0).scenarios(), null)
                : ResultRecords.stresses(results()).get(stress);
    }

    /** In a scan, those of the input with the largest effect. */
    List<Results.Scenario> scenarios() {
        return stressed().scenarios();
    }

    double[] thetas() {
        return data.fit().all().get(stress).thetas();
    }

    boolean reweighted() {
        return ResultRecords.reweights(stressed());
    }

    Optional<SolvedMove> weights() {
        return Lists.first(
                data.fit().all().get(stress).solved(), move -> move.weights(0).isPresent());
    }

    /** The moves that send each number of a column to another, by their places. */
    Map<Integer, ColumnMaps> maps() {
        Map<Integer, ColumnMaps> maps = new LinkedHashMap<>();
        data.fit().places(stress).forEach(m -> data.fit().solved().get(m).maps().ifPresent(own -> maps.put(m, own)));
        return maps;
    }

    /** Adds a section that every stress has. Only the first one gets a link at the top, under the stress's name if it has one. */
    void section(Page page, String id, String title, Runnable content) {
        String name = stressed().name();
        String lower = title.substring(0, 1).toLowerCase(Locale.ROOT) + title.substring(1);
        String heading = name.isEmpty() ? title : name + ": " + lower;
        page.section(stress == 0 || isScan() ? id : id + "-" + stress, heading, name.isEmpty() ? title : name, content);
    }

    /** Draws each limit that a gate plainly sets on a metric, and each breaking point at which that metric is read. */
    void drawGates(Chart chart, String metric, double baseline) {
        for (GateCondition condition : data.gates()) {
            if (condition.request().each() == null) {
                String label = "gate: " + condition.gate().name();
                condition.limitsOn(metric).forEach(limit -> chart.rule("y", limit.given(baseline), label));
            }
        }
        for (Results.Verdict verdict :
                isScan() ? List.<Results.Verdict>of() : results().gates()) {
            Results.Breaks breaks =
                    ResultRecords.breaks(verdict).get(verdict.breaksByStress().isEmpty() ? 0 : stress);
            Stream.of(breaks.below(), breaks.above())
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
        return Numbers.array(scenarios(), figure);
    }

    double[] overTheta(String metric) {
        return overTheta(scenario -> scenario.outcome().metric(metric));
    }
}
