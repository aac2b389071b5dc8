package io.qstress.internal.gate;

import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Tells whether a gate could have failed under a stress, by trying its condition on other figures: the ends of their ranges,
 * the numbers that the gate names, and those between. Where there are too many to try, it is taken that it could.
 */
record GateProbe(GateTable table, GateCondition condition, Influence influence) {
    private static final int MOST_TRIALS = 5000;

    /** A number that stands for infinity, and whose square is still finite. */
    private static final double FAR = 1e100;

    enum Finding {
        CAN_FAIL,
        /** The gate could fail, if the stress changed the figures that the gate reads. */
        NOT_REACHED,
        ALWAYS_TRUE
    }

    /** Whether the gate could have failed in the cases of one stress, in all of which it holds. */
    Finding of(List<GateCase> cases) {
        return canFail(cases, influence::reaches)
                ? Finding.CAN_FAIL
                : canFail(cases, (variant, figure) -> true) ? Finding.NOT_REACHED : Finding.ALWAYS_TRUE;
    }

    private boolean canFail(List<GateCase> cases, BiPredicate<Variant, String> reaches) {
        List<GateTable.Trial> trials = new ArrayList<>();
        boolean byTheta = condition.needs("theta");
        Map<Double, List<GateCase>> alikeCases = cases.stream()
                .collect(Collectors.groupingBy(one -> byTheta ? one.variant().theta() : 0));
        for (List<GateCase> alike : alikeCases.values()) {
            List<Variant> variants =
                    alike.stream().map(GateCase::variant).distinct().toList();
            Map<String, double[]> values = new LinkedHashMap<>();
            Map<String, Double> found = alike.get(0).figures();
            found.forEach((figure, value) -> {
                if (condition.needs(figure) && isFree(figure, variants, reaches)) {
                    values.put(
                            figure, values(figure, value, found.getOrDefault(GateCondition.BASELINE + figure, value)));
                }
            });
            double ways =
                    values.values().stream().mapToDouble(some -> some.length).reduce(1, (a, b) -> a * b);
            if (trials.size() + ways > MOST_TRIALS) {
                return true;
            }
            GateTable.combinations(values).forEach(supposed -> trials.add(new GateTable.Trial(alike.get(0), supposed)));
        }
        return table.answersIfAny(condition, trials).stream().anyMatch(answer -> answer != GateTable.Answer.TRUE);
    }

    /**
     * Whether a figure could have been another. A level that the gate sets against no baseline could, even with no move: the
     * gate then checks the model as it is.
     */
    private boolean isFree(String figure, List<Variant> variants, BiPredicate<Variant, String> reaches) {
        return condition.readsAsLevel(figure)
                || (GateCondition.ofScenario(figure).equals(figure)
                        && variants.stream().anyMatch(variant -> reaches.test(variant, figure)));
    }

    private double[] values(String figure, double found, double atBaseline) {
        double[] range = influence.range(GateCondition.ofScenario(figure));
        double least = Math.max(-FAR, range[0]);
        double greatest = Math.min(FAR, range[1]);
        double[] marks = DoubleStream.concat(
                        DoubleStream.of(least, greatest, found, atBaseline),
                        condition.numbers().flatMap(number -> DoubleStream.of(number, -number)))
                .filter(value -> value >= least && value <= greatest)
                .sorted()
                .distinct()
                .toArray();
        return DoubleStream.concat(
                        Arrays.stream(marks),
                        IntStream.range(1, marks.length).mapToDouble(i -> (marks[i - 1] + marks[i]) / 2))
                .toArray();
    }
}
