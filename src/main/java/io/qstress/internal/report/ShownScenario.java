package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.stress.SolvedStresses;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** One scenario that the committee's pages show, with the name of its stress, which may be empty. */
record ShownScenario(String stress, Results.Scenario scenario) {

    /** The furthest θ on each side of 0, stress by stress. */
    static List<ShownScenario> ends(Results results) {
        List<ShownScenario> ends = new ArrayList<>();
        for (Results.Stressed stress : ResultRecords.stresses(results)) {
            Results.Scenario first = stress.scenarios().get(0);
            Results.Scenario last = stress.scenarios().get(stress.scenarios().size() - 1);
            if (first.theta() < 0) {
                ends.add(new ShownScenario(stress.name(), first));
            }
            if (first.theta() >= 0 || last.theta() > 0) {
                ends.add(new ShownScenario(stress.name(), last));
            }
        }
        return ends;
    }

    /** A stress where its effect is largest. */
    static ShownScenario worst(View view) {
        return new ShownScenario(view.stressed().name(), view.scenarios().get(view.worst()));
    }

    String title() {
        return (stress.isEmpty() ? "" : stress + ", ") + Page.symbols(Sentences.at(scenario.theta()));
    }

    Results.Outcome outcome() {
        return scenario.outcome();
    }

    /** Whether a failure is of this stress, and on this side of 0. */
    boolean covers(Results.Failure failure) {
        return failure.scanned() == null
                && stress.equals(Objects.requireNonNullElse(failure.stress(), ""))
                && failure.theta() * scenario.theta() >= 0;
    }

    /** Its place among a fit's variants. */
    int variant(SolvedStresses fit) {
        return fit.variants().indexOf(fit.variant(stress.isEmpty() ? null : stress, scenario.theta()));
    }
}
