package io.qstress.internal.transport;

import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.TableMarginal;
import java.util.List;

/**
 * A numeric column and its map at each θ, as far as a chart needs them.
 *
 * @param marginal the distribution that was projected
 * @param steps that of the rows, which is the same unless their law is known
 */
public record ColumnMaps(Plan plan, Marginal marginal, TableMarginal steps, List<? extends ValueMap> maps) {
    public ValueMap map(int t) {
        return maps.get(t);
    }
}
