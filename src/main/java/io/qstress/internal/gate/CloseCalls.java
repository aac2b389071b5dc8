package io.qstress.internal.gate;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds the cases in which a gate would fare otherwise if some figures lay elsewhere within their error bounds. */
final class CloseCalls {
    /** So many figures are tried in all combinations. More are tried each alone, and all together. */
    private static final int MOST_COMBINED = 4;

    private CloseCalls() {}

    /** The places of the cases that are too close to call, given the gate's answer in each case. */
    static NavigableSet<Integer> among(
            GateTable table, GateCondition condition, List<GateCase> cases, List<GateTable.Answer> answers) {
        List<GateTable.Trial> trials = new ArrayList<>();
        List<Integer> places = new ArrayList<>();
        for (int c = 0; c < cases.size(); c++) {
            for (Map<String, Double> supposed : ends(condition, cases.get(c))) {
                trials.add(new GateTable.Trial(cases.get(c), supposed));
                places.add(c);
            }
        }
        List<GateTable.Answer> others = table.answersIfAny(condition, trials);
        return IntStream.range(0, trials.size())
                .filter(t -> others.get(t) != GateTable.Answer.NO_VALUE && others.get(t) != answers.get(places.get(t)))
                .mapToObj(places::get)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** The bounds of the inexact figures that a gate needs. */
    static Map<String, Double> errors(GateCondition condition, GateCase one) {
        Map<String, Double> errors = one.errors();
        errors.keySet().removeIf(name -> !condition.needs(name));
        return errors;
    }

    /** The values to suppose for a case's inexact figures: the ends of their error bounds. */
    private static List<Map<String, Double>> ends(GateCondition condition, GateCase one) {
        Map<String, Double> errors = errors(condition, one);
        if (errors.isEmpty()) {
            return List.of();
        }
        Map<String, Double> figures = one.figures();
        // A figure that the move has left as it was errs just as the baseline's does.
        List<String> unmoved = Lists.filter(
                errors.keySet(),
                name -> Objects.equals(figures.get(name), figures.get(GateCondition.BASELINE + name))
                        && Objects.equals(errors.get(name), errors.get(GateCondition.BASELINE + name)));
        Map<String, double[]> values = new LinkedHashMap<>();
        errors.forEach((name, error) -> {
            double value = requireNonNull(figures.get(name));
            values.put(name, new double[] {value - error, value, value + error});
        });
        unmoved.forEach(name -> values.remove(GateCondition.BASELINE + name));
        List<Map<String, Double>> ends = values.size() <= MOST_COMBINED ? GateTable.combinations(values) : few(values);
        for (Map<String, Double> end : ends) {
            unmoved.stream()
                    .filter(end::containsKey)
                    .forEach(name -> end.put(GateCondition.BASELINE + name, end.get(name)));
        }
        return ends;
    }

    /** Each figure alone at each end of its bound, and all figures together at each end. */
    private static List<Map<String, Double>> few(Map<String, double[]> values) {
        List<Map<String, Double>> few = new ArrayList<>();
        for (int end : new int[] {0, 2}) {
            Map<String, Double> together = new HashMap<>();
            values.forEach((name, three) -> together.put(name, three[end]));
            together.forEach((name, value) -> few.add(new HashMap<>(Map.of(name, value))));
            few.add(together);
        }
        return few;
    }
}
