package io.qstress.internal.trees;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A whole tree model, as a reader gives it.
 *
 * @param columns the forest's columns
 */
public record Trees(List<TreeInput> inputs, List<TreeColumn> columns, Forest forest, TreeOutput output) {
    /** The places of the inputs that some tree splits on. */
    public Set<Integer> splitInputs() {
        return columns.stream().map(TreeColumn::input).collect(Collectors.toSet());
    }

    public Trees with(TreeOutput other) {
        return new Trees(inputs, columns, forest, other);
    }

    /** How far a score may lie from that of a library which rounds its sums in another order. */
    public double rounding(double score) {
        return output.slack(score, (forest.floats ? 4 : 64) * forest.unit() * forest.reach, forest.unit());
    }
}
