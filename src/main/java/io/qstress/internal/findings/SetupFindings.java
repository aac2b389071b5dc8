package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.internal.compare.LaterTable;
import io.qstress.internal.marginal.UnknownCode;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.Optional;

/** The warnings that would void other figures. They are findings too, so that they stand on the page that is signed. */
public final class SetupFindings {
    /** Starts the warning of a stress that moves nothing which the model or a metric reads. */
    public static final String UNREACHED = "No perturbed column reaches the model";

    private static final int MOST_NAMED = 3;

    private SetupFindings() {}

    static Optional<String> unreached(Results results) {
        return Lists.first(
                results.warnings(), warning -> warning.contains(UNREACHED) && !warning.startsWith("The challenger"));
    }

    static Optional<String> unknownCode(Results results) {
        List<String> seen = results.warnings().stream()
                .filter(warning -> !warning.startsWith(LaterTable.ABOUT))
                .flatMap(warning -> UnknownCode.sightingIn(warning).stream())
                .distinct()
                .toList();
        return Optional.of(
                        String.join("; ", seen.subList(0, Math.min(MOST_NAMED, seen.size())))
                                + (seen.size() > MOST_NAMED ? "; and there are more" : "")
                                + ". If that is a code for \"unknown\", the figures below on noise, the worst move, directions and any move of such a column are distorted. Declare the code in input.missing, and run again.")
                .filter(unused -> !seen.isEmpty());
    }
}
