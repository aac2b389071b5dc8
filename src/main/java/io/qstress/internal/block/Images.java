package io.qstress.internal.block;

import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * One column of a block under every variant. Variants that make the column alike share one vector.
 *
 * @param distinct the vectors, with the baseline's first
 * @param ofVariant for each variant, the place of its vector. It is empty where all have the baseline's
 */
public record Images(Vector[] distinct, int[] ofVariant) {
    /** A column that no variant changes. */
    public static Images still(Vector values) {
        return new Images(new Vector[] {values}, new int[0]);
    }

    public Vector baseline() {
        return distinct[0];
    }

    public Vector in(int variant) {
        return distinct[ofVariant.length == 0 ? 0 : ofVariant[variant]];
    }

    /** Another column, which is made from each of these vectors once. */
    public Images map(UnaryOperator<Vector> step) {
        return new Images(Stream.of(distinct).map(step).toArray(Vector[]::new), ofVariant);
    }
}
