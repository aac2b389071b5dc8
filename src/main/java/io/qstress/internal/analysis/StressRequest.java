package io.qstress.internal.analysis;

import io.qstress.api.Correlation;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.keys.CorrelationKeys;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one stress asks for.
 *
 * @param name its name; null for the job's own moves
 * @param thetas its intensities, or null for the default ones
 * @param worst the search that finds its moves, if they are not given
 */
public record StressRequest(
        @Nullable String name,
        List<Perturbation> perturbations,
        double @Nullable [] thetas,
        Mode mode,
        List<Correlation> correlations,
        @Nullable WorstRequest worst) {
    public StressRequest named(String other) {
        return new StressRequest(other, perturbations, thetas, mode, correlations, worst);
    }

    /** The perturbations that change values: none, where the stress changes weights instead. */
    public List<Perturbation> movesOfValues() {
        return mode == Mode.MOVE ? perturbations : List.of();
    }

    /** Whether the stress changes weights, shares or missing rates, and not just the values of numbers. */
    public boolean goesBeyondNumbers() {
        return mode == Mode.REWEIGHT
                || perturbations.stream().anyMatch(own -> Rules.of(own).draws());
    }

    /** The stress's keys as a job file has them, with the θ that were fitted. */
    public Map<String, @Nullable Object> keys(double[] fitted) {
        Map<String, @Nullable Object> keys = name == null ? Json.object() : Json.object("name", name);
        keys.put("theta", Numbers.list(fitted));
        if (worst == null) {
            keys.put("perturb", Lists.map(perturbations, PerturbationKeys::write));
        } else {
            keys.put("worst", worst.keys());
        }
        if (mode != Mode.MOVE) {
            keys.put("mode", Names.of(mode));
        }
        if (!correlations.isEmpty()) {
            keys.put("correlation", CorrelationKeys.write(correlations));
        }
        return keys;
    }
}
