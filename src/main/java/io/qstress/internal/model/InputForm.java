package io.qstress.internal.model;

import io.qstress.internal.trees.TreeInput;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The values that one feature can have as a model's library gets it. The rows on which walked trees are checked hold no others.
 *
 * @param codes its categories; null for a number
 * @param bits the width of a whole number, with 1 for a boolean; else 0
 * @param floats whether it is a float
 */
public record InputForm(@Nullable CategoryCodes codes, int bits, boolean floats) implements Serializable {
    public static final InputForm DOUBLE = new InputForm(null, 0, false);
    public static final InputForm FLOAT = new InputForm(null, 0, true);
    public static final InputForm FLAG_WORDS = new InputForm(CategoryCodes.FLAGS, 1, false);

    public static InputForm whole(int bits) {
        return new InputForm(null, bits, false);
    }

    public static InputForm text(Vocabulary vocabulary) {
        return new InputForm(CategoryCodes.of(vocabulary), 0, false);
    }

    public TreeInput input() {
        return TreeInput.coded(codes == null ? 0 : codes.texts().size());
    }

    /** The nearest such value, above or below a number. Whole numbers and booleans have no missing value, and give 0 for one. */
    public double nearest(double value, boolean above) {
        if (bits > 0) {
            double most = bits == 1 ? 1 : Math.scalb(1.0, Math.min(bits - 1, 53)) - 1;
            return Double.isNaN(value)
                    ? 0
                    : Math.max(bits == 1 ? 0 : -most, Math.min(most, above ? Math.ceil(value) : Math.floor(value)));
        }
        float own = (float) value;
        return !floats
                ? value
                : above && own < value ? Math.nextUp(own) : !above && own > value ? Math.nextDown(own) : own;
    }

    /** A number or a code as a Spark row would hold it. */
    public @Nullable Object cell(double value) {
        return Double.isNaN(value) ? null : codes != null ? codes.texts().get((int) value) : (Object) value;
    }
}
