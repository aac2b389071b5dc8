package io.qstress.internal.gate;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Names;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The rows on which a gate is judged once: the whole table or one group, in one variant.
 *
 * @param group the group's name, or null for the whole table
 * @param now the model on those rows
 * @param baseline the model on the same rows untouched
 * @param fixed the figures of a drift or of a direction that the gate needs
 */
record GateCase(
        Variant variant,
        double w2,
        @Nullable String group,
        Results.Outcome now,
        Results.Outcome baseline,
        FixedFigures fixed) {
    static final String W2 = "w2";

    /** The same rows, untouched. The stress stays, since a gate may hold for one stress alone. */
    GateCase untouched() {
        return new GateCase(
                new Variant(variant.stress(), null, 0, List.of(), List.of()), 0, group, baseline, baseline, fixed);
    }

    /** A case for each of a gate's groups among these rows. A group to which new weights leave nothing has none. */
    List<GateCase> groups(GateRequest asked) {
        return asked.groups(baseline.slices())
                .filter(g -> ResultRecords.size(now.slices().get(g)) > 0)
                .mapToObj(g -> inGroup(now.slices().get(g), baseline.slices().get(g)))
                .toList();
    }

    private GateCase inGroup(Results.Slice moved, Results.Slice untouched) {
        String name = ResultRecords.group(untouched);
        return new GateCase(variant, w2, name, ResultRecords.outcome(moved), ResultRecords.outcome(untouched), fixed);
    }

    /** Every figure, by the name that gates use. */
    Map<String, Double> figures() {
        Map<String, Double> figures = both(ResultRecords::figures);
        figures.put(W2, w2);
        figures.putAll(fixed.values());
        return figures;
    }

    /** The bounds on the errors of the figures that are not exact. */
    Map<String, Double> errors() {
        Map<String, Double> errors = both(ResultRecords::errors);
        errors.putAll(fixed.errors());
        return errors;
    }

    private Map<String, Double> both(Function<Results.Outcome, Map<String, Double>> numbers) {
        Map<String, Double> both = new LinkedHashMap<>(numbers.apply(now));
        numbers.apply(baseline).forEach((name, value) -> both.put(GateCondition.BASELINE + name, value));
        return both;
    }

    /** This case as one in which a gate fails. */
    Results.Failure failure(
            GateCondition condition,
            SolvedStresses fit,
            @Nullable String inWords,
            List<ResultRecords.Breach> breaches) {
        Map<String, Double> known = figures();
        Map<String, Double> values = new LinkedHashMap<>();
        for (String name : condition.names()) {
            Optional<String> key = Names.match(name, known.keySet());
            if (key.isPresent()) {
                values.put(key.get(), known.get(key.get()));
            } else if (name.matches("(?i)(shapley|classRates)\\..*")) {
                values.put(name, Double.NaN);
            }
        }
        Map<String, Map<Double, Double>> targets = new LinkedHashMap<>();
        List<Results.StatisticTarget> statistics = new ArrayList<>();
        fit.goals(variant).filter(Goal::moves).forEach(goal -> {
            if (goal.kind() == Goal.Kind.QUANTILE) {
                targets.computeIfAbsent(goal.column(), unused -> new TreeMap<>())
                        .put(goal.level(), goal.target());
            } else {
                statistics.add(goal.met(Double.NaN, 0));
            }
        });
        return new ResultRecords.Failure(
                variant.theta(),
                w2,
                variant.scanned(),
                variant.stress(),
                group,
                inWords,
                values,
                breaches,
                targets,
                statistics);
    }
}
