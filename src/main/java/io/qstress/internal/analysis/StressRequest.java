package io.qstress.internal.analysis;

import io.qstress.api.Correlation;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.CorrelationKeys;
import io.qstress.internal.transport.PerturbationKeys;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one stress asks for.
 *
 * @param name its name; null for the job's own moves
 * @param thetas its intensities, or null for the default ones
 */
public record StressRequest(
        @Nullable String name,
        List<Perturbation> perturbations,
        double @Nullable [] thetas,
        Mode mode,
        List<Correlation> correlations) {
    /** Whether it changes anything but numbers' values. */
    public boolean goesBeyondNumbers() {
        return mode == Mode.REWEIGHT
                || perturbations.stream().anyMatch(own -> Rules.of(own).draws());
    }

    /** Its moves as a job file has them. */
    public Map<String, @Nullable Object> keys(double[] fitted) {
        Map<String, @Nullable Object> keys = name == null ? Json.object() : Json.object("name", name);
        keys.putAll(Json.object(
                "theta",
                Numbers.list(fitted),
                "perturb",
                perturbations.stream().map(PerturbationKeys::write).toList()));
        if (mode != Mode.MOVE) {
            keys.put("mode", Names.of(mode));
        }
        if (!correlations.isEmpty()) {
            keys.put("correlation", CorrelationKeys.write(correlations));
        }
        return keys;
    }
}
