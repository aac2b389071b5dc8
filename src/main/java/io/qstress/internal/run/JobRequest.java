package io.qstress.internal.run;

import io.qstress.api.Gate;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Shapley;
import java.util.List;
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
        @Nullable List<String> scan) {}
