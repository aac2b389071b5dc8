package io.qstress.internal.search.weights;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.tilt.Weights;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;
import org.jspecify.annotations.Nullable;

/**
 * New weights for the rows, as a factor for each cell of some columns.
 *
 * @param logs the factors' logarithms, by column and cell. A column that takes no part has none
 * @param size their relative entropy: on all rows where they are {@code measured}, and else on the searched ones
 * @param measured what a pass over all rows found of them, if one has
 */
public record Mix(double[][] logs, double size, @Nullable Weights measured) {
    double[][] scaled(double factor) {
        return Stream.of(logs).map(own -> MathArrays.scale(factor, own)).toArray(double[][]::new);
    }

    Weights weights() {
        return requireNonNull(measured);
    }
}
