package io.qstress.internal.gate;

import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;

/** Has Spark compute both sides of a gate's comparisons, in each case on which the gate is judged. */
final class GateReadings {
    private static final int MOST_COMPARISONS = 12;
    private static final int MOST_UNCOMPARED = 2;

    private GateReadings() {}

    static GateTrace trace(GateTable table, GateCondition condition, List<GateCase> cases, IntPredicate failed) {
        if (cases.isEmpty()) {
            return new GateTrace(List.of(), List.of());
        }
        Set<String> known = cases.get(0).figures().keySet();
        List<GateComparison> comparisons = new ArrayList<>();
        List<List<double[]>> sides = new ArrayList<>();
        List<GateTable.Trial> trials = Lists.map(cases, GateTable.Trial::new);
        GateComparison.within(condition.gate().require(), side -> weight(side, known)).stream()
                .limit(MOST_COMPARISONS)
                .forEach(own -> table.numbersIfAny(parts(own, known), trials).ifPresent(found -> {
                    comparisons.add(new GateComparison(
                            spelt(own.figure(), known), own.operator(), spelt(own.limit(), known), List.of()));
                    sides.add(found);
                }));
        if (comparisons.isEmpty()) {
            List<String> read = Lists.flatMap(
                    condition.names(), name -> Names.match(name, known).stream().toList());
            for (String name :
                    read.isEmpty() ? List.of("theta") : read.subList(0, Math.min(MOST_UNCOMPARED, read.size()))) {
                comparisons.add(new GateComparison(name, "<=", "", List.of()));
                sides.add(Lists.map(cases, one -> new double[] {
                    one.figures().getOrDefault(name, one.variant().theta()), Double.NaN, 0
                }));
            }
        }
        return new GateTrace(
                List.copyOf(comparisons),
                Lists.indexed(
                        cases.size(),
                        c -> new GateTrace.Point(
                                cases.get(c).variant(),
                                cases.get(c).group(),
                                failed.test(c),
                                false,
                                Lists.map(sides, own -> own.get(c)[0]),
                                Lists.map(sides, own -> own.get(c)[1]),
                                Lists.indexed(
                                        sides.size(),
                                        k -> isBroken(
                                                comparisons.get(k), sides.get(k).get(c))))));
    }

    /**
     * A comparison's figure, its limit, and 1 where an alternative excuses it. The limit has no value where an alternative that reads no figure is true,
     * as {@code stress <> 'mild'} is under another stress, since no limit applies there.
     */
    private static List<String> parts(GateComparison comparison, Set<String> known) {
        Function<List<String>, String> any =
                conditions -> String.join(" OR ", Lists.concat(List.of("false"), conditions));
        List<String> guards = Lists.filter(comparison.alternatives(), own -> weight(own, known) == 0);
        return List.of(
                comparison.figure(),
                "if(" + any.apply(guards) + ", null, " + comparison.limit() + ")",
                "if(" + any.apply(comparison.alternatives()) + ", 1, 0)");
    }

    private static boolean isBroken(GateComparison comparison, double[] parts) {
        return parts[2] == 0 && comparison.isBroken(parts[0], parts[1]);
    }

    /** The comparisons that a point breaks. */
    static List<ResultRecords.Breach> breaches(GateTrace trace, GateTrace.Point point) {
        List<ResultRecords.Breach> breaches = new ArrayList<>();
        for (int c = 0; c < trace.comparisons().size(); c++) {
            GateComparison comparison = trace.comparisons().get(c);
            double value = point.values().get(c);
            double limit = point.limits().get(c);
            if (point.broken().get(c)) {
                breaches.add(new ResultRecords.Breach(comparison.figure(), value, limit, trace.excess(point, c)));
            }
        }
        return breaches;
    }

    private static int weight(String side, Set<String> known) {
        return GateCondition.namesIn(side).stream()
                .filter(name -> Names.match(name, known).isPresent())
                .mapToInt(name -> name.equals(GateCondition.ofScenario(name)) ? 2 : 1)
                .max()
                .orElse(0);
    }

    /** A side that is one figure gets that figure's name in the results. */
    private static String spelt(String side, Set<String> known) {
        return GateCondition.asName(side)
                .flatMap(name -> Names.match(name, known))
                .orElse(Secrets.redact(side));
    }
}
