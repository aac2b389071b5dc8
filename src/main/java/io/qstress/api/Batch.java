package io.qstress.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some rows of a model's features, by column. It is valid only during the call that receives it. */
public interface Batch {
    /** The number of rows, at least 1. */
    int size();

    /** The features as {@link Model#features()} spells them, or the table's column names where none were listed. */
    List<String> features();

    /**
     * A fresh array of one numeric feature, a value for each row. A missing value is NaN, and true is 1.
     *
     * @throws InvalidJobException if the feature is not a number
     */
    double[] numbers(int feature);

    /** A fresh array of one feature as text, a value for each row. A missing value is null. */
    @Nullable
    String[] texts(int feature);
}
