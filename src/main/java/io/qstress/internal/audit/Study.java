package io.qstress.internal.audit;

import io.qstress.api.Gate;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Shapley;
import io.qstress.internal.text.Names;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that is asked of a table.
 *
 * @param perturbations the moves; none in a scan
 * @param thetas the intensities, or null for the default ones
 * @param seed the source of all randomness
 * @param model the model, if any
 * @param gates the gates
 * @param shapley the request for Shapley effects, if any
 * @param slices the columns to slice by
 * @param breaking whether to find where each gate breaks
 * @param scan the columns to scan, none for all that the model reads, or null for no scan
 */
public record Study(
        List<Perturbation> perturbations,
        double @Nullable [] thetas,
        long seed,
        @Nullable Model model,
        List<Gate> gates,
        @Nullable Shapley shapley,
        List<String> slices,
        boolean breaking,
        @Nullable List<String> scan) {
    private static final int MOST_GATES = 100;

    /** Refuses questions that do not go together. */
    void check() {
        String needsModel = scan != null ? "scan" : shapley != null ? "shapley" : !slices.isEmpty() ? "slices" : null;
        if (model == null && needsModel != null) {
            throw new InvalidJobException(
                    "Cannot use " + needsModel + " without a model: add one, or remove " + needsModel + ".");
        } else if (scan != null && (breaking || !perturbations.isEmpty())) {
            throw new InvalidJobException("Cannot use scan with " + (breaking ? "breaking" : "perturb")
                    + ": a scan makes its own moves, one column at a time. Run them as two jobs.");
        } else if (scan != null && gates.stream().anyMatch(Gates::readsShapley)) {
            throw new InvalidJobException(
                    "Cannot gate a Shapley effect in a scan: only the baseline gets effects there. Write baseline.shapley.COLUMN.");
        } else if (breaking && gates.isEmpty()) {
            throw new InvalidJobException("Cannot find breaking points without gates: add a gate, or remove breaking.");
        } else if (gates.size() > MOST_GATES
                || gates.stream().map(Gate::name).distinct().count() < gates.size()) {
            throw new InvalidJobException("Cannot use the gates "
                    + Names.list(gates.stream().map(Gate::name).toList()) + ": give at most " + MOST_GATES
                    + ", each with a name of its own.");
        }
    }
}
