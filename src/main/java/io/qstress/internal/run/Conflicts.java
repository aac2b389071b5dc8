package io.qstress.internal.run;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The questions that do not go together, whatever the table. */
final class Conflicts {
    private static final int MOST_GATES = 100;

    private Conflicts() {}

    /** Refuses a key that makes sense only with a model, where there is none. */
    static void requireModel(JobRequest request) {
        needsModel(request)
                .filter(key -> request.questions().models().isEmpty())
                .ifPresent(key -> {
                    throw new InvalidJobException(
                            "Cannot use " + key + " without a model: add one, or remove " + key + ".");
                });
    }

    static void refuse(JobRequest request) {
        JobRequest.Questions asked = request.questions();
        boolean scan = request.scan() != null;
        List<String> gates = Lists.map(asked.gates(), gate -> gate.gate().name());
        Optional<OwnMetric> clash = Lists.first(
                asked.metrics(),
                own -> request.validation().keys().keySet().stream()
                        .anyMatch(key -> key.equalsIgnoreCase(own.name()) && !key.equals("segments")));
        if (clash.isPresent()) {
            throw new InvalidJobException(
                    "Cannot name a metric " + Names.excerpt(clash.get().name())
                            + " in a job that has that key, whose own figures have the name. Choose another.");
        } else if (scan && !request.isStressed() && request.stresses().get(0).mode() == Mode.REWEIGHT) {
            throw new InvalidJobException(
                    "Cannot use scan with mode = reweight: a scan ranks the inputs by what moving them does. Remove mode, or add the stress that it is meant for.");
        } else if (request.isStressed()
                && asked.shapley() != null
                && request.stresses().stream().anyMatch(StressRequest::goesBeyondNumbers)) {
            throw new InvalidJobException(
                    "Cannot use shapley with mode = reweight, shares or a missing rate: its estimators follow moved numbers alone. Run them as two jobs.");
        } else if (scan && request.gatesShapley()) {
            throw new InvalidJobException(
                    "Cannot gate a Shapley effect in a scan: only the baseline gets effects there. Write baseline.shapley.COLUMN.");
        } else if (asked.breaking() && !request.isStressed()) {
            throw new InvalidJobException(
                    "Cannot find breaking points without a stress: add perturb, or remove breaking.");
        } else if (asked.breaking() && gates.isEmpty()) {
            throw new InvalidJobException("Cannot find breaking points without gates: add a gate, or remove breaking.");
        } else if (gates.size() > MOST_GATES || Set.copyOf(gates).size() < gates.size()) {
            throw new InvalidJobException("Cannot use the gates " + Names.list(gates) + ": give at most " + MOST_GATES
                    + ", each with a name of its own.");
        }
    }

    /** The first key of a request that makes sense only with a model. */
    private static Optional<String> needsModel(JobRequest request) {
        JobRequest.Questions asked = request.questions();
        return Stream.of(
                        Map.entry("audit", request.validation().audit()),
                        Map.entry("monotone", !request.validation().monotone().isEmpty()),
                        Map.entry("fairness", !request.validation().fairness().isEmpty()),
                        Map.entry("segments", request.validation().segments() != null),
                        Map.entry("scan", request.scan() != null),
                        Map.entry("worst", request.searches()),
                        Map.entry("drift", request.drift() != null),
                        Map.entry("shapley", asked.shapley() != null),
                        Map.entry("slices", !asked.slices().isEmpty()),
                        Map.entry("metrics", !asked.metrics().isEmpty()),
                        Map.entry("each", asked.gates().stream().anyMatch(gate -> gate.each() != null)))
                .filter(Map.Entry::getValue)
                .map(Map.Entry::getKey)
                .findFirst();
    }
}
