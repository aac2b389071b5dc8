package io.qstress.internal.analysis;

import io.qstress.internal.move.Fit;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Which moves a job makes, and in which variants. */
public interface Design {
    /** @param leftOut the model's inputs that could not be moved, each with the reason */
    record Outcome(Fit fit, Map<String, String> leftOut) {}

    /** The most variants that it has at one θ. */
    int variantsPerTheta();

    /** Summarizes the columns, and solves the moves. With no θ given, it takes the default ones. */
    Outcome fit(double @Nullable [] thetas, long seed, Consumer<String> warn);
}
