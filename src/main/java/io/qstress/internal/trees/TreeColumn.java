package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.List;

/** A number that trees split on: one of the model's inputs, after some steps. */
public record TreeColumn(int input, List<ColumnStep> steps) implements Serializable {
    public static TreeColumn of(int input) {
        return new TreeColumn(input, List.of());
    }

    public TreeColumn then(ColumnStep... more) {
        return new TreeColumn(input, Lists.concat(steps, List.of(more)));
    }

    public double apply(double value) {
        double[] one = {value};
        apply(one, 1);
        return one[0];
    }

    /** Replaces the input's first values by the column's. */
    void apply(double[] values, int rows) {
        for (ColumnStep step : steps) {
            for (int i = 0; i < rows; i++) {
                values[i] = step.apply(values[i]);
            }
        }
    }
}
