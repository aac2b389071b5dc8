package io.qstress.internal.transport;

import io.qstress.api.Perturbation;
import java.util.List;

/**
 * One column's perturbation, bound to a table.
 *
 * @param column the column's name in the table
 * @param perturbation how it moves
 * @param missing the codes that take no rank
 * @param decimals how many decimals rounding keeps, or {@link ColumnMap#NO_ROUNDING}
 */
public record Plan(String column, Perturbation perturbation, List<Double> missing, int decimals) {
    /** A column that is only summarized. */
    public static Plan still(String column, List<Double> missing) {
        return new Plan(column, Perturbation.of(column), missing, ColumnMap.NO_ROUNDING);
    }
}
