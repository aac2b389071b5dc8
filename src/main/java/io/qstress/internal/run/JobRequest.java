package io.qstress.internal.run;

import io.qstress.api.Gate;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Shapley;
import io.qstress.internal.input.Readings;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.PerturbationKeys;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that is asked of a table.
 *
 * @param perturbations the moves; none in a scan
 * @param thetas the intensities, or null for the default ones
 * @param seed the source of all randomness
 * @param models the model, if any
 * @param gates the gates
 * @param shapley the request for Shapley effects, if any
 * @param slices the columns to slice by
 * @param breaking whether to find where each gate breaks
 * @param scan the columns to scan, none for all that the model reads, or null for no scan
 * @param warnings what the caller wants a reader to know
 */
public record JobRequest(
        List<Perturbation> perturbations,
        double @Nullable [] thetas,
        long seed,
        List<Model> models,
        List<Gate> gates,
        @Nullable Shapley shapley,
        List<String> slices,
        boolean breaking,
        @Nullable List<String> scan,
        List<String> warnings) {
    /** What the job needs of the table's text columns. */
    public Readings readings() {
        return Readings.of(
                perturbations,
                scan == null ? List.of() : scan,
                models.stream()
                        .flatMap(model -> Stream.of(
                                        model.source() instanceof Model.Sql sql
                                                ? Stream.of(sql.expression())
                                                : Stream.<String>of(),
                                        Stream.concat(model.features().stream(), model.label().stream())
                                                .filter(text -> !text.matches("[\\w ]+")),
                                        model.transform().stream())
                                .flatMap(some -> some))
                        .toList());
    }

    /** The moves and the gates as a job file has them, for a run that was given none. */
    public Object settings(double[] fitted) {
        return Json.object(
                "theta",
                Numbers.list(fitted),
                "seed",
                seed,
                "perturb",
                perturbations.stream().map(PerturbationKeys::write).toList(),
                "gates",
                gates.stream()
                        .map(gate -> Json.object("name", gate.name(), "require", gate.require()))
                        .toList());
    }
}
