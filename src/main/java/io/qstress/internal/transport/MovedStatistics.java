package io.qstress.internal.transport;

import io.qstress.internal.marginal.Marginal;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.projection.Curve;
import java.util.Arrays;
import org.apache.commons.math3.util.MathArrays;

/**
 * What the moved rows of one column are really like at one θ.
 *
 * @param rmsMove the root mean square of the moves
 * @param movedShare the share of the rows whose value changes
 * @param mean the mean
 * @param min the least value
 * @param achieved the quantile at each level
 * @param mass the share exactly on each target
 * @param rankMiss for each level, how far it lies from the ranks that the target has among the moved rows
 */
public record MovedStatistics(
        double rmsMove,
        double movedShare,
        double mean,
        double min,
        double[] achieved,
        double[] mass,
        double[] rankMiss) {
    /** Whether a column's summary is enough to tell what a map delivers, without a look at the moved rows. A snap goes to the summary's own values, so the summary tells that all but exactly. */
    public static boolean follows(Marginal marginal, ColumnMap map) {
        return marginal instanceof TableMarginal steps
                && !map.spreads()
                && (steps.exact() || !map.rounds() || map.rounding.snap != null);
    }

    /** From the observed column. The map keeps order, so it takes quantiles to quantiles; within a bin it is linear. */
    public static MovedStatistics through(TableMarginal observed, ColumnMap map) {
        double[] images = map.images(observed.values(), observed.size());
        TableMarginal moves = observed.withValues(MathArrays.ebeSubtract(images, observed.values()));
        return of(observed.withValues(images), map.curve, moves);
    }

    /** From summaries of the moved rows, and of how far each moved. */
    public static MovedStatistics of(TableMarginal moved, Curve curve, TableMarginal moves) {
        double[] achieved = Arrays.stream(curve.levels).map(moved::quantile).toArray();
        double[] mass = Arrays.stream(curve.targets).map(moved::mass).toArray();
        double[] rankMiss = new double[mass.length];
        for (int k = 0; k < mass.length; k++) {
            double through = moved.rank(curve.targets[k]);
            rankMiss[k] = Math.max(0, Math.max(curve.levels[k] - through, through - mass[k] - curve.levels[k]));
        }
        return new MovedStatistics(
                moves.rootMeanSquare(move -> move),
                moves.integral(0, 1, move -> move == 0 ? 0 : 1),
                moved.mean(),
                moved.quantile(0),
                achieved,
                mass,
                rankMiss);
    }
}
